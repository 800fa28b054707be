//! What happens to every clause before it is kept: trivial and repeated literals go, tautologies go,
//! and a literal `X != t` is resolved by putting `t` for `X`.

use smallvec::SmallVec;

use super::{Clause, Origin, Preparer};
use crate::evidence::{Premise, Rule, StepId};
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::budget::Stop;

/// Resolving `X != t` can double a clause each time, so it stops at this many times the first size.
const GROWTH_LIMIT: u64 = 4;

/// Each resolution copies the clause, so a clause gets only this many.
const RESOLUTION_LIMIT: usize = 64;

impl Preparer<'_> {
    /// Adds the clause that `step` concludes, which has these literals.
    pub(super) fn add_clause(
        &mut self,
        mut literals: Vec<Literal>,
        mut step: StepId,
        origin: Origin,
    ) -> Result<(), Stop> {
        let length = literals.len();
        if !self.tidy(&mut literals) {
            return Ok(());
        }
        if literals.len() < length {
            step = self.infer(&literals, "remove_trivial_literals", [step.into()]);
        }
        self.add_tidy_clause(literals, step, origin)
    }

    pub(super) fn add_tidy_clause(
        &mut self,
        mut literals: Vec<Literal>,
        mut step: StepId,
        origin: Origin,
    ) -> Result<(), Stop> {
        if self.theories && self.add_boolean_cases(&literals, step, origin)? {
            return Ok(());
        }
        let first_size = size(&self.bank, &literals);
        self.budget.spend(20 + 5 * literals.len() as u64)?;
        for _ in 0..RESOLUTION_LIMIT {
            let solved = literals.iter().find_map(|&literal| solved_variable(&self.bank, literal));
            let Some((variable, value)) = solved else { break };
            self.budget.spend(first_size)?;
            let mut instance = literals.clone();
            for literal in &mut instance {
                let value = |other| (other == variable).then_some(value);
                let atom = self.bank.substitute(literal.atom(), &value);
                *literal = Literal::new(atom, literal.is_positive());
            }
            if !self.tidy(&mut instance) {
                return Ok(());
            }
            if size(&self.bank, &instance) > GROWTH_LIMIT * first_size {
                break;
            }
            literals = instance;
            let premise = Premise { step, bindings: [(variable, value)].into() };
            step = self.infer(&literals, "equality_resolution", [premise]);
        }
        let Origin { goal, distance } = origin;
        let (literals, triggers) = (literals.into(), Vec::new());
        self.clauses.push(Clause { literals, step, goal, distance, triggers });
        Ok(())
    }

    /// Removes repeated literals and those of the form `t != t`. Returns false for a tautology.
    pub(super) fn tidy(&self, literals: &mut Vec<Literal>) -> bool {
        let mut keys = SmallVec::<[_; 8]>::new();
        let mut redundant = SmallVec::<[usize; 4]>::new();
        for (index, literal) in literals.iter().enumerate() {
            match equation(&self.bank, literal.atom()) {
                Some([left, right]) if left != right => {
                    keys.push(([left.min(right), left.max(right)], index));
                }
                Some(_) if literal.is_positive() => return false,
                Some(_) => redundant.push(index),
                None => keys.push(([literal.atom(); 2], index)),
            }
        }
        keys.sort_unstable();
        for pair in keys.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            if literals[pair[0].1].is_positive() != literals[pair[1].1].is_positive() {
                return false;
            }
            redundant.push(pair[1].1);
        }
        redundant.sort_unstable();
        let mut indexes = 0..;
        literals.retain(|_| indexes.next().is_some_and(|i| redundant.binary_search(&i).is_err()));
        true
    }

    pub(super) fn infer(
        &mut self,
        literals: &[Literal],
        name: &'static str,
        premises: impl IntoIterator<Item = Premise>,
    ) -> StepId {
        let formula = self.bank.clause_formula(literals);
        self.derivation.add(formula, Rule::Inference(name), premises)
    }

    /// By symbol, a count that is 0 if no clause has it, and 1 only if a single clause does.
    pub(super) fn symbol_occurrences(&self) -> Vec<u32> {
        let mut counts = vec![0; self.bank.symbol_count()];
        let mut visits = vec![0u8; self.bank.term_count()];
        for clause in &self.clauses {
            self.bank.walk(self.formula(clause.step), |term| {
                if visits[term.index()] == 2 {
                    return false;
                }
                visits[term.index()] += 1;
                if let Head::Symbol(symbol) = self.bank.head(term) {
                    counts[symbol.index()] += 1;
                }
                true
            });
        }
        counts
    }
}

pub fn equation(bank: &Bank, atom: Term) -> Option<[Term; 2]> {
    (bank.head(atom) == Head::Equal).then(|| [bank.args(atom)[0], bank.args(atom)[1]])
}

pub fn size(bank: &Bank, literals: &[Literal]) -> u64 {
    literals.iter().map(|literal| u64::from(bank.size(literal.atom()))).sum()
}

/// The variable and the term of a literal `X != t` in which `t` lacks `X`.
fn solved_variable(bank: &Bank, literal: Literal) -> Option<(Term, Term)> {
    let [left, right] = equation(bank, literal.atom()).filter(|_| !literal.is_positive())?;
    bank.as_binding([right, left])
}
