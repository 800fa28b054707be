//! From formulas to clauses, by a chain of steps that the checker can replay.
//!
//! A formula is simplified, split into its conjuncts, miniscoped, Skolemised, named and multiplied
//! out. Skolemising comes before naming so that the names in a goal are ground. Every pass works on
//! signed formulas, so a normal form is built only where a quantifier lies beneath an equivalence.

use super::formula::{Shape, Signed};
use super::naming::name_subformulas;
use super::normal::{Equivalences, miniscope, negation_normal_form};
use super::skolem::{Reach, Skolemizer, has_existential};
use super::{Origin, Preparer};
use crate::evidence::{Premise, Rule, StepId};
use crate::logic::{Args, Formula, Head, Literal, Term};
use crate::runtime::budget::Stop;
use crate::runtime::deep;

/// Miniscoping is quadratic, so larger formulas go without.
const MINISCOPE_LIMIT: u32 = 1000;

/// The state of multiplying out one formula.
struct Distribution {
    source: StepId,
    origin: Origin,
    /// The clause so far.
    literals: Vec<Literal>,
    /// The disjuncts that the clause has yet to take a part of, the next one last.
    pending: Vec<Signed>,
}

impl Preparer<'_> {
    /// Adds the clauses of a simplified formula.
    pub(super) fn clausify(&mut self, step: StepId, origin: Origin) -> Result<(), Stop> {
        if let Some(literals) = self.bank.as_clause(self.formula(step)) {
            return self.add_clause(literals, step, origin);
        }
        for part in self.conjuncts(step) {
            let scoped = if self.options.miniscope { self.miniscope(part) } else { part };
            let reach = if self.options.name_quantifiers { Reach::Constants } else { Reach::All };
            let skolemized = self.skolemize(scoped, reach)?;
            if skolemized == part {
                self.name(part, origin)?;
            } else {
                for part in self.conjuncts(skolemized) {
                    let part = self.skolemize(part, reach)?;
                    self.name(part, origin)?;
                }
            }
        }
        Ok(())
    }

    /// The conjuncts of a formula, or the formula itself if there is only one.
    pub(super) fn conjuncts(&mut self, step: StepId) -> Vec<StepId> {
        let (mut pending, mut parts) = (vec![Signed::asserted(self.formula(step))], Args::new());
        while let Some(signed) = pending.pop() {
            match signed.shape(&self.bank) {
                Shape::Negation | Shape::Conjunction | Shape::Universal => {
                    pending.extend(signed.operands(&self.bank).rev());
                }
                Shape::Equivalence if signed.positive => {
                    let sides = Args::from_slice(self.bank.args(signed.formula));
                    parts.push(self.bank.make(Head::Implies, &sides));
                    parts.push(self.bank.make(Head::Implies, &[sides[1], sides[0]]));
                }
                Shape::Atom
                | Shape::Constant(_)
                | Shape::Disjunction
                | Shape::Equivalence
                | Shape::Existential => {
                    if parts.is_empty() && pending.is_empty() {
                        return vec![step];
                    }
                    parts.push(signed.build(&mut self.bank));
                }
            }
        }
        parts.iter().map(|&part| self.derivation.derive(part, Rule::Conjunct, step)).collect()
    }

    fn miniscope(&mut self, step: StepId) -> StepId {
        let formula = self.formula(step);
        let bank = &mut self.bank;
        if bank.size(formula) > MINISCOPE_LIMIT || !has_existential(bank, formula) {
            return step;
        }
        self.budget.charge(20 * u64::from(bank.size(formula)));
        let normal = negation_normal_form(bank, Signed::asserted(formula), Equivalences::Keep);
        let scoped = miniscope(bank, normal);
        let scoped = self.rename_apart(scoped);
        let step = self.conclude(normal, Rule::Rewrite("negation_normal_form"), step);
        self.conclude(scoped, Rule::Miniscope, step)
    }

    pub(super) fn skolemize(&mut self, step: StepId, reach: Reach) -> Result<StepId, Stop> {
        let formula = self.formula(step);
        if !has_existential(&self.bank, formula) {
            return Ok(step);
        }
        let mut skolemizer = Skolemizer::new(&mut self.bank, self.budget, reach);
        let result = skolemizer.skolemize(Signed::asserted(formula))?;
        let premise = Premise { step, bindings: skolemizer.bindings.into() };
        if result == formula {
            return Ok(step);
        }
        Ok(self.derivation.add(result, Rule::Skolemize, [premise]))
    }

    fn name(&mut self, step: StepId, origin: Origin) -> Result<(), Stop> {
        let formula = self.formula(step);
        let (named, names) = name_subformulas(&mut self.bank, formula, self.options, self.budget)?;
        if names.is_empty() {
            return self.multiply_out(step, origin);
        }
        let mut premises = vec![Premise::from(step)];
        for name in names {
            let definition = self.define(Head::Iff, name.atom, name.body);
            premises.push(definition.into());
            let halves = [[name.body, name.atom], [name.atom, name.body]];
            for (sides, _) in halves.iter().zip(name.signs).filter(|&(_, needed)| needed) {
                let half = self.bank.make(Head::Implies, sides);
                let half = self.derivation.derive(half, Rule::Conjunct, definition);
                self.multiply_out(half, origin)?;
            }
        }
        let step = self.derivation.add(named, Rule::Rewrite("fold_definitions"), premises);
        self.multiply_out(step, origin)
    }

    /// Adds the clauses of a formula that needs no more names.
    fn multiply_out(&mut self, step: StepId, origin: Origin) -> Result<(), Stop> {
        let mut source = self.skolemize(step, Reach::All)?;
        let formula = self.formula(source);
        if has_existential(&self.bank, formula) {
            let signed = Signed::asserted(formula);
            let normal = negation_normal_form(&mut self.bank, signed, Equivalences::Expand);
            let normal = self.rename_apart(normal);
            source = self.conclude(normal, Rule::Rewrite("expand_equivalences"), source);
            source = self.skolemize(source, Reach::All)?;
        }
        let pending = vec![Signed::asserted(self.formula(source))];
        self.distribute(&mut Distribution { source, origin, literals: Vec::new(), pending })
    }

    /// Adds every clause that extends the state, and leaves the state as it was.
    fn distribute(&mut self, state: &mut Distribution) -> Result<(), Stop> {
        let Some(signed) = state.pending.pop() else {
            let mut literals = state.literals.clone();
            if !self.tidy(&mut literals) {
                return Ok(());
            }
            let formula = self.bank.clause_formula(&literals);
            let step = self.conclude(formula, Rule::Clausify, state.source);
            return self.add_tidy_clause(literals, step, state.origin);
        };
        self.budget.spend(3)?;
        let operands = signed.operands(&self.bank);
        match signed.shape(&self.bank) {
            Shape::Constant(true) => {}
            Shape::Atom => {
                state.literals.push(Literal::new(signed.formula, signed.positive));
                self.distribute_with(state, [])?;
                state.literals.pop();
            }
            Shape::Conjunction => {
                for operand in operands {
                    self.distribute_with(state, [operand])?;
                }
            }
            Shape::Equivalence => {
                let sides = Args::from_slice(self.bank.args(signed.formula));
                for sign in [false, true] {
                    let right = Signed::new(sides[1], sign != signed.positive);
                    self.distribute_with(state, [right, Signed::new(sides[0], sign)])?;
                }
            }
            Shape::Constant(false)
            | Shape::Negation
            | Shape::Disjunction
            | Shape::Universal
            | Shape::Existential => self.distribute_with(state, operands.rev())?,
        }
        state.pending.push(signed);
        Ok(())
    }

    fn distribute_with(
        &mut self,
        state: &mut Distribution,
        disjuncts: impl IntoIterator<Item = Signed>,
    ) -> Result<(), Stop> {
        let before = state.pending.len();
        state.pending.extend(disjuncts);
        deep(|| self.distribute(state))?;
        state.pending.truncate(before);
        Ok(())
    }

    /// Introduces the symbol of `head`, by an equivalence or an equation.
    pub(super) fn define(&mut self, connective: Head, head: Term, body: Term) -> StepId {
        let Head::Symbol(symbol) = self.bank.head(head) else { unreachable!("it is a new symbol") };
        let formula: Formula = self.bank.make(connective, &[head, body]);
        self.derivation.add(formula, Rule::Definition(symbol), [])
    }
}
