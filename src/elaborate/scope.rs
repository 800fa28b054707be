//! The local names of one formula.
//!
//! Variables are numbered from 0 in the order in which they are made, so each binder has its own.

use rustc_hash::FxHashMap;

use crate::logic::{Bank, Sort, Term};

#[derive(Default)]
pub struct Scope<'a> {
    /// Each variable so far, by number, with its name.
    variables: Vec<(Term, &'a [u8])>,
    visible: FxHashMap<&'a [u8], Term>,
    /// For each open binding, what it hides.
    bindings: Vec<(&'a [u8], Option<Term>)>,
}

impl<'a> Scope<'a> {
    /// Starts the next formula.
    pub fn clear(&mut self) {
        self.unbind_to(0);
        for (_, name) in self.variables.drain(..) {
            self.visible.remove(name);
        }
    }

    pub fn variables(&self) -> &[(Term, &'a [u8])] {
        &self.variables
    }

    /// The names of the variables, by number.
    pub fn names(&self) -> Box<[Box<str>]> {
        self.variables.iter().map(|(_, name)| String::from_utf8_lossy(name).into()).collect()
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<Term> {
        self.visible.get(name).copied()
    }

    /// A new variable that no name stands for.
    pub fn fresh(&mut self, bank: &mut Bank, name: &'a [u8], sort: Sort) -> Term {
        let variable = bank.variable(self.variables.len() as u32, sort);
        self.variables.push((variable, name));
        variable
    }

    /// A new variable that the name stands for.
    pub fn bind_variable(&mut self, bank: &mut Bank, name: &'a [u8], sort: Sort) -> Term {
        let variable = self.fresh(bank, name, sort);
        self.bind(name, variable);
        variable
    }

    /// A new individual variable that the name stands for in the rest of the formula.
    pub fn bind_free_variable(&mut self, bank: &mut Bank, name: &'a [u8]) -> Term {
        let variable = self.fresh(bank, name, Sort::INDIVIDUAL);
        self.visible.insert(name, variable);
        variable
    }

    /// Frees the names of the variables from this number on that are still in scope, and returns those.
    pub fn release_free_variables(&mut self, first: usize) -> Vec<Term> {
        let mut free = self.variables[first..].to_vec();
        free.retain(|(variable, name)| self.visible.get(name) == Some(variable));
        free.iter().filter_map(|(_, name)| self.visible.remove(name)).collect()
    }

    /// Lets the name stand for the term, hiding any other meaning.
    pub fn bind(&mut self, name: &'a [u8], term: Term) {
        self.bindings.push((name, self.visible.insert(name, term)));
    }

    /// The number of open bindings.
    pub fn depth(&self) -> usize {
        self.bindings.len()
    }

    /// Closes the bindings that were made since the scope had this depth.
    pub fn unbind_to(&mut self, depth: usize) {
        for (name, hidden) in self.bindings.drain(depth..).rev() {
            match hidden {
                Some(term) => self.visible.insert(name, term),
                None => self.visible.remove(name),
            };
        }
    }
}
