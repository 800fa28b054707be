//! Negation normal form, miniscoping, and renaming so that each binder has its own variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Shape, Signed, subformulas, with_subformulas};
use crate::logic::{Args, Bank, Formula, Head, Term};
use crate::runtime::deep;

/// What becomes of equivalences in a normal form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Equivalences {
    Keep,
    /// Expanding doubles the operands, so it has to come after naming.
    Expand,
}

/// Moves negations down to the atoms, and merges nested conjunctions and disjunctions.
pub fn negation_normal_form(bank: &mut Bank, signed: Signed, mode: Equivalences) -> Formula {
    let shape = signed.shape(bank);
    match shape {
        Shape::Equivalence if mode == Equivalences::Expand => {
            let (left, right) = (bank.args(signed.formula)[0], bank.args(signed.formula)[1]);
            let halves = [false, true].map(|sign| {
                let sides = [Signed::new(left, sign), Signed::new(right, sign != signed.positive)];
                let sides = sides.map(|side| deep(|| negation_normal_form(bank, side, mode)));
                bank.make(Head::Or, &sides)
            });
            bank.make(Head::And, &halves)
        }
        Shape::Atom | Shape::Constant(_) | Shape::Equivalence => signed.build(bank),
        Shape::Universal | Shape::Existential => {
            let (variables, body) = bank.binder(signed.formula);
            let (variables, body) =
                (Args::from_slice(variables), Signed::new(body, signed.positive));
            let body = deep(|| negation_normal_form(bank, body, mode));
            let head = if shape == Shape::Universal { Head::Forall } else { Head::Exists };
            bank.quantify(head, &variables, body)
        }
        Shape::Negation | Shape::Conjunction | Shape::Disjunction => {
            let (mut pending, mut operands) = (vec![signed], Args::new());
            while let Some(next) = pending.pop() {
                if [shape, Shape::Negation].contains(&next.shape(bank)) {
                    pending.extend(next.operands(bank).rev());
                } else {
                    operands.push(deep(|| negation_normal_form(bank, next, mode)));
                }
            }
            bank.junction(if shape == Shape::Conjunction { Head::And } else { Head::Or }, &operands)
        }
    }
}

/// Moves each quantifier of a small formula in negation normal form as far in as it goes,
/// innermost first. Binders get repeated, so the result has to be renamed.
pub fn miniscope(bank: &mut Bank, formula: Formula) -> Formula {
    let head = bank.head(formula);
    if !matches!(head, Head::And | Head::Or | Head::Forall | Head::Exists) {
        return formula;
    }
    let mut operands = Args::from_slice(subformulas(bank, formula));
    deep(|| operands.iter_mut().for_each(|operand| *operand = miniscope(bank, *operand)));
    if matches!(head, Head::And | Head::Or) {
        return bank.make(head, &operands);
    }
    let variables = Args::from_slice(bank.binder(formula).0);
    variables.iter().rev().fold(operands[0], |body, &variable| push(bank, head, variable, body))
}

fn push(bank: &mut Bank, quantifier: Head, variable: Term, body: Formula) -> Formula {
    if !mentions(bank, body, variable) {
        return body;
    }
    let head = bank.head(body);
    if head != quantifier && head != Head::And && head != Head::Or {
        return bank.quantify(quantifier, &[variable], body);
    }
    let mut operands = Args::from_slice(subformulas(bank, body));
    let (inside, mut outside): (Args, Args) =
        operands.iter().copied().partition(|&operand| mentions(bank, operand, variable));
    if inside.len() == 1 || (quantifier == Head::Forall) == (head == Head::And) {
        for operand in &mut operands {
            *operand = deep(|| push(bank, quantifier, variable, *operand));
        }
        return with_subformulas(bank, body, &operands);
    }
    let scope = bank.make(head, &inside);
    outside.push(bank.quantify(quantifier, &[variable], scope));
    bank.junction(head, &outside)
}

fn mentions(bank: &Bank, formula: Formula, variable: Term) -> bool {
    let mut found = false;
    bank.walk(formula, |term| {
        found |= term == variable;
        !found && !bank.is_ground(term)
    });
    found
}

/// Gives new variables to every binder whose own are taken.
pub struct Renamer {
    next_number: u32,
    /// The variables that a binder has had; `None` if all count as taken.
    taken: Option<FxHashSet<Term>>,
    values: FxHashMap<Term, Term>,
    /// Each old variable with a new one.
    pub renamed: Vec<(Term, Term)>,
}

impl Renamer {
    /// A renamer whose new variables have this number and those above.
    pub fn starting_at(next_number: u32) -> Self {
        let taken = Some(FxHashSet::default());
        Self { next_number, taken, values: FxHashMap::default(), renamed: Vec::new() }
    }

    /// An instance of `formula` in which every binder has new variables.
    pub fn copy(
        &mut self,
        bank: &mut Bank,
        formula: Formula,
        values: FxHashMap<Term, Term>,
    ) -> Formula {
        (self.taken, self.values) = (None, values);
        self.rename(bank, formula)
    }

    pub fn rename(&mut self, bank: &mut Bank, formula: Formula) -> Formula {
        if bank.is_ground(formula) {
            return formula;
        }
        match bank.head(formula) {
            Head::Variable(_) | Head::Symbol(_) | Head::Equal | Head::True | Head::False => {
                bank.substitute(formula, &|variable| self.values.get(&variable).copied())
            }
            head @ (Head::Forall | Head::Exists) => {
                let (variables, body) = bank.binder(formula);
                let mut variables = Args::from_slice(variables);
                for variable in &mut variables {
                    if self.taken.as_mut().is_none_or(|taken| !taken.insert(*variable)) {
                        let new = bank.variable(self.next_number, bank.sort(*variable));
                        self.next_number += 1;
                        self.renamed.push((*variable, new));
                        self.values.insert(std::mem::replace(variable, new), new);
                    }
                }
                let body = deep(|| self.rename(bank, body));
                bank.quantify(head, &variables, body)
            }
            Head::Not | Head::And | Head::Or | Head::Implies | Head::Iff => {
                deep(|| bank.map_args(formula, |bank, operand| self.rename(bank, operand)))
            }
        }
    }
}
