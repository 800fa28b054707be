//! From a propositional refutation to the steps of a [`Derivation`].

use super::Lit;
use super::proof::{Justification, Leaf, Proof};
use crate::evidence::{Derivation, Premise, Rule, StepId};
use crate::logic::{Bank, Literal};

impl Proof {
    /// Appends the refutation as kernel steps, and returns the step of `$false`. Its lemmas must
    /// follow by congruence closure, and it must not rest on assumptions.
    ///
    /// `literal` gives the meaning of a propositional literal. `premise` gives for a tag an instance
    /// of a step from which the tagged clause follows by the kernel rule; it may add steps itself.
    pub fn derive(
        &self,
        bank: &mut Bank,
        derivation: &mut Derivation,
        literal: impl FnMut(&mut Bank, Lit) -> Literal,
        mut premise: impl FnMut(&mut Bank, &mut Derivation, u32) -> Premise,
    ) -> StepId {
        self.derive_with(bank, derivation, literal, |bank, derivation, leaf, _, literals| {
            let premise = match leaf {
                Leaf::Input(tag) => Some(premise(bank, derivation, tag)),
                Leaf::Lemma(_) | Leaf::Assumption => None,
            };
            kernel_step(bank, derivation, literals, premise)
        })
    }

    /// The same for any leaves. `justify` gets a leaf's literals and their meanings, and returns a
    /// step that states its clause.
    pub fn derive_with(
        &self,
        bank: &mut Bank,
        derivation: &mut Derivation,
        mut literal: impl FnMut(&mut Bank, Lit) -> Literal,
        mut justify: impl FnMut(&mut Bank, &mut Derivation, Leaf, &[Lit], &[Literal]) -> StepId,
    ) -> StepId {
        let mut steps: Vec<StepId> = Vec::with_capacity(self.lines.len());
        for line in &self.lines {
            let literals: Vec<_> = line.lits.iter().map(|&lit| literal(bank, lit)).collect();
            steps.push(match &line.justification {
                Justification::Leaf(leaf) => {
                    justify(bank, derivation, *leaf, &line.lits, &literals)
                }
                Justification::Resolution(lines) => {
                    let formula = bank.clause_formula(&sorted(literals));
                    let premises = lines.iter().map(|&line| steps[line].into());
                    derivation.add(formula, Rule::Inference("unit_propagation"), premises)
                }
            });
        }
        *steps.last().expect("a proof ends in the empty clause")
    }
}

/// A step for a clause that follows from an instance of an earlier step, or by congruence alone.
pub fn kernel_step(
    bank: &mut Bank,
    derivation: &mut Derivation,
    literals: &[Literal],
    premise: Option<Premise>,
) -> StepId {
    let literals = sorted(literals.to_vec());
    let formula = bank.clause_formula(&literals);
    let Some(premise) = premise else {
        return derivation.add(formula, Rule::Inference("congruence"), []);
    };
    if bank.as_clause(derivation[premise.step].formula).map(sorted) == Some(literals) {
        return premise.step;
    }
    derivation.add(formula, Rule::Inference("instantiation"), [premise])
}

fn sorted(mut literals: Vec<Literal>) -> Vec<Literal> {
    literals.sort_unstable();
    literals.dedup();
    literals
}
