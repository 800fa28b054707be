//! The unit clauses as polynomials.
//!
//! A ground term of another function is a constant. If only a goal has it, it becomes a variable, and
//! the goal is proved for all its values.

use super::laws::{self, Law, Unit};
use super::normal::Normalizer;
use super::polynomial::Polynomial;
use super::ring::{Element, Shape};
use super::word::{CONSTANTS, Overflow, VARIABLES};
use crate::evidence::{Premise, StepId};
use crate::logic::Term;
use crate::prepare::Prepared;
use crate::runtime::budget::{Budget, Stop};

/// A larger side is not read. That bounds the depth of recursion too.
const MAX_SIDE: u32 = 1000;

/// The step says that the polynomial is zero.
pub struct Hypothesis {
    pub polynomial: Polynomial,
    pub step: StepId,
}

/// The step denies an instance of `left = right`, and the polynomial is their difference.
pub struct Goal<'a> {
    pub polynomial: Polynomial,
    pub sides: [Element<'a>; 2],
    pub step: StepId,
    pub bindings: Box<[(Term, Term)]>,
}

#[derive(Default)]
pub struct Input<'a> {
    pub hypotheses: Vec<Hypothesis>,
    pub goals: Vec<Goal<'a>>,
}

impl<'a> Input<'a> {
    pub fn read(
        prepared: &Prepared,
        normalizer: &mut Normalizer<'a>,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let (mut input, ring, bank) = (Self::default(), normalizer.ring(), &prepared.bank);
        let is_readable = |unit: &Unit| {
            unit.sides.iter().all(|&it| ring.contains(it) && bank.size(it) <= MAX_SIDE)
        };
        for is_positive in [true, false] {
            for unit in laws::units(prepared, is_positive).filter(is_readable) {
                let constants = normalizer.constants.len();
                let mut reader =
                    Reader { normalizer, is_goal: !is_positive, variables: Vec::new() };
                let is_kept = reader.add(unit, &mut input, budget).unwrap_or(false);
                if !is_kept {
                    normalizer.forget_constants(constants);
                }
                budget.spend(50 + 40 * normalizer.restart().len() as u64)?;
            }
        }
        Ok(input)
    }

    /// Those of the hypotheses and of the goals.
    pub fn polynomials(&self) -> (Vec<Polynomial>, Vec<Polynomial>) {
        let hypotheses = self.hypotheses.iter().map(|it| it.polynomial.clone());
        (hypotheses.collect(), self.goals.iter().map(|it| it.polynomial.clone()).collect())
    }
}

struct Reader<'a, 'b> {
    normalizer: &'b mut Normalizer<'a>,
    is_goal: bool,
    /// Each term that has become a variable, with that variable.
    variables: Vec<(Term, Term)>,
}

impl<'a> Reader<'a, '_> {
    /// Returns whether the unit says more than the laws do.
    fn add(
        &mut self,
        unit: Unit,
        input: &mut Input<'a>,
        budget: &mut Budget,
    ) -> Result<bool, Overflow> {
        let ring = self.normalizer.ring();
        let [left, right] = unit.sides.map(|side| self.with_letters(ring.element(side)));
        let (left, right, step) = (left?, right?, unit.step);
        let polynomial = self.normalizer.normalize(left + -right)?;
        if self.is_goal {
            let bindings =
                self.variables.iter().map(|&(term, variable)| (variable, term)).collect();
            input.goals.push(Goal { polynomial, sides: [left, right], step, bindings });
        } else if polynomial.is_zero() {
            return Ok(false);
        } else {
            self.normalizer.cite_step(Premise { step, bindings: self.variables[..].into() });
            self.normalizer.cite(Law::Collect(1, -1), &[right]);
            budget.charge(40 * self.normalizer.citations() as u64);
            let sum = self.normalizer.term(&polynomial);
            let step = self.normalizer.conclude([sum, ring.zero()]);
            input.hypotheses.push(Hypothesis { polynomial, step });
        }
        Ok(true)
    }

    fn with_letters(&mut self, element: Element<'a>) -> Result<Element<'a>, Overflow> {
        Ok(match element.shape() {
            Shape::Zero => element,
            Shape::Sum(left, right) => self.with_letters(left)? + self.with_letters(right)?,
            Shape::Product(left, right) => self.with_letters(left)? * self.with_letters(right)?,
            Shape::Multiple(number, inner) => number * self.with_letters(inner)?,
            Shape::Other => self.letter(element).ok_or(Overflow)?,
        })
    }

    fn letter(&mut self, element: Element<'a>) -> Option<Element<'a>> {
        let (ring, term) = (self.normalizer.ring(), element.term);
        let is_variable = ring.bank.borrow().is_variable(term);
        let is_ground = ring.bank.borrow().is_ground(term);
        if let Some(known) = self.variables.iter().find(|it| it.0 == term) {
            Some(ring.element(known.1))
        } else if self.normalizer.constants.contains(&term) {
            Some(element)
        } else if is_variable && !self.is_goal || is_ground && self.is_goal {
            let variable = self.normalizer.letter(VARIABLES.clone().nth(self.variables.len())?);
            self.variables.push((term, variable.term));
            Some(variable)
        } else {
            let has_room = is_ground && self.normalizer.constants.len() < CONSTANTS.len();
            self.normalizer.constants.extend(has_room.then_some(term));
            has_room.then_some(element)
        }
    }
}
