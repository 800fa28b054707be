//! A canonical form that decides the rules which rewrite a formula.
//!
//! It is a negation normal form without constants, in which operands are flattened and sorted, the
//! sides of an equation are ordered, and a bound variable is named after its depth. Formulas with
//! one canonical form are equivalent. Both signs are computed in one pass, so that expanding nested
//! equivalences stays linear in a bank that shares subformulas.

use rustc_hash::FxHashMap;

use super::formula::{Shape, Signed, free_variables, subformulas, with_subformulas};
use super::{Outcome, require};
use crate::logic::{Args, Bank, Formula, Head, Symbol, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// Bound variables are renamed to this number and those above, which no step may use.
pub const FIRST_CANONICAL_VARIABLE: u32 = 1 << 31;

/// The canonical forms of a formula's negation and of the formula.
type Forms = [Formula; 2];

pub struct Normalizer<'a> {
    bank: &'a mut Bank,
    budget: &'a mut Budget,
    /// The head and the body of each predicate that is to be unfolded.
    definitions: FxHashMap<Symbol, [Formula; 2]>,
    /// Literals of these predicates and signs become true, which only weakens a formula.
    weakened: FxHashMap<Symbol, bool>,
    values: FxHashMap<Term, Term>,
    depth: u32,
}

impl<'a> Normalizer<'a> {
    pub fn new(bank: &'a mut Bank, budget: &'a mut Budget) -> Self {
        Self {
            bank,
            budget,
            definitions: FxHashMap::default(),
            weakened: FxHashMap::default(),
            values: FxHashMap::default(),
            depth: 0,
        }
    }

    /// From now on, unfolds the predicate on the left of `definition`.
    pub fn unfold(&mut self, definition: Formula) -> Outcome {
        require(self.bank.head(definition) == Head::Iff, "a parent is not an equivalence")?;
        let sides = [self.bank.args(definition)[0], self.bank.args(definition)[1]];
        let symbol = pattern(self.bank, sides[0]).ok_or("a parent defines no predicate")?;
        self.definitions.insert(symbol, sides);
        Ok(())
    }

    /// Checks that the conclusion is the premise, with the `weakened` literals made true.
    pub fn check(
        mut self,
        premise: Formula,
        weakened: &[(Symbol, bool)],
        conclusion: Formula,
    ) -> Outcome {
        let conclusion = self.canonical(conclusion)?;
        self.weakened.extend(weakened.iter().copied());
        require(self.canonical(premise)? == conclusion, "it is not a rewriting of its parent")
    }

    pub fn canonical(&mut self, formula: Formula) -> Result<Formula, Stop> {
        Ok(self.forms(Signed::asserted(formula))?[1])
    }

    fn forms(&mut self, signed: Signed) -> Result<Forms, Stop> {
        self.budget.spend(20)?;
        let Signed { formula, positive } = signed;
        let [denied, asserted] = deep(|| match self.bank.head(formula) {
            Head::True => Ok([Term::FALSE, Term::TRUE]),
            Head::False => Ok([Term::TRUE, Term::FALSE]),
            Head::Symbol(_) | Head::Equal | Head::Variable(_) => self.atom(formula),
            Head::Iff => self.equivalence(formula),
            Head::Forall => self.quantified(formula, [Head::Exists, Head::Forall]),
            Head::Exists => self.quantified(formula, [Head::Forall, Head::Exists]),
            Head::Not | Head::And | Head::Or | Head::Implies => self.connective(formula),
        })?;
        Ok(if positive { [denied, asserted] } else { [asserted, denied] })
    }

    fn atom(&mut self, atom: Formula) -> Result<Forms, Stop> {
        let mut atom = self.bank.substitute(atom, &|variable| self.values.get(&variable).copied());
        match (self.bank.head(atom), self.bank.args(atom)) {
            (Head::Equal, &[left, right]) if left == right => return Ok([Term::FALSE, Term::TRUE]),
            (Head::Equal, &[left, right]) => {
                atom = self.bank.make(Head::Equal, &[left.min(right), left.max(right)]);
            }
            (Head::Symbol(symbol), args) => {
                // A definition is away while its body is read, so that a circular one ends.
                if let Some([head, body]) = self.definitions.remove(&symbol) {
                    let values = self.bank.args(head).iter().copied().zip(args.iter().copied());
                    let outer = std::mem::replace(&mut self.values, values.collect());
                    let forms = self.forms(Signed::asserted(body));
                    self.values = outer;
                    self.definitions.insert(symbol, [head, body]);
                    return forms;
                }
                if let Some(&sign) = self.weakened.get(&symbol) {
                    return Ok(if sign {
                        [self.bank.not(atom), Term::TRUE]
                    } else {
                        [Term::TRUE, atom]
                    });
                }
            }
            _ => {}
        }
        Ok([self.bank.not(atom), atom])
    }

