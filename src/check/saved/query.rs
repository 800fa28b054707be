//! One step as a problem of its own, in a bank that has only the step's symbols.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::check::formula::rectify;
use crate::logic::{
    Args, Bank, Formula, Head, Input, Problem, Role, Sort, Symbol, SymbolKind, Term,
};
use crate::runtime::deep;

/// The problem of whether closed `premises` entail a closed `conclusion`. `with_objects` keeps the
/// distinct objects that they do not name, which are facts about the domain all the same.
pub fn problem(
    bank: &Bank,
    premises: &[Formula],
    conclusion: Formula,
    with_objects: bool,
) -> Problem {
    let mut copier = Copier { from: bank, to: Bank::default(), symbols: FxHashMap::default() };
    for sort in copier.to.sort_count()..bank.sort_count() {
        copier.to.add_sort(bank.sort_name(Sort::new(sort)));
    }
    let is_object = |&symbol: &Symbol| bank.declaration(symbol).kind == SymbolKind::Distinct;
    for object in bank.symbols().filter(is_object).filter(|_| with_objects) {
        copier.symbols.insert(object, copier.to.add_symbol(bank.declaration(object).clone()));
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
