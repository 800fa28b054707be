//! One step as a problem of its own, in a bank that has only the step's symbols.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::logic::{Args, Bank, Formula, Head, Input, Problem, Role, Sort, Symbol, Term};
use crate::runtime::deep;

/// The problem of whether closed `premises` entail a closed `conclusion`.
pub fn problem(bank: &Bank, premises: &[Formula], conclusion: Formula) -> Problem {
    let mut copier = Copier { from: bank, to: Bank::default(), symbols: FxHashMap::default() };
    for sort in copier.to.sort_count()..bank.sort_count() {
        copier.to.add_sort(bank.sort_name(Sort::new(sort)));
    }
    let premises = premises.iter().map(|&premise| (Role::Axiom, premise));
    let input = |(role, formula)| {
        let formula = copier.copy(formula, &mut FxHashMap::default());
        let formula = rectify(&mut copier.to, formula);
        Input::new("step", role, formula)
    };
    let inputs = premises.chain([(Role::Conjecture, conclusion)]).map(input).collect();
    let typed = bank.sort_count() > Bank::default().sort_count();
    Problem { bank: Arc::new(copier.to), inputs, typed, ..Problem::default() }
}

struct Copier<'a> {
    from: &'a Bank,
    to: Bank,
    symbols: FxHashMap<Symbol, Symbol>,
}

impl Copier<'_> {
    fn copy(&mut self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&copy) = done.get(&term) {
            return copy;
        }
        let from = self.from;
        let args: Args = deep(|| from.args(term).iter().map(|&arg| self.copy(arg, done)).collect());
        let copy = match from.head(term) {
            Head::Variable(number) => self.to.variable(number, from.sort(term)),
            Head::Symbol(symbol) => {
                let declare = || self.to.add_symbol(from.declaration(symbol).clone());
                let symbol = *self.symbols.entry(symbol).or_insert_with(declare);
                self.to.apply(symbol, &args)
            }
            head => self.to.make(head, &args),
        };
        done.insert(term, copy);
        copy
    }
}

/// A closed formula with its bound variables numbered afresh, so that each binder has its own.
pub fn rectify(bank: &mut Bank, formula: Formula) -> Formula {
    rename(bank, formula, &mut FxHashMap::default(), &mut 0)
}

fn rename(
    bank: &mut Bank,
    formula: Formula,
    names: &mut FxHashMap<Term, Term>,
    next: &mut u32,
) -> Formula {
    match bank.head(formula) {
        Head::Symbol(_) | Head::Equal => bank.substitute(formula, &|old| names.get(&old).copied()),
        head @ (Head::Forall | Head::Exists) => {
            let (variables, body) = bank.binder(formula);
            let (mut variables, mut outer) = (Args::from_slice(variables), Vec::new());
            for variable in &mut variables {
                let old = std::mem::replace(variable, bank.variable(*next, bank.sort(*variable)));
                outer.push((old, names.insert(old, *variable).unwrap_or(old)));
                *next += 1;
            }
            let body = deep(|| rename(bank, body, names, next));
            names.extend(outer.into_iter().rev());
            bank.quantify(head, &variables, body)
        }
        _ => deep(|| bank.map_args(formula, |bank, operand| rename(bank, operand, names, next))),
    }
}
