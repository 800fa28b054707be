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
use crate::logic::{Formula, Head, Term};

/// The most terms that are compared pair by pair.
const PAIRWISE: usize = 100;

impl Builder {
    /// The scope gains variables if the terms are many.
    pub fn distinct(&mut self, terms: &[Term], scope: &mut Scope) -> Built<Formula> {
        if terms.len() <= PAIRWISE {
            return self.pairwise_distinct(terms);
        }
        let first = self.pairwise_distinct(&terms[..2])?;
        let halves = self.is_mapping(terms, |index| index / 2, scope)?;
        let parities = self.is_mapping(terms, |index| index % 2, scope)?;
        Ok(self.bank.make(Head::And, &[first, halves, parities]))
    }

    fn pairwise_distinct(&mut self, terms: &[Term]) -> Built<Formula> {
        let mut pairs = Vec::new();
        for (index, &left) in terms.iter().enumerate() {
            for &right in &terms[index + 1..] {
                let equation = self.equation(left, right)?;
                pairs.push(self.bank.not(equation));
            }
        }
        Ok(self.bank.junction(Head::And, &pairs))
    }

    /// Says that some function maps each term to the one at the `image` of its index.
    fn is_mapping(
        &mut self,
        terms: &[Term],
        image: fn(usize) -> usize,
        scope: &mut Scope,
    ) -> Built<Formula> {
        let sort = self.bank.sort(terms[0]);
        let [x, y] = [b"X", b"Y"].map(|name| scope.fresh(&mut self.bank, name, sort));
        let mut cases = Vec::with_capacity(terms.len());
        for (index, &term) in terms.iter().enumerate() {
            self.check_comparable(terms[0], term)?;
            let sides = [self.equation(x, term)?, self.equation(y, terms[image(index)])?];
            cases.push(self.bank.make(Head::Implies, &sides));
        }
        let cases = self.bank.make(Head::And, &cases);
        let some_image = self.bank.make(Head::Exists, &[y, cases]);
        Ok(self.bank.make(Head::Forall, &[x, some_image]))
    }
}