    fn equivalence(&mut self, formula: Formula) -> Result<Forms, Stop> {
        let left = self.forms(Signed::asserted(self.bank.args(formula)[0]))?;
        let right = self.forms(Signed::asserted(self.bank.args(formula)[1]))?;
        Ok([0, 1].map(|sign| {
            let halves = [0, 1].map(|side| self.join(Head::Or, [left[side], right[side ^ sign]]));
            self.join(Head::And, halves)
        }))
    }

    fn quantified(&mut self, formula: Formula, heads: [Head; 2]) -> Result<Forms, Stop> {
        let (variables, body) = self.bank.binder(formula);
        let mut scope = Vec::new();
        for variable in Args::from_slice(variables) {
            self.depth += 1;
            let name =
                self.bank.variable(FIRST_CANONICAL_VARIABLE + self.depth, self.bank.sort(variable));
            scope.push((variable, name, self.values.insert(variable, name)));
        }
        let mut forms = self.forms(Signed::asserted(body))?;
        for (variable, name, outer) in scope.into_iter().rev() {
            self.depth -= 1;
            self.values.insert(variable, outer.unwrap_or(variable));
            for (form, head) in forms.iter_mut().zip(heads) {
                if *form != Term::TRUE && *form != Term::FALSE {
                    *form = self.bank.quantify(head, &[name], *form);
                }
            }
        }
        Ok(forms)
    }

    /// Takes a whole nest of one connective at once, as flattening it level by level is quadratic.
    fn connective(&mut self, formula: Formula) -> Result<Forms, Stop> {
        let mut pending = vec![Signed::asserted(formula)];
        let (shape, mut operands) = (pending[0].shape(self.bank), Vec::new());
        while let Some(next) = pending.pop() {
            if [shape, Shape::Negation].contains(&next.shape(self.bank)) {
                pending.extend(next.operands(self.bank));
            } else {
                operands.push(self.forms(next)?);
            }
        }
        let heads = match shape {
            Shape::Negation => return Ok(operands[0]),
            Shape::Conjunction => [Head::Or, Head::And],
            _ => [Head::And, Head::Or],
        };
        Ok([0, 1].map(|sign| self.join(heads[sign], operands.iter().map(|forms| forms[sign]))))
    }

    fn join(&mut self, head: Head, operands: impl IntoIterator<Item = Formula>) -> Formula {
        let neutral = self.bank.junction(head, &[]);
        let mut flat = Args::new();
        for operand in operands.into_iter().filter(|&operand| operand != neutral) {
            match self.bank.head(operand) {
                Head::True | Head::False => return operand,
                inner if inner == head => flat.extend_from_slice(self.bank.args(operand)),
                _ => flat.push(operand),
            }
        }
        self.budget.charge(flat.len() as u64);
        flat.sort_unstable();
        flat.dedup();
        self.bank.junction(head, &flat)
    }
}

/// The symbol of a term whose arguments are distinct variables.
pub fn pattern(bank: &Bank, term: Term) -> Option<Symbol> {
    let Head::Symbol(symbol) = bank.head(term) else { return None };
    let args = bank.args(term);
    let is_linear = args.iter().all(|&arg| bank.is_variable(arg))
        && free_variables(bank, term).len() == args.len();
    is_linear.then_some(symbol)
}

/// What [`Rule::Miniscope`](crate::evidence::Rule::Miniscope) makes of a formula: the variables go
/// inwards one by one, the innermost first.
pub fn miniscoped(bank: &mut Bank, formula: Formula) -> Formula {
    match bank.head(formula) {
        Head::And | Head::Or => deep(|| bank.map_args(formula, miniscoped)),
        quantifier @ (Head::Forall | Head::Exists) => {
            let (variables, body) = bank.binder(formula);
            let variables = Args::from_slice(variables);
            let body = deep(|| miniscoped(bank, body));
            variables.iter().rfold(body, |body, &variable| sink(bank, quantifier, variable, body))
        }
        _ => formula,
    }
}

/// A formula that is equivalent to `body` under the quantifier.
fn sink(bank: &mut Bank, quantifier: Head, variable: Term, body: Formula) -> Formula {
    let is_free = |formula: &Formula| free_variables(bank, *formula).contains(&variable);
    if !is_free(&body) {
        return body;
    }
    let (head, operands) = (bank.head(body), Args::from_slice(subformulas(bank, body)));
    let (with, without): (Args, Args) = operands.iter().copied().partition(is_free);
    match (quantifier, head) {
        (Head::Forall, Head::Or) | (Head::Exists, Head::And) if with.len() > 1 => {
            let scope = bank.make(head, &with);
            let scope = bank.quantify(quantifier, &[variable], scope);
            bank.junction(head, &[&without[..], &[scope]].concat())
        }
        (_, Head::And | Head::Or) | (Head::Forall, Head::Forall) | (Head::Exists, Head::Exists) => {
            let sunk = operands.iter().map(|&part| deep(|| sink(bank, quantifier, variable, part)));
            let sunk: Args = sunk.collect();
            with_subformulas(bank, body, &sunk)
        }
        _ => bank.quantify(quantifier, &[variable], body),
    }
}
