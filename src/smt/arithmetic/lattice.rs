//! Integer forms to branch on, from a change of variables that suits the constraints.
//!
//! Euclid's algorithm on the coefficients of an equation changes the variables, unimodularly, until
//! the equation fixes just one of them (Griggio, "A Practical Approach to Satisfiability Modulo
//! Linear Integer Arithmetic", 2012). If that one is fractional, both branches on it fail at once.
//! Treating the inequalities that are tight as equations too gives the branches of Dillig, Dillig
//! and Aiken, "Cuts from Proofs", 2009.

use std::collections::BTreeMap;

use super::simplex::Side;
use super::{Arithmetic, Form, Unknown};
use crate::logic::Number;
use crate::runtime::budget::{Budget, Stop};

/// A linear combination of the variables of an [`Elimination`].
type Combination = BTreeMap<usize, Number>;

struct Variable {
    /// In terms of structural unknowns.
    form: Form,
    is_integer: bool,
    /// When it was eliminated, and what it equals up to a constant.
    replacement: Option<(usize, Combination)>,
}

/// The first variables are the unknowns.
struct Elimination {
    variables: Vec<Variable>,
    eliminated: usize,
    ticks: u64,
}

impl Arithmetic {
    /// An integer form whose value is fractional. Calls with an odd `round` use tight inequalities.
    pub(super) fn lattice_form(
        &self,
        round: u64,
        budget: &mut Budget,
    ) -> Result<Option<Form>, Stop> {
        let variable = |unknown: Unknown| Variable {
            form: vec![(unknown, Number::ONE)],
            is_integer: self.descriptions[unknown.index()].is_integer,
            replacement: None,
        };
        let variables: Vec<_> = self.simplex.unknowns().map(variable).collect();
        let ticks = 10 * variables.len() as u64;
        let mut elimination = Elimination { variables, eliminated: 0, ticks };
        let is_fixed = |&unknown: &Unknown| self.width(unknown).is_some_and(|it| it.is_zero());
        let is_tight = |&unknown: &Unknown| {
            let value = self.simplex.value(unknown);
            let mut bounds = Side::BOTH.iter().filter_map(|&it| self.simplex.bound(unknown, it));
            round % 2 == 1 && !self.simplex.is_basic(unknown) && bounds.any(|it| it.value == value)
        };
        let mut equations: Vec<_> =
            self.simplex.unknowns().filter(|it| is_fixed(it) || is_tight(it)).collect();
        equations.sort_by_cached_key(|it| (!is_fixed(it), self.simplex.definition(*it).len()));
        let is_fractional = |form: &&Form| !self.simplex.evaluate(form).is_integer();
        for equation in equations {
            let fixed = elimination.solve(&self.form(equation));
            budget.spend(std::mem::take(&mut elimination.ticks))?;
            if let Some(form) =
                fixed.map(|it| &elimination.variables[it].form).filter(is_fractional)
            {
                return Ok(Some(form.clone()).filter(|form| is_fixed(&equation) || is_small(form)));
            }
        }
        let introduced = elimination.variables[self.descriptions.len()..].iter();
        let free = introduced.filter(|variable| variable.replacement.is_none());
        Ok(free.map(|variable| &variable.form).find(is_fractional).cloned())
    }
}

/// Large coefficients slow the simplex down, and lead to still larger ones.
fn is_small(form: &Form) -> bool {
    form.iter().all(|(_, coefficient)| coefficient.abs() < Number::from(1 << 20))
}

impl Elimination {
    /// Takes in an equation with this left side. Returns the integer variable that it fixes, if any.
    fn solve(&mut self, form: &Form) -> Option<usize> {
        let mut equation = self.in_free_variables(form);
        let is_real = |variable: &usize| !self.variables[*variable].is_integer;
        if let Some(real) = equation.keys().copied().find(is_real) {
            let factor = &Number::MINUS_ONE / &equation.remove(&real)?;
            equation.values_mut().for_each(|coefficient| *coefficient = &*coefficient * &factor);
            self.replace(real, equation);
            return None;
        }
        loop {
            self.ticks += 20 * equation.len() as u64;
            let (&least, _) = equation.iter().min_by_key(|(_, coefficient)| coefficient.abs())?;
            let divisor = equation.remove(&least)?;
            if equation.is_empty() {
                self.replace(least, Combination::new());
                return Some(least);
            }
            let fresh = self.reduce(least, &divisor, &mut equation);
            equation.insert(fresh, divisor);
        }
    }

    /// Introduces `fresh = least + q1 x1 + ...`, where each `q` is the nearest quotient of the
    /// coefficient of `x` by `divisor`, and leaves the remainders in the equation.
    fn reduce(&mut self, least: usize, divisor: &Number, equation: &mut Combination) -> usize {
        let (fresh, half) = (self.variables.len(), &Number::ONE / &2.into());
        let mut replacement = Combination::from([(fresh, Number::ONE)]);
        let mut form: BTreeMap<Unknown, Number> =
            self.variables[least].form.iter().cloned().collect();
        equation.retain(|&other, coefficient| {
            let quotient = (&(&*coefficient / divisor) + &half).floor();
            for (unknown, factor) in &self.variables[other].form {
                form.entry(*unknown).or_default().add_product(&quotient, factor);
                self.ticks += 5 + 20 * factor.words();
            }
            coefficient.add_product(&-&quotient, divisor);
            replacement.insert(other, -&quotient);
            !coefficient.is_zero()
        });
        let form = form.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect();
        self.variables.push(Variable { form, is_integer: true, replacement: None });
        self.replace(least, replacement);
        fresh
    }

    fn replace(&mut self, variable: usize, replacement: Combination) {
        self.variables[variable].replacement = Some((self.eliminated, replacement));
        self.eliminated += 1;
    }

    /// Applies the replacements in the order in which they were made, so each is applied once.
    fn in_free_variables(&mut self, form: &Form) -> Combination {
        let key = |variable: usize| {
            let replacement = self.variables[variable].replacement.as_ref();
            (replacement.map_or(usize::MAX, |&(time, _)| time), variable)
        };
        let mut pending: BTreeMap<_, _> =
            form.iter().map(|(unknown, it)| (key(unknown.index()), it.clone())).collect();
        let mut result = Combination::new();
        while let Some(((_, variable), weight)) = pending.pop_first() {
            match &self.variables[variable].replacement {
                _ if weight.is_zero() => {}
                None => drop(result.insert(variable, weight)),
                Some((_, replacement)) => {
                    for (&other, factor) in replacement {
                        pending.entry(key(other)).or_default().add_product(&weight, factor);
                        self.ticks += 5 + 20 * weight.words();
                    }
                }
            }
        }
        result
    }
}
