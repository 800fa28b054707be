//! Model-based theory combination (de Moura and Bjørner, 2008).
//!
//! The arrangement of the shared numbers is read off the simplex's solution. Two terms with one
//! value need an equation only if a function tells them apart, so only those are split on.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::classes::Classes;
use super::encode::is_application;
use super::lemmas::{Lemmas, equal};
use super::{ENode, axioms};
use crate::evidence::Schema;
use crate::logic::{Bank, Formula, Head, Literal, Op, SymbolKind};

/// Makes each function give one result for arguments with the same values.
pub fn check_functions(classes: &Classes, bank: &mut Bank, lemmas: &mut Lemmas) {
    let mut applications = FxHashMap::default();
    for (node, term) in classes.nodes() {
        // Equal arrays need no common class, unless extensionality asks for it.
        let gives_array = matches!(bank.op(term), Some(Op::Store | Op::ConstantArray));
        if !is_application(bank, term) || gives_array {
            continue;
        }
        let keys: SmallVec<[ENode; 4]> =
            classes.args(node).iter().map(|&it| classes.key(it)).collect();
        let first = *applications.entry((bank.head(term), keys)).or_insert(node);
        if classes.key(first) != classes.key(node) {
            for (&one, &other) in classes.args(first).iter().zip(classes.args(node)) {
                classes.join(one, other, bank, lemmas);
            }
        }
    }
}

/// Makes a long `distinct` have the value that it is assigned.
pub fn check_distinct(classes: &Classes, literal: Literal, bank: &mut Bank, lemmas: &mut Lemmas) {
    let distinct: Formula = literal.atom();
    let mut firsts = FxHashMap::default();
    let mut collisions = Vec::new();
    for &term in bank.args(distinct) {
        let key = classes.key(classes.node(term).expect("its arguments are shared"));
        collisions.extend(firsts.insert(key, term).map(|other| (term, other)));
    }
    if literal.is_positive() {
        for (one, other) in collisions {
            lemmas.add(Schema::Connective, [!literal, !equal(bank, one, other)]);
        }
    } else if collisions.is_empty() {
        let equations = axioms::disequations(bank, distinct).into_iter().map(|it| !it);
        lemmas.add(Schema::Connective, equations.chain([!literal]));
    }
}

/// Keeps distinct objects in different classes.
pub fn check_objects(classes: &Classes, bank: &mut Bank, lemmas: &mut Lemmas) {
    let mut objects = FxHashMap::default();
    for (node, term) in classes.nodes() {
        if let Head::Symbol(symbol) = bank.head(term)
            && bank.declaration(symbol).kind == SymbolKind::Distinct
            && let Some(other) = objects.insert(classes.graph.root(node), term)
        {
            lemmas.add(Schema::Connective, [!equal(bank, term, other)]);
        }
    }
}
