//! The checker's own normal form of arithmetic terms.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::check::{Outcome, require};
use crate::logic::{Bank, Number, Op, Term};
use crate::runtime::budget::Budget;
use crate::runtime::deep;

/// A proof may not ask for larger numbers or degrees than these.
const MAX_WORDS: u64 = 1 << 20;
const MAX_DEGREE: usize = 1 << 10;

/// Sorted factors, which are neither sums, products nor numerals. Without any it is 1.
pub type Monomial = SmallVec<[Term; 2]>;

/// Terms, each with a factor.
type Parts = SmallVec<[(Term, Number); 2]>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(pub BTreeMap<Monomial, Number>);

impl Polynomial {
    fn add(&mut self, monomial: &[Term], coefficient: &Number) {
        let sum = self.0.entry(monomial.into()).or_default();
        *sum += coefficient;
        if sum.is_zero() {
            self.0.remove(monomial);
        }
    }

    pub fn add_multiple(&mut self, factor: &Number, other: &Self) {
        other.0.iter().for_each(|(monomial, it)| self.add(monomial, &(factor * it)));
    }

    pub fn add_constant(&mut self, constant: &Number) {
        self.add(&[], constant);
    }

    /// Removes the constant term, and returns it.
    pub fn take_constant(&mut self) -> Number {
        self.0.remove(&[][..]).unwrap_or_default()
    }

    pub fn times(&self, other: &Self, budget: &mut Budget) -> Outcome<Self> {
        let mut product = Self::default();
        for (one, left) in &self.0 {
            for (other, right) in &other.0 {
                let mut monomial: Monomial = one.iter().chain(other).copied().collect();
                monomial.sort_unstable();
                let words = left.words() + right.words();
                require(
                    monomial.len() <= MAX_DEGREE && words <= MAX_WORDS,
                    "a product is too large",
                )?;
                budget.spend(20 + 10 * words)?;
                product.add(&monomial, &(left * right));
            }
        }
        Ok(product)
    }
}

#[derive(Default)]
pub struct Normalizer {
    factors: FxHashMap<Term, Rc<Polynomial>>,
}

impl Normalizer {
    /// The polynomial of a weighted sum of terms.
    pub fn sum(
        &mut self,
        bank: &Bank,
        terms: &[(Term, Number)],
        budget: &mut Budget,
    ) -> Outcome<Polynomial> {
        let mut weights = BTreeMap::<Term, Number>::new();
        terms.iter().for_each(|(term, weight)| *weights.entry(*term).or_default() += weight);
        let mut sum = Polynomial::default();
        // An argument is older than its parents, so it has its whole weight when it is taken.
        while let Some((term, weight)) = weights.pop_last() {
            require(weight.words() <= MAX_WORDS, "a number is too large")?;
            budget.spend(10 + weight.words())?;
            if let Some(parts) = self.linear_parts(bank, term, budget)? {
                for (part, factor) in parts {
                    weights.entry(part).or_default().add_product(&weight, &factor);
                }
            } else if let Some(number) = bank.number(term) {
                sum.add_constant(&(&weight * number));
            } else if bank.op(term) == Some(Op::Multiply) {
                let mut product = Polynomial::default();
                product.add_constant(&weight);
                for &factor in bank.args(term) {
                    product = product.times(&*self.factor(bank, factor, budget)?, budget)?;
                }
                sum.add_multiple(&Number::ONE, &product);
            } else {
                sum.add(&[term], &weight);
            }
        }
        Ok(sum)
    }

    /// The term as a weighted sum of its arguments, if it is one.
    fn linear_parts(
        &mut self,
        bank: &Bank,
        term: Term,
        budget: &mut Budget,
    ) -> Outcome<Option<Parts>> {
        Ok(match (bank.op(term), bank.args(term)) {
            (Some(Op::Add | Op::Embed), args) => {
                Some(args.iter().map(|&it| (it, Number::ONE)).collect())
            }
            (Some(Op::Negate), &[arg]) => Some(smallvec![(arg, Number::MINUS_ONE)]),
            (Some(Op::Multiply), &[one, other]) => {
                bank.number(one).map(|it| smallvec![(other, it.clone())])
            }
            (Some(Op::Divide), &[dividend, divisor]) => {
                let mut divisor = Polynomial::clone(&*self.factor(bank, divisor, budget)?);
                let constant = divisor.take_constant();
                let is_known = divisor.0.is_empty() && !constant.is_zero();
                is_known.then(|| smallvec![(dividend, &Number::ONE / &constant)])
            }
            _ => None,
        })
    }

    fn factor(&mut self, bank: &Bank, term: Term, budget: &mut Budget) -> Outcome<Rc<Polynomial>> {
        if let Some(known) = self.factors.get(&term) {
            return Ok(Rc::clone(known));
        }
        let polynomial = Rc::new(deep(|| self.sum(bank, &[(term, Number::ONE)], budget))?);
        self.factors.insert(term, Rc::clone(&polynomial));
        Ok(polynomial)
    }
}
