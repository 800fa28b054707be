//! Takes Boolean variables, and equations between truth values, out of a clause.
//!
//! Lowering writes a Boolean variable `B` that is an atom as `B = $true`. Where such a literal
//! reaches a clause, only the instance that makes it false says anything. Where Skolemisation has put
//! an atom for `B`, the literal is that atom. A variable that is only an argument gives two clauses.

use super::clauses::equation;
use super::{Origin, Preparer};
use crate::evidence::{Premise, StepId};
use crate::logic::{Literal, Sort, Term};
use crate::runtime::budget::Stop;

/// A clause with more Boolean arguments that are variables keeps them.
const MAX_SPLIT_VARIABLES: usize = 4;

impl Preparer<'_> {
    /// Adds simpler clauses in the place of this one, or returns false if there is no need.
    pub(super) fn add_boolean_cases(
        &mut self,
        literals: &[Literal],
        step: StepId,
        origin: Origin,
    ) -> Result<bool, Stop> {
        let compared = || literals.iter().filter_map(|&it| Some((self.compared_truth(it)?, it)));
        if compared().next().is_some() {
            let variables = compared().filter(|&(side, _)| self.bank.is_variable(side));
            let falsifying = |it: Literal| if it.is_positive() { Term::FALSE } else { Term::TRUE };
            let bindings = variables.map(|(variable, it)| (variable, falsifying(it))).collect();
            self.add_boolean_instance(literals, Premise { step, bindings }, origin)?;
            return Ok(true);
        }
        let mut variables = self.bank.free_variables(self.formula(step));
        variables.retain(|&variable| self.bank.sort(variable) == Sort::BOOL);
        if !(1..=MAX_SPLIT_VARIABLES).contains(&variables.len()) {
            return Ok(false);
        }
        for value in [Term::TRUE, Term::FALSE] {
            let bindings = [(variables[0], value)].into();
            self.add_boolean_instance(literals, Premise { step, bindings }, origin)?;
        }
        Ok(true)
    }

    /// The `t` of a literal `t = $true` or `t != $true`.
    fn compared_truth(&self, literal: Literal) -> Option<Term> {
        let [side, value] = equation(&self.bank, literal.atom())?;
        (value == Term::TRUE).then_some(side)
    }

    fn add_boolean_instance(
        &mut self,
        literals: &[Literal],
        premise: Premise,
        origin: Origin,
    ) -> Result<(), Stop> {
        let value = |variable| Some(premise.bindings.iter().find(|it| it.0 == variable)?.1);
        let mut instance = Vec::new();
        for &literal in literals {
            let atom = self.compared_truth(literal).unwrap_or(literal.atom());
            match self.bank.substitute(atom, &value) {
                Term::TRUE if literal.is_positive() => return Ok(()),
                Term::FALSE if !literal.is_positive() => return Ok(()),
                Term::TRUE | Term::FALSE => {}
                atom => instance.push(Literal::new(atom, literal.is_positive())),
            }
        }
        if !self.tidy(&mut instance) {
            return Ok(());
        }
        let step = self.infer(&instance, "boolean_instance", [premise]);
        self.add_tidy_clause(instance, step, origin)
    }
}
