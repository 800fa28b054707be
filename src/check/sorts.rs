//! What every rule takes for granted: terms are well sorted, and the evidence speaks of the
//! problem's own domain.

use super::normal::FIRST_CANONICAL_VARIABLE;
use super::{Failure, Outcome, require};
use crate::logic::{Bank, Head, Problem, Sort, SymbolKind, Term};

/// A distinct object is a fact about the size of the domain, so a proof may not invent one.
pub fn check_objects(problem: &Problem, bank: &Bank) -> Outcome {
    let mut added = bank.symbols().skip(problem.bank.symbol_count()).map(|s| bank.declaration(s));
    match added.find(|declaration| declaration.kind == SymbolKind::Distinct) {
        Some(object) => Err(Failure::Invalid(format!(
            "the proof brings in the distinct object {}, which the problem lacks",
            object.name
        ))),
        None => Ok(()),
    }
}

/// Checks each term once. The reader does as much for a saved proof.
pub struct SortChecker {
    /// By term.
    seen: Vec<bool>,
}

impl SortChecker {
    pub fn new(bank: &Bank) -> Self {
        Self { seen: vec![false; bank.term_count()] }
    }

    pub fn check(&mut self, bank: &Bank, term: Term) -> Outcome {
        let mut fits = true;
        bank.walk(term, |term| {
            let is_new = !std::mem::replace(&mut self.seen[term.index()], true);
            fits &= !is_new || is_well_sorted(bank, term);
            is_new
        });
        require(fits, "it has an ill-sorted term")
    }
}

/// Whether the arguments fit the head.
fn is_well_sorted(bank: &Bank, term: Term) -> bool {
    let args = bank.args(term);
    let sorts = || args.iter().map(|&arg| bank.sort(arg));
    match bank.head(term) {
        Head::Variable(number) => number < FIRST_CANONICAL_VARIABLE,
        Head::Symbol(symbol) => sorts().eq(bank.declaration(symbol).args.iter().copied()),
        Head::Equal => matches!(*args, [left, right] if bank.sort(left) == bank.sort(right)),
        Head::True | Head::False => args.is_empty(),
        Head::Not => sorts().eq([Sort::BOOL]),
        Head::Implies | Head::Iff => sorts().eq([Sort::BOOL; 2]),
        Head::And | Head::Or => args.len() >= 2 && sorts().all(|sort| sort == Sort::BOOL),
        Head::Forall | Head::Exists => args.split_last().is_some_and(|(&body, variables)| {
            bank.sort(body) == Sort::BOOL && variables.iter().all(|&v| bank.is_variable(v))
        }),
    }
}
