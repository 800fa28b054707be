//! The engines, and what they have in common. Each is one function,
//! `run(&Prepared, &Options, &mut Context) -> Result<Finding, Stop>`.

pub mod finite;
pub mod ground;
pub mod instantiate;
pub mod quantified;
pub mod saturate;

use fastrand::Rng;

use crate::evidence::values::Interpretation;
use crate::evidence::{Model, Refutation, Saturation};
use crate::runtime::budget::Budget;

/// What a slice hands to its preparation and its engine.
pub struct Context {
    pub budget: Budget,
    pub random: Rng,
    /// Named counts for `--stats`, which an engine adds however its search ends.
    pub counters: Vec<(&'static str, u64)>,
    /// Further lines for `--stats`.
    pub notes: Vec<String>,
}

impl Context {
    pub fn new(budget: Budget, seed: u64) -> Self {
        Self { budget, random: Rng::with_seed(seed), counters: Vec::new(), notes: Vec::new() }
    }
}

/// An engine's answer about the prepared clauses, before it is checked.
pub enum Finding {
    Refutation(Refutation),
    /// A model of the prepared clauses, which still has to be repaired into one of the input.
    Model(Model),
    /// A model of the input, with theories.
    Interpretation(Interpretation),
    Saturation(Saturation),
}
