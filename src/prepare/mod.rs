//! Preparation: from the input formulas to the clauses that an engine searches.

mod eliminate;
pub mod repair;
pub mod sorts;

use std::sync::Arc;

use crate::evidence::{Derivation, StepId};
use crate::logic::{Bank, Literal};
use crate::search::Completeness;

/// A clause for an engine. It has no repeated or complementary literals, and may be empty.
#[derive(Clone, Debug)]
pub struct Clause {
    pub literals: Box<[Literal]>,
    /// The step whose formula is exactly the disjunction of these literals.
    pub step: StepId,
    /// Whether it comes from the negated conjecture.
    pub goal: bool,
    /// The SInE distance of its source: 0 for the goal, 1 for hypotheses and for what the goal's
    /// symbols trigger, and so on. What is never reached is one further than all the rest.
    pub distance: u32,
}

/// The result of preparation. Engines only read it, so one worker's slices can share it.
pub struct Prepared {
    pub bank: Arc<Bank>,
    pub clauses: Vec<Clause>,
    pub derivation: Derivation,
    pub completeness: Completeness,
}
