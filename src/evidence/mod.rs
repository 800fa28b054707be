//! Derivations, models and their TSTP form.

mod derivation;
pub mod formula;
pub mod model;
pub mod tstp;

pub use derivation::{Derivation, Premise, Refutation, Rule, Step, StepId};
pub use model::{Model, Table};
