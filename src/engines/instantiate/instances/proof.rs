//! From the ground solver's refutation to a derivation.

use rustc_hash::FxHashMap;

use super::InstanceId;
use super::ground::Ground;
use crate::engines::instantiate::quantifier::Quantifier;
use crate::evidence::{Derivation, Premise, Refutation};
use crate::logic::{Bank, Term};
use crate::prepare::Prepared;
use crate::smt::{Export, Given};

pub fn refutation(
    prepared: &Prepared,
    mut bank: Bank,
    quantifiers: &[Quantifier],
    mut ground: Ground,
) -> Refutation {
    let instances = &ground.agenda.instances;
    let premise = |bank: &mut Bank, _: &mut Derivation, export: &mut Export, given| {
        let Given::Clause(tag) = given else { unreachable!("the search assumes nothing") };
        let id = InstanceId(tag);
        let quantifier = &quantifiers[instances.all[id.index()].quantifier as usize];
        let values = instances.tuple(id).iter().map(|&node| export.term(bank, node));
        let mut bindings: Vec<_> = quantifier.variables.iter().copied().zip(values).collect();
        let value: FxHashMap<Term, Term> = bindings.iter().copied().collect();
        for &(variable, solution) in &quantifier.solved {
            bindings.push((variable, bank.substitute(solution, &|term| value.get(&term).copied())));
        }
        let step = prepared.clauses[quantifier.source].step;
        let own = bank.free_variables(prepared.derivation[step].formula);
        bindings.retain(|(variable, _)| own.contains(variable));
        Premise { step, bindings: bindings.into() }
    };
    let mut derivation = prepared.derivation.clone();
    let root = ground.solver.refutation(&mut bank, &mut derivation, premise);
    Refutation { bank, derivation, root }
}
