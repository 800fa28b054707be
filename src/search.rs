//! What the engines have in common. Each is one function,
//! `run(&Prepared, &Options, &mut Context) -> Result<Finding, Stop>`.

use fastrand::Rng;

use crate::budget::{Budget, Stop};
use crate::evidence::{Model, Refutation};
use crate::logic::{Bank, Term};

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
    Saturation(Saturation),
}

/// Clauses from which a complete calculus derives nothing new. No checker can confirm this, so
/// making one takes a [`Complete`].
pub struct Saturation {
    pub bank: Bank,
    pub clauses: Vec<Term>,
    _witness: Complete,
}

impl Saturation {
    pub fn new(bank: Bank, clauses: Vec<Term>, witness: Complete) -> Self {
        Self { bank, clauses, _witness: witness }
    }
}

/// Whether a run has kept every axiom, clause and inference. It can be lost but never regained.
#[derive(Clone, Debug, Default)]
pub struct Completeness {
    lost: bool,
}

/// Evidence that nothing was dropped; only [`Completeness::witness`] makes one.
pub struct Complete(());

impl Completeness {
    pub fn lose(&mut self) {
        self.lost = true;
    }

    /// For a run that has run dry: if anything was dropped, it can only give up.
    pub fn witness(&self) -> Result<Complete, Stop> {
        if self.lost { Err(Stop::Exhausted) } else { Ok(Complete(())) }
    }
}
