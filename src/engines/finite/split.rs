//! Splitting: `C(x, y) | D(y, z)` becomes `C(x, y) | s(y)` and `~s(y) | D(y, z)`.
//!
//! The variable with the fewest neighbours is split off first, as in minimum-degree elimination.
//! `s` says that some instance of `C` is false, so clauses with the same `C` share it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flat::{Constraint, FlatClause, FlatLiteral, Relation, RelationId, Tuple};
use crate::runtime::budget::{Budget, Stop};

pub struct Splitter<'a> {
    relations: &'a mut Vec<Relation>,
    /// By `C` and the arguments of `s`: `s`, and the clause `C | s`.
    pieces: FxHashMap<(FlatClause, Tuple), (RelationId, Rc<FlatClause>)>,
}

impl<'a> Splitter<'a> {
    pub fn new(relations: &'a mut Vec<Relation>) -> Self {
        Self { relations, pieces: FxHashMap::default() }
    }

    pub fn split(&mut self, whole: FlatClause, budget: &mut Budget) -> Result<Constraint, Stop> {
        let (mut rest, mut pieces) = (whole.clone(), Vec::new());
        while let Some(variable) = least_connected(&rest, budget)? {
            let (inside, mut outside): (Vec<_>, Vec<_>) =
                rest.literals.iter().cloned().partition(|literal| literal.args.contains(&variable));
            let (piece, originals) = renumbered(&rest, inside);
            let is_shared = |&variable: &u32| {
                let original = originals[variable as usize];
                piece.variables[variable as usize].value.is_none()
                    && outside.iter().any(|literal| literal.args.contains(&original))
            };
            let shared: Tuple = (0..originals.len() as u32).filter(is_shared).collect();
            let args = shared.iter().map(|&variable| originals[variable as usize]).collect();
            let (relation, piece) = self.name(piece, shared);
            pieces.push(piece);
            outside.push(FlatLiteral { relation: Some(relation), positive: false, args });
            rest = renumbered(&rest, outside).0;
        }
        if !pieces.is_empty() {
            pieces.push(Rc::new(rest));
        }
        Ok(Constraint { whole, pieces })
    }

    fn name(&mut self, piece: FlatClause, args: Tuple) -> (RelationId, Rc<FlatClause>) {
        let named = self.pieces.entry((piece, args)).or_insert_with_key(|key| {
            let (mut piece, args) = key.clone();
            let relation = RelationId::new(self.relations.len());
            let sorts = args.iter().map(|&arg| piece.variables[arg as usize].sort).collect();
            self.relations.push(Relation::new(sorts, false, None));
            piece.literals.push(FlatLiteral { relation: Some(relation), positive: true, args });
            (relation, Rc::new(piece))
        });
        named.clone()
    }
}

/// The variable that shares a literal with the fewest others, unless that is all of them.
fn least_connected(clause: &FlatClause, budget: &mut Budget) -> Result<Option<u32>, Stop> {
    let count = clause.variables.len();
    let mut occurrences = vec![Vec::new(); count];
    for literal in &clause.literals {
        budget.spend(10 + (literal.args.len() as u64).pow(2) / 4)?;
        literal.args.iter().for_each(|&arg| occurrences[arg as usize].push(&literal.args));
    }
    let is_free = |variable: &u32| clause.variables[*variable as usize].value.is_none();
    let free = (0..count as u32).filter(is_free);
    let mut stamps = vec![u32::MAX; count];
    let degrees = free.clone().map(|variable| {
        let is_new =
            |arg: &u32| std::mem::replace(&mut stamps[*arg as usize], variable) != variable;
        let neighbours = occurrences[variable as usize].iter().copied().flatten().copied();
        (neighbours.filter(is_free).filter(is_new).count(), variable)
    });
    Ok(degrees.min().filter(|&(degree, _)| degree < free.count()).map(|(_, variable)| variable))
}

/// The clause of these literals, with its variables in order of occurrence, and their old numbers.
fn renumbered(source: &FlatClause, mut literals: Vec<FlatLiteral>) -> (FlatClause, Vec<u32>) {
    let (mut numbers, mut originals) = (vec![None; source.variables.len()], Vec::new());
    for arg in literals.iter_mut().flat_map(|literal| &mut literal.args) {
        *arg = *numbers[*arg as usize].get_or_insert_with(|| {
            originals.push(*arg);
            originals.len() as u32 - 1
        });
    }
    let variables = originals.iter().map(|&old| source.variables[old as usize]).collect();
    (FlatClause { variables, literals }, originals)
}
