//! Removing clauses and predicates by reasoning about all their resolvents.
//!
//! Both techniques use *flat* resolvents, in which arguments that are not variables are not unified
//! but assumed equal. That keeps them sound with equality, and in finite models, where different
//! terms may denote one element.

mod blocked;
mod predicates;
mod resolvent;
#[cfg(test)]
mod tests;

use super::{Clause, Preparer};
use crate::logic::{Bank, Head, Literal, Symbol, Term};
use crate::runtime::budget::Stop;

/// Clauses that are larger than this are never resolved.
const MAX_SIZE: u64 = 4000;
/// Each technique stops after about this many ticks.
const EFFORT: u64 = 20_000_000;

/// A literal: the index of its clause, and its own.
type Place = (usize, usize);

/// Where each predicate occurs. Clauses are only marked as removed until the pass ends.
struct Occurrences {
    /// By symbol: negatively, and positively.
    places: Vec<[Vec<Place>; 2]>,
    removed: Vec<bool>,
}

impl Occurrences {
    fn new(bank: &Bank, clauses: &[Clause]) -> Self {
        let places = vec![Default::default(); bank.symbol_count()];
        let mut occurrences = Self { places, removed: Vec::new() };
        occurrences.catch_up(bank, clauses);
        occurrences
    }

    /// Takes in the clauses that were added since the last call.
    fn catch_up(&mut self, bank: &Bank, clauses: &[Clause]) {
        for (index, clause) in clauses.iter().enumerate().skip(self.removed.len()) {
            for (position, &literal) in clause.literals.iter().enumerate() {
                if let Some(symbol) = predicate(bank, literal) {
                    self.places[symbol.index()][usize::from(literal.is_positive())]
                        .push((index, position));
                }
            }
        }
        self.removed.resize(clauses.len(), false);
    }

    fn of(&mut self, symbol: Symbol, positive: bool) -> &[Place] {
        let places = &mut self.places[symbol.index()][usize::from(positive)];
        places.retain(|place| !self.removed[place.0]);
        places
    }

    fn sweep(self, clauses: &mut Vec<Clause>) {
        let mut removed = self.removed.into_iter();
        clauses.retain(|_| removed.next() == Some(false));
    }
}

fn predicate(bank: &Bank, literal: Literal) -> Option<Symbol> {
    if let Head::Symbol(symbol) = bank.head(literal.atom()) { Some(symbol) } else { None }
}

impl Preparer<'_> {
    pub(super) fn eliminate(&mut self) -> Result<(), Stop> {
        if self.options.blocked {
            self.remove_blocked_clauses()?;
        }
        if self.options.eliminate {
            self.eliminate_predicates()?;
        }
        Ok(())
    }

    /// Records that the literal, of the predicate `symbol`, is to be made true wherever those of its
    /// clause that have other predicates are all false.
    fn repair_by_flipping(&mut self, symbol: Symbol, (clause, position): Place) {
        let (bank, literals) = (&mut self.bank, &self.clauses[clause].literals);
        let literal = literals[position];
        let mut hidden = bank.free_variables(self.derivation[self.clauses[clause].step].formula);
        let mut unused = resolvent::unused_numbers(bank, &hidden);
        let (mut parameters, mut conditions) = (Vec::<Term>::new(), Vec::new());
        for arg in bank.args(literal.atom()).to_vec() {
            if let Ok(found) = hidden.binary_search(&arg) {
                parameters.push(hidden.remove(found));
            } else {
                let parameter = bank.variable(unused(), bank.sort(arg));
                parameters.push(parameter);
                conditions.push(bank.make(Head::Equal, &[parameter, arg]));
            }
        }
        for &other in literals {
            if predicate(bank, other) != Some(symbol) {
                conditions.push(bank.literal_formula(!other));
            }
        }
        let condition = bank.junction(Head::And, &conditions);
        let needed = bank.quantify(Head::Exists, &hidden, condition);
        let old = bank.apply(symbol, &parameters);
        let body = if literal.is_positive() {
            bank.make(Head::Or, &[old, needed])
        } else {
            let spared = bank.not(needed);
            bank.make(Head::And, &[old, spared])
        };
        self.repairs.define(symbol, &parameters, body);
    }
}
