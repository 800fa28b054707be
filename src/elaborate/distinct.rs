//! The formula that says that terms differ pairwise, in a size that is linear in their number.
//!
//! A few terms get a disequation for each pair. For many, `t(0), ..., t(n)` differ exactly if
//!
//! ```text
//! t(0) != t(1)
//! & ! [X] : ? [Y] : for all i, (X = t(i) => Y = t(i / 2))
//! & ! [X] : ? [Y] : for all i, (X = t(i) => Y = t(i % 2))
//! ```
//!
//! If they differ, each `X` is at most one of them, so there is such a `Y`. Conversely, if
//! `t(i) = t(j)`, then `i` and `j` agree in their last bit and `t(i / 2) = t(j / 2)`, so by
//! induction they agree in every bit. As this is an equivalence, it may stand anywhere in a formula.
//! Asserted, it becomes two unit equations for each term.

use super::{Builder, Built, Scope};
use crate::logic::{Bank, Formula, Head, Sort, Term};

/// The most terms that are compared pair by pair.
pub const PAIRWISE_LIMIT: usize = 100;

impl Builder {
    /// The scope gains variables if the terms are many.
    pub fn distinct(&mut self, terms: &[Term], scope: &mut Scope) -> Built<Formula> {
        if terms.len() <= PAIRWISE_LIMIT {
            return self.pairwise_distinct(terms);
        }
        terms.iter().try_for_each(|&term| self.check_comparable(terms[0], term))?;
        let sort = self.bank.sort(terms[0]);
        if sort == Sort::BOOL {
            return Ok(Term::FALSE);
        }
        let variables = [(); 4].map(|()| scope.fresh(&mut self.bank, b"", sort));
        let [halves, parities] = mappings(&mut self.bank, terms, variables);
        let first = self.pairwise_distinct(&terms[..2])?;
        Ok(self.bank.make(Head::And, &[first, halves, parities]))
    }

    fn pairwise_distinct(&mut self, terms: &[Term]) -> Built<Formula> {
        let mut pairs = Vec::new();
        for (index, &left) in terms.iter().enumerate() {
            for &right in &terms[index + 1..] {
                self.check_comparable(left, right)?;
                let equation = super::theories::equal(&mut self.bank, left, right);
                pairs.push(self.bank.not(equation));
            }
        }
        Ok(self.bank.junction(Head::And, &pairs))
    }
}

/// The two quantified formulas above, each with two of the variables.
pub fn mappings(bank: &mut Bank, terms: &[Term], [x, y, u, v]: [Term; 4]) -> [Formula; 2] {
    let mut mapping = |argument, value, image: fn(usize) -> usize| {
        let case = |(index, &term): (usize, &Term)| {
            let sides = [[argument, term], [value, terms[image(index)]]];
            let equations = sides.map(|sides| bank.make(Head::Equal, &sides));
            bank.make(Head::Implies, &equations)
        };
        let cases: Vec<Formula> = terms.iter().enumerate().map(case).collect();
        let cases = bank.junction(Head::And, &cases);
        let some_value = bank.quantify(Head::Exists, &[value], cases);
        bank.quantify(Head::Forall, &[argument], some_value)
    };
    [mapping(x, y, |index| index / 2), mapping(u, v, |index| index % 2)]
}
