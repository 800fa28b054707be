//! From the SAT solver's refutation to a derivation. Only the terms that it uses enter the bank.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::InstanceId;
use super::ground::Ground;
use crate::engines::instantiate::quantifier::Quantifier;
use crate::evidence::{Derivation, Premise, Refutation};
use crate::logic::{Args, Bank, Literal, Term};
use crate::prepare::Prepared;
use crate::runtime::deep;
use crate::sat::Lit;
use crate::smt::{ENode, Terms};

pub fn refutation(
    prepared: &Prepared,
    mut bank: Bank,
    quantifiers: &[Quantifier],
    mut ground: Ground,
) -> Refutation {
    let proof = ground.solver.sat.proof(&mut ground.solver.theories.with(&mut ()));
    let (theory, instances) = (&ground.solver.theories, &ground.agenda.instances);
    let export = RefCell::new(Export { terms: &theory.graph.terms, done: FxHashMap::default() });
    let literal = |bank: &mut Bank, lit: Lit| {
        let atom = export.borrow_mut().term(bank, theory.atom(lit));
        Literal::new(atom, lit.is_positive())
    };
    let premise = |bank: &mut Bank, _: &mut Derivation, tag| {
        let id = InstanceId(tag);
        let quantifier = &quantifiers[instances.all[id.index()].quantifier as usize];
        let values = instances.tuple(id).iter().map(|&node| export.borrow_mut().term(bank, node));
        let mut bindings: Vec<_> = quantifier.variables.iter().copied().zip(values).collect();
        let value: FxHashMap<Term, Term> = bindings.iter().copied().collect();
        for &(variable, solution) in &quantifier.solved {
            bindings.push((variable, bank.substitute(solution, &|term| value.get(&term).copied())));
        }
        Premise { step: prepared.clauses[quantifier.source].step, bindings: bindings.into() }
    };
    let mut derivation = prepared.derivation.clone();
    let root = proof.derive(&mut bank, &mut derivation, literal, premise);
    Refutation { bank, derivation, root }
}

struct Export<'a> {
    terms: &'a Terms,
    done: FxHashMap<ENode, Term>,
}

impl Export<'_> {
    fn term(&mut self, bank: &mut Bank, node: ENode) -> Term {
        if let Some(&term) = self.done.get(&node) {
            return term;
        }
        let args: Args =
            deep(|| self.terms.args(node).iter().map(|&arg| self.term(bank, arg)).collect());
        let term = bank.make(self.terms.operator(node).head(), &args);
        self.done.insert(node, term);
        term
    }
}
