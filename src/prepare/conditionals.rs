//! Horn clauses that are encoded as equations (Claessen and Smallbone, 2018), turned back into clauses.
//!
//! With `if(X, X, Y, Z) = Y`, the equation `if(s, t, u, v) = w` says that `s = t` implies `u = w`. An
//! atom is an equation `p(..) = true`, and a conjunction in the goal is an equation between tuples.
//! The clauses follow from the equations, but not the reverse.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::clauses::equation;
use super::{Clause, Origin, Preparer};
use crate::evidence::{Premise, Rule, StepId};
use crate::logic::{Args, Bank, Formula, Head, Literal, Sort, Symbol, SymbolKind, Term};
use crate::runtime::budget::Stop;

/// The left side of the formula, if that is `if(X, X, Y, Z) = Y`.
fn conditional(bank: &Bank, formula: Formula) -> Option<Term> {
    let [left, right] = equation(bank, formula)?;
    [(left, right), (right, left)].into_iter().find_map(|(head, value)| {
        let [x, again, y, z] = *bank.args(head) else { return None };
        let is_general =
            [x, y, z].iter().all(|&it| bank.is_variable(it)) && x != y && x != z && y != z;
        (is_general && x == again && y == value).then_some(head)
    })
}

/// Where a function symbol occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    /// Only at the top of equations with this constant.
    Predicate(Term),
    /// Only at the top of both sides of disequations.
    Tuple,
    Other,
}

/// A predicate that stands for `f(variables) = true`.
struct Predicate {
    symbol: Symbol,
    variables: Args,
    /// The clauses that lead from a negative and from a positive equation to its literal.
    steps: [StepId; 2],
}

