//! Writes the refutation of a goal: one step for each multiple that was added on the way to it.

use rustc_hash::FxHashMap;

use super::basis::{Basis, EquationId, Multiple};
use super::input::{Goal, Input};
use super::laws::Law;
use super::normal::Normalizer;
use super::polynomial::Polynomial;
use super::ring::Element;
use super::word::Overflow;
use crate::evidence::{Premise, StepId};
use crate::logic::Term;
use crate::runtime::budget::{Budget, Stop};

/// The ticks for writing one instance of a law, and for checking it.
const TICKS_PER_CITATION: u64 = 200;

/// A sum that grows too large on its way to a normal form is one that the proof cannot write.
impl From<Overflow> for Stop {
    fn from(_: Overflow) -> Self {
        Self::Exhausted
    }
}

/// `parts` add up to the negative of the polynomial of the goal with this index.
pub fn write<'a>(
    normalizer: Normalizer<'a>,
    input: &Input<'a>,
    basis: &Basis,
    goal: usize,
    parts: &[Multiple],
    budget: &mut Budget,
) -> Result<StepId, Stop> {
    let steps = input.hypotheses.iter().enumerate().map(|(at, it)| (EquationId::new(at), it.step));
    let mut writer = Writer { normalizer, basis, steps: steps.collect(), budget };
    for id in basis.ancestors(parts).into_iter().filter(|id| id.index() >= input.hypotheses.len()) {
        let (_, step) = writer.sum(&basis.equations[id.index()].parts)?;
        writer.steps.insert(id, step);
    }
    writer.refute(&input.goals[goal], parts)
}

struct Writer<'a, 'b> {
    normalizer: Normalizer<'a>,
    basis: &'b Basis,
    /// Each says that the term of a polynomial is zero.
    steps: FxHashMap<EquationId, StepId>,
    budget: &'b mut Budget,
}

impl<'a> Writer<'a, '_> {
    fn refute(&mut self, goal: &Goal<'a>, parts: &[Multiple]) -> Result<StepId, Stop> {
        let ((difference, step), [left, right]) = (self.sum(parts)?, goal.sides);
        let normalizer = &mut self.normalizer;
        let difference = normalizer.term(&difference);
        normalizer.cite_step(step.into());
        normalizer.cite(Law::LeftZero, &[left]);
        normalizer.normalize(difference + left)?;
        normalizer.normalize(right)?;
        let step = normalizer.conclude(goal.sides);
        let premises = vec![Premise { step, bindings: goal.bindings.clone() }, goal.step.into()];
        Ok(normalizer.ring().infer(Term::FALSE, "resolution", premises))
    }

    /// The sum of the parts, and the step that says that it is zero.
    fn sum(&mut self, parts: &[Multiple]) -> Result<(Polynomial, StepId), Stop> {
        let zero = self.normalizer.ring().zero();
        let (mut sum, mut step) = (Polynomial::default(), None);
        for part in parts {
            let mut next = self.multiple(part)?;
            if let Some(step) = step {
                self.normalizer.cite_step(Premise::from(step));
                self.normalizer.cite(Law::LeftZero, &[zero]);
                next = self.normalizer.term(&sum) + next;
            }
            sum = self.normalizer.normalize(next)?;
            self.budget.spend(TICKS_PER_CITATION * self.normalizer.citations() as u64)?;
            let term = self.normalizer.term(&sum);
            step = Some(self.normalizer.conclude([term, zero]));
        }
        Ok((sum, step.unwrap_or_else(|| self.normalizer.conclude([zero, zero]))))
    }

    /// The term of a multiple, with citations that make it zero.
    fn multiple(&mut self, part: &Multiple) -> Result<Element<'a>, Stop> {
        let (normalizer, mut bindings) = (&mut self.normalizer, Vec::new());
        for (variable, words) in &part.substitution {
            let value = words.iter().map(|&word| normalizer.monomial(word)).reduce(|a, b| a + b);
            bindings.extend(value.map(|value| (normalizer.letter(*variable).term, value.term)));
        }
        let (ring, general) = (normalizer.ring(), normalizer.term(self.basis.polynomial(part.of)));
        let value = |variable| Some(bindings.iter().find(|it| it.0 == variable)?.1);
        let instance = ring.bank.borrow_mut().substitute(general.term, &value);
        normalizer.cite_step(Premise { step: self.steps[&part.of], bindings: bindings.into() });
        normalizer.normalize(part.factor * normalizer.in_context(part.context, ring.zero()))?;
        Ok(part.factor * normalizer.in_context(part.context, ring.element(instance)))
    }
}
