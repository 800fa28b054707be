//! The rules for quantified formulas that are atoms of clauses.
//!
//! A *universal literal* asserts `![X]: f` or denies `?[X]: f`. Its *body* is the literal of `f`
//! with the same sign. That it implies its body is an axiom of the connectives.

use rustc_hash::FxHashMap;

use super::formula::{free_variables, is_quantified};
use super::symbols::UsedSymbols;
use super::{Cited, Outcome, require};
use crate::logic::{Args, Bank, Formula, Head, Literal, Op, Term};
use crate::runtime::budget::Budget;
use crate::runtime::deep;

/// See [`crate::evidence::Rule::Instance`].
pub fn check_instance(
    bank: &mut Bank,
    premise: Cited,
    conclusion: Formula,
    budget: &mut Budget,
) -> Outcome {
    let literals = clause(bank, premise.formula)?;
    let expected = substitute(bank, &literals, premise.bindings, budget)?;
    require(clause(bank, conclusion)? == expected, "it is not that instance of its parent")
}

/// See [`crate::evidence::Rule::Generalize`].
pub fn check_generalization(bank: &mut Bank, premise: Formula, conclusion: Formula) -> Outcome {
    let mut literals = clause(bank, conclusion)?;
    let (variables, body) = open(bank, literals.first().copied())?;
    let mut free = literals[1..].iter().flat_map(|it| free_variables(bank, it.atom()));
    require(!free.any(|it| variables.contains(&it)), "another literal has the variable")?;
    literals[0] = body;
    require(clause(bank, premise)? == literals, "its parent does not have the body in its place")
}

/// See [`crate::evidence::Rule::Witness`].
pub fn check_witness(
    bank: &mut Bank,
    symbols: &mut UsedSymbols,
    premise: Cited,
    conclusion: Formula,
    budget: &mut Budget,
) -> Outcome {
    let literals = clause(bank, conclusion)?;
    let (variables, body) = open(bank, literals.first().copied())?;
    require(free_variables(bank, conclusion).is_empty(), "it has a free variable")?;
    let bound = premise.bindings.iter().map(|binding| binding.0);
    require(bound.eq(variables), "it does not bind just the quantifier's variables")?;
    symbols.mention(bank, literals[0].atom());
    for &(_, witness) in premise.bindings {
        symbols.introduce(bank, witness)?;
    }
    let expected = substitute(bank, &[!body], premise.bindings, budget)?;
    require(literals[1..] == expected, "it does not deny the body at the witnesses")
}

fn clause(bank: &Bank, formula: Formula) -> Outcome<Vec<Literal>> {
    Ok(bank.as_clause(formula).ok_or("a formula of the step is not a clause")?)
}

fn statement(bank: &Bank, literal: Literal) -> Formula {
    let atom = literal.atom();
    if bank.op(atom) == Some(Op::Holds) { bank.args(atom)[0] } else { atom }
}

/// The literal of a formula, with the sign of another literal.
fn like(bank: &mut Bank, other: Literal, formula: Formula) -> Literal {
    let literal = bank.literal_of(formula);
    if other.is_positive() { literal } else { !literal }
}

/// The variables and the body of a universal literal.
fn open(bank: &mut Bank, literal: Option<Literal>) -> Outcome<(Args, Literal)> {
    let literal = literal.ok_or("the clause is empty")?;
    let head = if literal.is_positive() { Head::Forall } else { Head::Exists };
    let formula = statement(bank, literal);
    require(bank.head(formula) == head, "its first literal is not universal")?;
    let (variables, body) = bank.binder(formula);
    Ok((Args::from_slice(variables), like(bank, literal, body)))
}

fn substitute(
    bank: &mut Bank,
    literals: &[Literal],
    bindings: &[(Term, Term)],
    budget: &mut Budget,
) -> Outcome<Vec<Literal>> {
    let fits =
        |&(it, term): &(Term, Term)| bank.is_variable(it) && bank.sort(it) == bank.sort(term);
    require(bindings.iter().all(fits), "a variable is bound to a term of another sort")?;
    let mut done = bindings.iter().copied().collect();
    let instance = |&literal: &Literal| {
        let formula = replace(bank, statement(bank, literal), bindings, &mut done, budget)?;
        Ok(like(bank, literal, formula))
    };
    literals.iter().map(instance).collect()
}

/// Replaces the free occurrences of variables. It fails where a quantifier would capture a value.
fn replace(
    bank: &mut Bank,
    term: Term,
    bindings: &[(Term, Term)],
    done: &mut FxHashMap<Term, Term>,
    budget: &mut Budget,
) -> Outcome<Term> {
    budget.spend(5)?;
    if let Some(&result) = done.get(&term) {
        return Ok(result);
    } else if bank.is_ground(term) || bank.is_variable(term) {
        return Ok(term);
    }
    let mut args = Args::from_slice(bank.args(term));
    if is_quantified(bank, term) {
        let free = free_variables(bank, term);
        let inner: Vec<_> = bindings.iter().copied().filter(|it| free.contains(&it.0)).collect();
        let (body, variables) = args.split_last_mut().expect("a quantifier has a body");
        let mut incoming = inner.iter().flat_map(|it| free_variables(bank, it.1));
        require(!incoming.any(|it| variables.contains(&it)), "a quantifier captures a variable")?;
        if !inner.is_empty() {
            let done = &mut inner.iter().copied().collect();
            *body = deep(|| replace(bank, *body, &inner, done, budget))?;
        }
    } else {
        for arg in &mut args {
            *arg = deep(|| replace(bank, *arg, bindings, done, budget))?;
        }
    }
    let result = bank.make(bank.head(term), &args);
    done.insert(term, result);
    Ok(result)
}
