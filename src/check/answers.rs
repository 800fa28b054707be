//! The answers that a checked refutation gives to an existential conjecture.
//!
//! For a conjecture `?[X]: F(X)`, preparation asserts `~F(X)` with `X` free. Each later step then
//! holds unless `F` holds for one of a list of tuples, and the list follows the step's bindings. At
//! `$false`, one of the tuples is an answer. That is the answer-literal method, replayed afterwards,
//! so the tuples are as certain as the proof and cost the search nothing.

use rustc_hash::FxHashMap;

use crate::evidence::{Premise, Refutation, Rule, Step};
use crate::logic::{Args, Bank, Formula, Head, Problem, Symbol, Term};
use crate::runtime::budget::Budget;
use crate::runtime::deep;
use crate::syntax::Printer;

/// An answer with more alternatives or symbols than this would tell nobody anything.
const MAX_TUPLES: usize = 256;
const MAX_SIZE: u32 = 100_000;

/// The answer in SZS form, as `[[a,b]|_]` or `[([a]|[b])|_]`. A variable in it may be anything.
/// There is none if the proof does not use the conjecture, or splits a clause on an answer variable.
pub fn answers(problem: &Problem, refutation: &Refutation, budget: &mut Budget) -> Option<String> {
    let mut bank = refutation.bank.clone();
    let mut conjectures = problem.inputs.iter().filter(|input| input.role.is_conjecture());
    let (Some(conjecture), None) = (conjectures.next(), conjectures.next()) else { return None };
    let (mut variables, mut body) = (Args::new(), conjecture.formula);
    while bank.head(body) == Head::Exists {
        variables.extend_from_slice(bank.binder(body).0);
        body = bank.binder(body).1;
    }
    let denial = (!variables.is_empty()).then(|| bank.not(body))?;

    let mut tuples = vec![Vec::new(); refutation.root.index() + 1];
    let mut names = FxHashMap::default();
    for (id, step) in refutation.steps() {
        let parent = |premise: &Premise| &refutation.derivation[premise.step];
        if step.premises.iter().any(|premise| parent(premise).rule == Rule::NegatedConjecture) {
            tuples[id.index()] = (step.formula == denial).then(|| vec![variables.clone()])?;
        } else {
            tuples[id.index()] = inherit(&mut bank, refutation, step, &tuples, budget)?;
        }
        if let (Rule::Definition(symbol), Head::Equal) = (&step.rule, bank.head(step.formula)) {
            names.insert(*symbol, step.formula);
        }
    }
    show(&mut bank, &tuples[refutation.root.index()], &names)
}

fn inherit(
    bank: &mut Bank,
    refutation: &Refutation,
    step: &Step,
    earlier: &[Vec<Args>],
    budget: &mut Budget,
) -> Option<Vec<Args>> {
    let mut tuples = Vec::new();
    for premise in &step.premises {
        let instantiates = matches!(step.rule, Rule::Inference(_) | Rule::Split);
        let bindings = if instantiates { &premise.bindings[..] } else { &[] };
        let value = |variable| Some(bindings.iter().rfind(|binding| binding.0 == variable)?.1);
        for tuple in &earlier[premise.step.index()] {
            budget.spend(10).ok()?;
            tuples.push(tuple.iter().map(|&term| bank.substitute(term, &value)).collect::<Args>());
        }
        // A formula that is unfolded as a definition has instances that no binding shows.
        let unfolded = !instantiates && premise.step != step.premises[0].step;
        if unfolded && !earlier[premise.step.index()].is_empty() {
            return None;
        }
    }
    if step.rule == Rule::Split && !tuples.is_empty() {
        let Premise { step: clause, bindings } = &step.premises[0];
        let value = |variable| Some(bindings.iter().rfind(|binding| binding.0 == variable)?.1);
        let clause = bank.substitute(refutation.derivation[*clause].formula, &value);
        let (all, kept) = (bank.free_variables(clause), bank.free_variables(step.formula));
        let mut variables = tuples.iter().flatten().flat_map(|&term| bank.free_variables(term));
        if variables.any(|variable| all.contains(&variable) && !kept.contains(&variable)) {
            return None;
        }
    }
    tuples.sort_unstable();
    tuples.dedup();
    (tuples.len() <= MAX_TUPLES).then_some(tuples)
}

fn show(bank: &mut Bank, tuples: &[Args], names: &FxHashMap<Symbol, Formula>) -> Option<String> {
    let mut tuples = tuples.to_vec();
    let mut done = FxHashMap::default();
    for term in tuples.iter_mut().flatten() {
        *term = expand(bank, *term, names, &mut done);
        if bank.size(*term) > MAX_SIZE {
            return None;
        }
    }
    tuples.sort_unstable();
    tuples.dedup();
    let printer = Printer::new(bank, false);
    let show = |tuple: &Args| {
        let terms: Vec<String> = tuple.iter().map(|&term| printer.term(term).to_string()).collect();
        format!("[{}]", terms.join(","))
    };
    match &tuples.iter().map(show).collect::<Vec<_>>()[..] {
        [] => None,
        [definite] => Some(format!("[{definite}|_]")),
        alternatives => Some(format!("[({})|_]", alternatives.join("|"))),
    }
}

/// Replaces the constants that the proof defined by what they stand for.
fn expand(
    bank: &mut Bank,
    term: Term,
    names: &FxHashMap<Symbol, Formula>,
    done: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Some(&result) = done.get(&term) {
        return result;
    }
    let result = deep(|| match bank.head(term) {
        Head::Symbol(symbol) if bank.args(term).is_empty() && names.contains_key(&symbol) => {
            expand(bank, bank.args(names[&symbol])[1], names, done)
        }
        _ => bank.map_args(term, |bank, arg| expand(bank, arg, names, done)),
    });
    done.insert(term, result);
    result
}
