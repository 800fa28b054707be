//! What the names in a saved proof stand for: its variables, its functions and its abbreviations.

use rustc_hash::FxHashMap;

use crate::check::formula::strip;
use crate::logic::{Args, Bank, Formula, Head, Sort, Symbol, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;
use crate::syntax::{Annotated, Tree};

pub struct Names<'a> {
    /// The number of the variable for each name, which is the same in every step.
    variables: FxHashMap<&'a str, u32>,
    /// By name and arity.
    functions: FxHashMap<(&'a str, usize), Symbol>,
    /// The two sides of each equation that defines a function. The right one is unfolded.
    abbreviations: FxHashMap<Symbol, [Term; 2]>,
    unfolded: FxHashMap<Term, Term>,
}

impl<'a> Names<'a> {
    pub fn of(bank: &'a Bank) -> Self {
        let declarations = bank.symbols().map(|symbol| (bank.declaration(symbol), symbol));
        let functions = declarations.filter(|(declaration, _)| !declaration.is_predicate());
        Self {
            variables: FxHashMap::default(),
            functions: functions.map(|(it, symbol)| ((&*it.name, it.arity()), symbol)).collect(),
            abbreviations: FxHashMap::default(),
            unfolded: FxHashMap::default(),
        }
    }

    pub fn variable(&mut self, bank: &mut Bank, name: &'a str, sort: Sort) -> Term {
        let next = self.variables.len() as u32;
        bank.variable(*self.variables.entry(name).or_insert(next), sort)
    }

    /// A formula over the variables of `step` in its open form: without outer universal
    /// quantifiers, with the proof's one variable for each name, and with abbreviations unfolded.
    pub fn open(
        &mut self,
        bank: &mut Bank,
        step: &'a Annotated,
        formula: Formula,
        budget: &mut Budget,
    ) -> Result<Formula, Stop> {
        let mut shared = FxHashMap::default();
        for (variable, name) in &step.variables {
            shared.insert(*variable, self.variable(bank, name, bank.sort(*variable)));
        }
        let (_, body) = strip(bank, Head::Forall, formula);
        let named = bank.substitute(body, &|variable| shared.get(&variable).copied());
        self.unfold(bank, named, budget)
    }

    pub fn has_function(&self, tree: &Tree) -> bool {
        self.functions.contains_key(&(&tree.name, tree.args.len()))
    }

    /// The term of this sort that an annotation spells, over the variables of the open forms.
    pub fn open_term(
        &mut self,
        bank: &mut Bank,
        tree: &'a Tree,
        sort: Sort,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Stop> {
        let variable =
            |names: &mut Self, bank: &mut Bank, name, sort| Some(names.variable(bank, name, sort));
        let term = self.term(bank, tree, sort, &variable);
        term.map(|term| self.unfold(bank, term, budget)).transpose()
    }

    /// The term of this sort that an annotation spells, with the variables that `variable` gives.
    pub fn term(
        &mut self,
        bank: &mut Bank,
        tree: &'a Tree,
        sort: Sort,
        variable: &impl Fn(&mut Self, &mut Bank, &'a str, Sort) -> Option<Term>,
    ) -> Option<Term> {
        let term = if tree.name.starts_with(|letter: char| letter.is_ascii_uppercase()) {
            variable(self, bank, &tree.name, sort).filter(|_| tree.args.is_empty())?
        } else {
            let symbol = *self.functions.get(&(&tree.name, tree.args.len()))?;
            let args = tree.args.iter().zip(bank.declaration(symbol).args.clone());
            let args = args.map(|(arg, sort)| deep(|| self.term(bank, arg, sort, variable)));
            let args = args.collect::<Option<Args>>()?;
            bank.apply(symbol, &args)
        };
        (bank.sort(term) == sort).then_some(term)
    }

    /// From now on, unfolds the function that this checked definition introduces.
    pub fn abbreviate(
        &mut self,
        bank: &mut Bank,
        symbol: Symbol,
        equation: Formula,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (head, body) = (bank.args(equation)[0], bank.args(equation)[1]);
        let body = self.unfold(bank, body, budget)?;
        self.abbreviations.insert(symbol, [head, body]);
        self.unfolded.remove(&head);
        Ok(())
    }

    /// The result is equal to the term, given the definitions. It shares its repeated subterms.
    fn unfold(&mut self, bank: &mut Bank, term: Term, budget: &mut Budget) -> Result<Term, Stop> {
        if self.abbreviations.is_empty() || bank.is_variable(term) {
            return Ok(term);
        }
        if let Some(&result) = self.unfolded.get(&term) {
            return Ok(result);
        }
        let mut args = Args::from_slice(bank.args(term));
        for arg in &mut args {
            *arg = deep(|| self.unfold(bank, *arg, budget))?;
        }
        let (head, terms_before) = (bank.head(term), bank.term_count());
        let result = if let Head::Symbol(symbol) = head
            && let Some(&[name, body]) = self.abbreviations.get(&symbol)
        {
            let values: FxHashMap<Term, Term> = bank.args(name).iter().copied().zip(args).collect();
            bank.substitute(body, &|variable| values.get(&variable).copied())
        } else {
            bank.make(head, &args)
        };
        budget.spend(10 * (1 + bank.term_count() - terms_before) as u64)?;
        self.unfolded.insert(term, result);
        Ok(result)
    }
}
