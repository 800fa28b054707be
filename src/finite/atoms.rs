//! Ground atoms, and the variables that stand for them in the solver.
//!
//! An atom gets its variable when a clause first mentions it. Until then it is false, so a relation
//! may have any number of tuples.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::flat::{Relation, RelationId, Tuple, tuples};
use crate::evidence::Model;
use crate::logic::{Bank, Sort};
use crate::sat::{Config, Solver, Var};

/// The atoms of relations are found by position while that takes at most this many words in all.
const DENSE_WORDS: u64 = 1 << 23;
const ABSENT: Var = Var(u32::MAX);

/// The atoms of one relation, in order of creation.
#[derive(Default)]
pub struct Extent {
    pub vars: Vec<Var>,
    elements: Vec<u32>,
    limits: Tuple,
    /// By the tuple's place in lexicographic order; empty if `sparse` is in use.
    dense: Vec<Var>,
    /// Indexes into `vars`.
    sparse: HashTable<u32>,
}

impl Extent {
    pub fn tuple(&self, row: u32) -> &[u32] {
        &self.elements[row as usize * self.limits.len()..][..self.limits.len()]
    }

    #[inline]
    fn place(&self, tuple: &[u32]) -> usize {
        tuple.iter().zip(&self.limits).fold(0, |place, (&e, &limit)| place * limit + e) as usize
    }

    #[inline]
    pub fn find(&self, tuple: &[u32]) -> Option<Var> {
        if !self.dense.is_empty() {
            return Some(self.dense[self.place(tuple)]).filter(|&var| var != ABSENT);
        }
        let row = self.sparse.find(FxBuildHasher.hash_one(tuple), |&row| self.tuple(row) == tuple);
        row.map(|&row| self.vars[row as usize])
    }

    fn insert(&mut self, tuple: &[u32], var: Var) {
        if self.dense.is_empty() {
            let of_row = |&row: &u32| &self.elements[row as usize * tuple.len()..][..tuple.len()];
            let (hash, row) = (FxBuildHasher.hash_one(tuple), self.vars.len() as u32);
            self.sparse.insert_unique(hash, row, |row| FxBuildHasher.hash_one(of_row(row)));
        } else {
            let place = self.place(tuple);
            self.dense[place] = var;
        }
        self.vars.push(var);
        self.elements.extend_from_slice(tuple);
    }
}

pub struct Atoms<'a> {
    pub relations: &'a [Relation],
    /// By sort.
    pub sizes: &'a [u32],
    pub solver: Solver,
    /// By relation.
    pub extents: Vec<Extent>,
    /// By variable: the relation and the row of its atom, if it stands for one.
    pub owners: Vec<Option<(RelationId, u32)>>,
}

impl<'a> Atoms<'a> {
    pub fn new(relations: &'a [Relation], sizes: &'a [u32], config: Config) -> Self {
        let mut room = DENSE_WORDS;
        let extent = |relation: &Relation| {
            let count = tuples(relation.sorts.iter().copied(), sizes);
            let dense = if count <= room / 8 { count } else { 0 };
            room -= dense;
            let limits = relation.sorts.iter().map(|sort| sizes[sort.index()]).collect();
            Extent { limits, dense: vec![ABSENT; dense as usize], ..Extent::default() }
        };
        let extents = relations.iter().map(extent).collect();
        Self { relations, sizes, solver: Solver::new(config), extents, owners: Vec::new() }
    }

    /// The number of elements at each position of the relation.
    pub fn limits(&self, relation: RelationId) -> Tuple {
        self.extents[relation.index()].limits.clone()
    }

    #[inline]
    pub fn intern(&mut self, relation: RelationId, tuple: &[u32]) -> Var {
        self.extents[relation.index()].find(tuple).unwrap_or_else(|| self.create(relation, tuple))
    }

    fn create(&mut self, relation: RelationId, tuple: &[u32]) -> Var {
        let (var, extent) = (self.solver.new_var(), &mut self.extents[relation.index()]);
        self.owners.resize(var.index(), None);
        self.owners.push(Some((relation, extent.vars.len() as u32)));
        extent.insert(tuple, var);
        var
    }

    /// Whether the atom is true in the candidate model.
    #[inline]
    pub fn holds(&self, relation: RelationId, tuple: &[u32]) -> bool {
        self.extents[relation.index()].find(tuple).is_some_and(|var| self.is_true(var))
    }

    #[inline]
    pub fn is_true(&self, var: Var) -> bool {
        self.solver.trail().is_true(var.lit(true))
    }

    /// The candidate model over the inferred sorts, with the elements that `rename` keeps, under
    /// their new numbers.
    pub fn model(&self, bank: &Bank, rename: impl Fn(Sort, u32) -> Option<u32>) -> Model {
        let kept =
            |(sort, &size)| (0..size).filter_map(|e| rename(Sort::new(sort), e)).count() as u32;
        let sizes = self.sizes.iter().enumerate().map(kept).collect();
        let mut model = Model { sizes, tables: vec![Default::default(); bank.symbol_count()] };
        for (relation, extent) in self.relations.iter().zip(&self.extents) {
            let Some(symbol) = relation.symbol else { continue };
            for (row, _) in (0..).zip(&extent.vars).filter(|(_, var)| self.is_true(**var)) {
                let renamed =
                    relation.sorts.iter().zip(extent.tuple(row)).map(|(&s, &e)| rename(s, e));
                if let Some(mut args) = renamed.collect::<Option<Tuple>>() {
                    let value = if relation.is_function { args.pop() } else { None };
                    model.tables[symbol.index()].set(&args, value.unwrap_or(1));
                }
            }
        }
        model
    }
}
