//! Signs and free variables, as the passes of preparation use them. The checker has its own.

use rustc_hash::FxHashMap;

use crate::logic::{Args, Bank, Formula, Head, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// A formula that is asserted (`positive`) or denied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Signed {
    pub formula: Formula,
    pub positive: bool,
}

/// What a signed formula amounts to, once its sign is taken into account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Atom,
    Constant(bool),
    Negation,
    Conjunction,
    Disjunction,
    /// An equivalence, asserted or denied. Its operands occur with both signs.
    Equivalence,
    Universal,
    Existential,
}

impl Signed {
    pub fn new(formula: Formula, positive: bool) -> Self {
        Self { formula, positive }
    }

    pub fn asserted(formula: Formula) -> Self {
        Self::new(formula, true)
    }

    pub fn shape(self, bank: &Bank) -> Shape {
        match (bank.head(self.formula), self.positive) {
            (Head::Symbol(_) | Head::Equal | Head::Variable(_), _) => Shape::Atom,
            (Head::True, positive) => Shape::Constant(positive),
            (Head::False, positive) => Shape::Constant(!positive),
            (Head::Not, _) => Shape::Negation,
            (Head::And, true) | (Head::Or | Head::Implies, false) => Shape::Conjunction,
            (Head::And, false) | (Head::Or | Head::Implies, true) => Shape::Disjunction,
            (Head::Iff, _) => Shape::Equivalence,
            (Head::Forall, true) | (Head::Exists, false) => Shape::Universal,
            (Head::Forall, false) | (Head::Exists, true) => Shape::Existential,
        }
    }

    /// The immediate subformulas with their signs. Those of an equivalence get its own sign.
    pub fn operands(self, bank: &Bank) -> impl DoubleEndedIterator<Item = Signed> + use<> {
        let head = bank.head(self.formula);
        let negates_first = matches!(head, Head::Not | Head::Implies);
        let operands = Args::from_slice(subformulas(bank, self.formula)).into_iter().enumerate();
        operands.map(move |(index, operand)| {
            Signed::new(operand, self.positive != (negates_first && index == 0))
        })
    }

    /// The formula, under a negation if it is denied.
    pub fn build(self, bank: &mut Bank) -> Formula {
        if self.positive { self.formula } else { bank.not(self.formula) }
    }
}

/// The immediate subformulas: none for an atom, and the body for a quantifier.
pub fn subformulas(bank: &Bank, formula: Formula) -> &[Formula] {
    let args = bank.args(formula);
    match bank.head(formula) {
        Head::Variable(_) | Head::Symbol(_) | Head::Equal | Head::True | Head::False => &[],
        Head::Forall | Head::Exists => &args[args.len() - 1..],
        Head::Not | Head::And | Head::Or | Head::Implies | Head::Iff => args,
    }
}

/// The formula with these in place of its immediate subformulas.
pub fn with_subformulas(bank: &mut Bank, formula: Formula, new: &[Formula]) -> Formula {
    if subformulas(bank, formula) == new {
        return formula;
    }
    let mut args = Args::from_slice(bank.args(formula));
    let first = args.len() - new.len();
    args[first..].copy_from_slice(new);
    bank.make(bank.head(formula), &args)
}

/// The free variables of formulas, remembered so that asking at every level stays linear.
#[derive(Default)]
pub struct FreeVariables {
    known: FxHashMap<Formula, Args>,
}

impl FreeVariables {
    /// They come in increasing order of index.
    pub fn of(&mut self, bank: &Bank, formula: Formula, budget: &mut Budget) -> Result<Args, Stop> {
        if bank.is_ground(formula) {
            return Ok(Args::new());
        }
        if let Some(variables) = self.known.get(&formula) {
            return Ok(variables.clone());
        }
        // A run of like quantifiers counts as one, or each level of it would keep a long list.
        let (mut bound, mut body) = (Vec::<Term>::new(), formula);
        while matches!(bank.head(body), Head::Forall | Head::Exists)
            && bank.head(body) == bank.head(formula)
        {
            bound.extend(bank.binder(body).0);
            body = bank.binder(body).1;
        }
        let mut variables = Args::new();
        let parts = if bound.is_empty() { subformulas(bank, formula) } else { &[body] };
        if parts.is_empty() {
            variables.extend(bank.free_variables(formula));
        }
        for &part in parts {
            variables.extend(deep(|| self.of(bank, part, budget))?);
        }
        budget.spend(5 + variables.len() as u64)?;
        variables.sort();
        variables.dedup();
        bound.sort_unstable();
        variables.retain(|variable| bound.binary_search(variable).is_err());
        self.known.insert(formula, variables.clone());
        Ok(variables)
    }
}
