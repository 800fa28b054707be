//! The polynomials that are known to be zero, and reduction by those that are rules.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::polynomial::{Polynomial, Substitution, Summand};
use super::word::{Overflow, Word};
use crate::runtime::budget::Budget;

/// A substitution overflows before it has made this many letters.
const MAX_CHARGED_SIZE: usize = 100_000;

index_type! {
    /// An equation comes after those that it is made from.
    pub struct EquationId
}

/// An instance of an equation, times a number and between two words.
#[derive(Clone, Debug)]
pub struct Multiple {
    pub factor: i64,
    pub of: EquationId,
    pub substitution: Substitution,
    pub context: [Word; 2],
}

impl Multiple {
    pub fn new(factor: i64, of: EquationId) -> Self {
        Self { factor, of, substitution: Vec::new(), context: Default::default() }
    }
}

/// `polynomial = 0`. It is the sum of its parts, or else a hypothesis.
#[derive(Clone, Default)]
pub struct Equation {
    pub polynomial: Polynomial,
    pub parts: Vec<Multiple>,
}

#[derive(Default)]
pub struct Basis {
    pub equations: Vec<Equation>,
    /// By leading word.
    rules: FxHashMap<Word, EquationId>,
    /// A bit for the length of each leading word.
    lengths: u32,
}

impl Basis {
    pub fn store(&mut self, equation: Equation) -> EquationId {
        self.equations.push(equation);
        EquationId::new(self.equations.len() - 1)
    }

    pub fn polynomial(&self, id: EquationId) -> &Polynomial {
        &self.equations[id.index()].polynomial
    }

    pub fn lead(&self, id: EquationId) -> Summand {
        self.polynomial(id).summands()[0]
    }

    pub fn is_rule(&self, id: EquationId) -> bool {
        self.rules.get(&self.lead(id).1) == Some(&id)
    }

    pub fn add_rule(&mut self, id: EquationId) {
        self.lengths |= 1 << self.lead(id).1.len();
        self.rules.insert(self.lead(id).1, id);
    }

    pub fn remove_rule(&mut self, id: EquationId) {
        self.rules.remove(&self.lead(id).1);
    }

    /// The equations that the parts are made from, in order.
    pub fn ancestors(&self, parts: &[Multiple]) -> BTreeSet<EquationId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(parts));
        while let Some(part) = pending.pop() {
            if found.insert(part.of) {
                pending.extend(&self.equations[part.of.index()].parts);
            }
        }
        found
    }

    pub fn add_to(
        &self,
        sum: &mut Equation,
        part: Multiple,
        budget: &mut Budget,
    ) -> Result<(), Overflow> {
        let (mut other, mut instance) = (self.polynomial(part.of), None);
        if !part.substitution.is_empty() {
            let most = part.substitution.iter().map(|it| it.1.len()).max().unwrap_or(1);
            let size =
                other.size().saturating_mul(most.saturating_pow(self.lead(part.of).1.len() as u32));
            budget.charge(20 + 2 * size.min(MAX_CHARGED_SIZE) as u64);
            other = instance.insert(other.substituted(&part.substitution)?);
        }
        budget.charge(10 + (sum.polynomial.summands().len() / 2 + other.summands().len()) as u64);
        sum.polynomial = sum.polynomial.plus(part.factor, other, part.context)?;
        sum.parts.push(part);
        Ok(())
    }

    /// Subtracts multiples of rules until no coefficient can come nearer to zero.
    pub fn reduce(&self, sum: &mut Equation, budget: &mut Budget) -> Result<(), Overflow> {
        let mut at = 0;
        while let Some(&(coefficient, word)) = sum.polynomial.summands().get(at) {
            budget.spend(self.cost_of_search(word)).map_err(|_| Overflow)?;
            let step = self.best_rule(word).map(|(of, context)| Multiple {
                context,
                ..Multiple::new(-quotient(coefficient, self.lead(of).0), of)
            });
            match step.filter(|step| step.factor != 0) {
                Some(step) => self.add_to(sum, step, budget)?,
                None => at += 1,
            }
        }
        Ok(())
    }

    /// Whether a rule removes the word, whatever its coefficient.
    pub fn is_reducible(&self, word: Word, budget: &mut Budget) -> bool {
        budget.charge(self.cost_of_search(word));
        self.best_rule(word).is_some_and(|(rule, _)| self.lead(rule).0.abs() == 1)
    }

    fn cost_of_search(&self, word: Word) -> u64 {
        let lengths = (self.lengths & ((2 << word.len()) - 1)).count_ones();
        4 + u64::from(lengths) * word.len() as u64 / 2
    }

    /// Of the rules for a part of the word, the shortest with the least leading coefficient.
    fn best_rule(&self, word: Word) -> Option<(EquationId, [Word; 2])> {
        let lengths = (1..=word.len()).filter(|length| self.lengths & 1 << length != 0);
        let parts = lengths.flat_map(|it| (0..=word.len() - it).map(move |at| at..at + it));
        let rules =
            parts.filter_map(|part| Some((*self.rules.get(&word.slice(part.clone()))?, part)));
        let cost = |rule| (self.lead(rule).0.abs(), self.polynomial(rule).summands().len());
        let (rule, part) = rules.min_by_key(|&(rule, _)| cost(rule))?;
        Some((rule, word.around(part)))
    }
}

/// The multiple of `divisor` that leaves the least remainder, and the smaller one of two.
pub fn quotient(dividend: i64, divisor: i64) -> i64 {
    let size = (2 * dividend.abs() + divisor.abs() - 1) / (2 * divisor.abs());
    size * dividend.signum() * divisor.signum()
}
