//! Algebraic datatypes (Barrett, Shikanian and Tinelli, 2007).
//!
//! A constructor term comes with the values of its selectors and testers, so congruence gives
//! injectivity and clashes. A class without a constructor is split into cases only if a selector or
//! a tester asks about it, or its datatype is not recursive and so may have too few values.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::lemmas::{Clause, Lemmas, atom, equal};
use super::{ENode, values};
use crate::evidence::Schema;
use crate::logic::{Args, Bank, Literal, Op, Term};

/// With more constructors than this, clashes are found at the final check.
const MAX_EAGER_TESTERS: usize = 8;

/// The clauses for a new constructor term or tester.
pub fn define(bank: &mut Bank, term: Term, lemmas: &mut Lemmas) {
    match bank.op(term) {
        Some(Op::Constructor(constructor)) => {
            for (field, value) in (0..).zip(Args::from_slice(bank.args(term))) {
                let selected = bank.operate(Op::Selector { constructor, field }, &[term]);
                lemmas.add(Schema::Datatype, [equal(bank, selected, value)]);
            }
            let count = bank.constructors(bank.sort(term)).len();
            let testers = if count <= MAX_EAGER_TESTERS { 0..count as u32 } else { 0..0 };
            testers.for_each(|tester| test_constructor(bank, tester, term, lemmas));
        }
        Some(Op::Tester(constructor)) => {
            let tested = bank.args(term)[0];
            if matches!(bank.op(tested), Some(Op::Constructor(_))) {
                if bank.constructors(bank.sort(tested)).len() > MAX_EAGER_TESTERS {
                    test_constructor(bank, constructor, tested, lemmas);
                }
                return;
            }
            let sort = bank.sort(tested);
            let selectors = bank.constructors(sort)[constructor as usize].selectors.clone();
            let fields: Args = selectors.iter().map(|&it| bank.apply(it, &[tested])).collect();
            let rebuilt = bank.operate_into(Op::Constructor(constructor), &fields, sort);
            lemmas.add(Schema::Datatype, [Literal::new(term, false), equal(bank, tested, rebuilt)]);
        }
        _ => unreachable!("it is a constructor or a tester"),
    }
}

/// The value of a tester on a constructor term.
fn test_constructor(bank: &mut Bank, tester: u32, term: Term, lemmas: &mut Lemmas) {
    let test = bank.operate(Op::Tester(tester), &[term]);
    let holds = bank.op(term) == Some(Op::Constructor(tester));
    lemmas.add(Schema::Datatype, [Literal::new(test, holds)]);
}

/// By class: a constructor term of it.
pub type Constructors = BTreeMap<ENode, ENode>;

/// Finds clashes and cycles, and if there are none, the classes to split.
pub fn check(classes: &Classes, bank: &mut Bank, lemmas: &mut Lemmas) -> Constructors {
    let (operations, before) = (classes.operations(bank), lemmas.len());
    let mut constructors = Constructors::new();
    for &(node, op) in &operations {
        if let Op::Constructor(index) = op {
            let first = classes.term(*constructors.entry(classes.key(node)).or_insert(node));
            if bank.op(first) != Some(op) {
                test_constructor(bank, index, first, lemmas);
                test_constructor(bank, index, classes.term(node), lemmas);
            }
        }
    }
    // By class: the term to split on.
    let mut open = BTreeMap::new();
    for &(node, op) in &operations {
        let (Op::Tester(_) | Op::Selector { .. }) = op else { continue };
        let argument = classes.args(node)[0];
        match (constructors.get(&classes.key(argument)).map(|&it| classes.term(it)), op) {
            (None, _) => drop(open.insert(classes.key(argument), classes.term(argument))),
            (Some(term), Op::Tester(index)) => {
                let holds = bank.op(term) == Some(Op::Constructor(index));
                if classes.graph.value(node) == Some(!holds) {
                    test_constructor(bank, index, term, lemmas);
                }
            }
            (Some(_), _) => {}
        }
    }
    lemmas.clauses.extend(cycle(classes, &constructors, bank).map(|it| (Schema::Datatype, it)));
    if lemmas.len() > before {
        return constructors;
    }
    let mut is_flat = FxHashMap::default();
    for (node, term) in classes.nodes() {
        let sort = bank.sort(term);
        let is_flat = *is_flat.entry(sort).or_insert_with(|| {
            !bank.constructors(sort).is_empty() && values::recursive_field(bank, sort).is_none()
        });
        if is_flat && !constructors.contains_key(&classes.key(node)) {
            open.entry(classes.key(node)).or_insert(term);
        }
    }
    for term in open.into_values() {
        let count = bank.constructors(bank.sort(term)).len() as u32;
        let cases: Clause =
            (0..count).map(|index| atom(bank, Op::Tester(index), &[term])).collect();
        lemmas.add(Schema::Datatype, cases);
    }
    constructors
}

/// The clause against a class that lies below itself: each of its equations says that an argument
/// of one constructor term is the next.
fn cycle(classes: &Classes, constructors: &Constructors, bank: &mut Bank) -> Option<Clause> {
    // By class: whether it is still on the path.
    let mut visited = FxHashMap::default();
    for (&start, &term) in constructors {
        // Constructor terms, and how many of their arguments have been followed.
        let mut path = Vec::new();
        visited.entry(start).or_insert_with(|| (path.push((term, 0)), true).1);
        while let Some((term, followed)) = path.last_mut() {
            let Some(&argument) = classes.args(*term).get(*followed) else {
                visited.insert(classes.key(*term), false);
                path.pop();
                continue;
            };
            *followed += 1;
            let class = classes.key(argument);
            let Some(&next) = constructors.get(&class) else { continue };
            match visited.get(&class) {
                Some(false) => {}
                None => {
                    visited.insert(class, true);
                    path.push((next, 0));
                }
                Some(true) => {
                    let cycle = &path[path.iter().position(|&(term, _)| term == next)?..];
                    let steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
                    let denial =
                        |(&(term, followed), &(next, _)): (&(ENode, usize), &(ENode, usize))| {
                            let argument = classes.args(term)[followed - 1];
                            !equal(bank, classes.term(argument), classes.term(next))
                        };
                    return Some(steps.map(denial).collect());
                }
            }
        }
    }
    None
}
