//! Skolemisation: an existential variable becomes a new function of the variables that are free in
//! its subformula. Quantifiers beneath an equivalence have both signs and are left for later.

use rustc_hash::FxHashMap;

use super::formula::{FreeVariables, Shape, Signed, subformulas, with_subformulas};
use crate::logic::{Args, Bank, Formula, Head, Sort, SymbolKind, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Only the variables that become constants.
    Constants,
    All,
}

pub struct Skolemizer<'a> {
    bank: &'a mut Bank,
    budget: &'a mut Budget,
    reach: Reach,
    free: FreeVariables,
    values: FxHashMap<Term, Term>,
    /// The bound variables met so far, numbered in the order of binding.
    places: FxHashMap<Term, usize>,
    /// Each variable with its term, outermost first.
    pub bindings: Vec<(Term, Term)>,
}

impl<'a> Skolemizer<'a> {
    pub fn new(bank: &'a mut Bank, budget: &'a mut Budget, reach: Reach) -> Self {
        Self {
            bank,
            budget,
            reach,
            free: FreeVariables::default(),
            values: FxHashMap::default(),
            places: FxHashMap::default(),
            bindings: Vec::new(),
        }
    }

    pub fn skolemize(&mut self, signed: Signed) -> Result<Formula, Stop> {
        let formula = signed.formula;
        match signed.shape(self.bank) {
            _ if self.bank.is_ground(formula) => return Ok(formula),
            Shape::Atom | Shape::Equivalence => return Ok(self.substitute(formula)),
            Shape::Existential => {
                let arguments = self.dependencies(formula)?;
                self.budget.spend(arguments.len() as u64)?;
                if self.reach == Reach::All || arguments.is_empty() {
                    let body = self.bind(formula, &arguments)?;
                    return deep(|| self.skolemize(Signed::new(body, signed.positive)));
                }
            }
            Shape::Constant(_)
            | Shape::Negation
            | Shape::Conjunction
            | Shape::Disjunction
            | Shape::Universal => {}
        }
        if let Head::Forall | Head::Exists = self.bank.head(formula) {
            for &variable in self.bank.binder(formula).0 {
                self.places.insert(variable, self.places.len());
            }
        }
        let operands = signed.operands(self.bank);
        let operands: Args =
            deep(|| operands.map(|operand| self.skolemize(operand)).collect::<Result<_, _>>())?;
        Ok(with_subformulas(self.bank, formula, &operands))
    }

    fn substitute(&mut self, formula: Formula) -> Formula {
        if self.values.is_empty() {
            return formula;
        }
        self.bank.substitute(formula, &|variable| self.values.get(&variable).copied())
    }

    /// The variables that will be free in `formula` once the outer Skolem terms are in place.
    /// They come in the order of binding, as verifiers want; the free ones are bound outermost.
    fn dependencies(&mut self, formula: Formula) -> Result<Args, Stop> {
        let mut variables = Args::new();
        for variable in self.free.of(self.bank, formula, self.budget)? {
            match self.values.get(&variable) {
                Some(&term) => variables.extend_from_slice(self.bank.args(term)),
                None => variables.push(variable),
            }
        }
        variables.sort_unstable_by_key(|variable| (self.places.get(variable), *variable));
        variables.dedup();
        Ok(variables)
    }

    /// Makes the terms for a run of like quantifiers, and returns what lies beneath it.
    fn bind(&mut self, mut formula: Formula, arguments: &[Term]) -> Result<Formula, Stop> {
        let sorts: Vec<Sort> = arguments.iter().map(|&variable| self.bank.sort(variable)).collect();
        let quantifier = self.bank.head(formula);
        while self.bank.head(formula) == quantifier {
            let (variables, body) = self.bank.binder(formula);
            for variable in Args::from_slice(variables) {
                self.budget.spend(10 + sorts.len() as u64)?;
                let result = self.bank.sort(variable);
                let symbol = self.bank.fresh_symbol(SymbolKind::Skolem, &sorts, result);
                let term = self.bank.apply(symbol, arguments);
                self.values.insert(variable, term);
                self.bindings.push((variable, term));
            }
            formula = body;
        }
        Ok(formula)
    }
}

/// Whether a quantifier is existential in effect, as all are that lie beneath an equivalence.
pub fn has_existential(bank: &Bank, formula: Formula) -> bool {
    let mut pending =
        smallvec::SmallVec::<[_; 16]>::from_elem((Signed::asserted(formula), false), 1);
    while let Some((signed, both_signs)) = pending.pop() {
        if bank.is_ground(signed.formula) || subformulas(bank, signed.formula).is_empty() {
            continue;
        }
        let shape = signed.shape(bank);
        if shape == Shape::Existential || (both_signs && shape == Shape::Universal) {
            return true;
        }
        let both_signs = both_signs || bank.head(signed.formula) == Head::Iff;
        pending.extend(signed.operands(bank).map(|operand| (operand, both_signs)));
    }
    false
}
