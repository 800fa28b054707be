//! Saturated sets of clauses.

use super::Complete;
use crate::logic::{Bank, Term};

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
