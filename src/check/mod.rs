//! The proof and model checker.

pub mod model;