impl Preparer<'_> {
    pub(super) fn decode(&mut self) -> Result<(), Stop> {
        let mut conditionals = FxHashMap::default();
        for clause in std::mem::take(&mut self.clauses) {
            match conditional(&self.bank, self.formula(clause.step)) {
                Some(head) => drop(conditionals.insert(self.bank.head(head), (head, clause.step))),
                None => self.clauses.push(clause),
            }
        }
        if conditionals.is_empty() {
            return Ok(());
        }
        self.completeness.lose();
        self.replace_literals(|this, literal, premises| {
            this.split_conditional(literal, &conditionals, premises)
        })?;
        let usages = self.usages();
        self.replace_literals(|this, literal, _| this.split_tuples(literal, &usages))?;
        let mut predicates = FxHashMap::default();
        for (function, usage) in self.usages() {
            if let Usage::Predicate(truth) = usage {
                predicates.insert(Head::Symbol(function), self.add_predicate(function, truth));
            }
        }
        self.replace_literals(|this, literal, premises| {
            this.as_atom(literal, &predicates, premises)
        })
    }

    /// `change` gives the literals that one implies, if they differ from it, and cites its reasons.
    fn replace_literals(
        &mut self,
        change: impl Fn(&mut Self, Literal, &mut Vec<Premise>) -> Option<Vec<Literal>>,
    ) -> Result<(), Stop> {
        for clause in std::mem::take(&mut self.clauses) {
            let Clause { step, goal, distance, .. } = clause;
            let (mut literals, mut premises) = (Vec::new(), vec![step.into()]);
            for &literal in &clause.literals {
                literals.extend(change(self, literal, &mut premises).unwrap_or(vec![literal]));
            }
            self.budget.spend(20 * literals.len() as u64)?;
            if literals[..] == *clause.literals {
                self.clauses.push(clause);
            } else {
                let step = self.infer(&literals, "decode", premises);
                self.add_clause(literals, step, Origin { goal, distance })?;
            }
        }
        Ok(())
    }

    fn equality(&mut self, sides: [Term; 2], is_positive: bool) -> Literal {
        Literal::new(self.bank.make(Head::Equal, &sides), is_positive)
    }

    fn split_conditional(
        &mut self,
        literal: Literal,
        conditionals: &FxHashMap<Head, (Term, StepId)>,
        premises: &mut Vec<Premise>,
    ) -> Option<Vec<Literal>> {
        let mut sides = equation(&self.bank, literal.atom()).filter(|_| literal.is_positive())?;
        let mut literals = Vec::new();
        for side in &mut sides {
            while let Some(&(head, step)) = conditionals.get(&self.bank.head(*side)) {
                let args = Args::from_slice(self.bank.args(*side));
                let bindings = [0, 2, 3].map(|at| (self.bank.args(head)[at], args[at]));
                premises.push(Premise { step, bindings: bindings.into() });
                literals.push(self.equality([args[0], args[1]], false));
                *side = args[2];
            }
        }
        literals.push(self.equality(sides, true));
        Some(literals)
    }

    fn split_tuples(
        &mut self,
        literal: Literal,
        usages: &BTreeMap<Symbol, Usage>,
    ) -> Option<Vec<Literal>> {
        let [left, right] = equation(&self.bank, literal.atom())?;
        let Head::Symbol(symbol) = self.bank.head(left) else { return None };
        let [left, right] = [left, right].map(|side| Args::from_slice(self.bank.args(side)));
        let pairs = left.into_iter().zip(right);
        (usages[&symbol] == Usage::Tuple)
            .then(|| pairs.map(|it| self.equality(it.into(), false)).collect())
    }

    fn usages(&self) -> BTreeMap<Symbol, Usage> {
        let (bank, mut usages) = (&self.bank, BTreeMap::new());
        let mut note = |term, usage| {
            if let Head::Symbol(symbol) = bank.head(term) {
                let known = usages.entry(symbol).or_insert(usage);
                *known = if *known == usage { usage } else { Usage::Other };
            }
        };
        for literal in self.clauses.iter().flat_map(|clause| &clause.literals) {
            let mut inner = bank.args(literal.atom()).to_vec();
            if let Some([left, right]) = equation(bank, literal.atom()) {
                inner = [bank.args(left), bank.args(right)].concat();
                for (side, other) in [(left, right), (right, left)] {
                    let is_constant = |term| bank.is_ground(term) && bank.args(term).is_empty();
                    note(
                        side,
                        match () {
                            _ if is_constant(side) => Usage::Other,
                            _ if is_constant(other) => Usage::Predicate(other),
                            _ if bank.head(side) == bank.head(other) && !literal.is_positive() => {
                                Usage::Tuple
                            }
                            _ => Usage::Other,
                        },
                    );
                }
            }
            for term in inner {
                bank.walk(term, |term| {
                    note(term, Usage::Other);
                    true
                });
            }
        }
        usages
    }

    fn add_predicate(&mut self, function: Symbol, truth: Term) -> Predicate {
        let sorts = self.bank.declaration(function).args.clone();
        let variables: Args =
            (0..).zip(&sorts).map(|(at, &it)| self.bank.variable(at, it)).collect();
        let symbol = self.bank.fresh_symbol(SymbolKind::Defined, &sorts, Sort::BOOL);
        let [atom, term] = [symbol, function].map(|it| self.bank.apply(it, &variables));
        let body = self.bank.make(Head::Equal, &[term, truth]);
        let definition = self.define(Head::Iff, atom, body);
        let steps = [false, true].map(|sign| {
            let clause =
                self.bank.clause_formula(&[Literal::new(atom, sign), Literal::new(body, !sign)]);
            self.derivation.derive(clause, Rule::Clausify, definition)
        });
        Predicate { symbol, variables, steps }
    }

    fn as_atom(
        &mut self,
        literal: Literal,
        predicates: &FxHashMap<Head, Predicate>,
        premises: &mut Vec<Premise>,
    ) -> Option<Vec<Literal>> {
        let mut sides = equation(&self.bank, literal.atom())?.into_iter();
        let (term, predicate) =
            sides.find_map(|it| Some((it, predicates.get(&self.bank.head(it))?)))?;
        let args = Args::from_slice(self.bank.args(term));
        let bindings = predicate.variables.iter().copied().zip(args.iter().copied()).collect();
        premises
            .push(Premise { step: predicate.steps[usize::from(literal.is_positive())], bindings });
        Some(vec![Literal::new(self.bank.apply(predicate.symbol, &args), literal.is_positive())])
    }
}
