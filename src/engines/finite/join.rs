//! The instances of a clause that the candidate model violates, found as a database join.
//!
//! A negative literal is false only on a true atom, so it generates values from an index. Variables
//! that no negative literal reaches run through their domain. A step that fails reports the earlier
//! steps that are to blame, and the search jumps back over all others.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::Atoms;
use super::flat::{FlatClause, FlatLiteral, RelationId, Tuple};
use super::plan::{Action, Blame, Planner, Step, bit};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// A join may report one violation for this many of its ticks, whatever its limit. Otherwise each
/// small batch would pay again for passing over the instances that hold.
const TICKS_PER_VIOLATION: u64 = 150;

/// The rows of a relation, true or not, by the hash of their elements at some positions.
struct Index {
    relation: RelationId,
    positions: Tuple,
    rows: FxHashMap<u64, Tuple>,
    /// How many rows it has seen.
    length: u32,
}

impl Index {
    fn key(&self, element: impl Fn(usize) -> u32) -> u64 {
        let elements: Tuple = self.positions.iter().map(|&at| element(at as usize)).collect();
        FxBuildHasher.hash_one(&elements[..])
    }
}

pub struct Joiner {
    indexes: Vec<Index>,
    index_ids: FxHashMap<(RelationId, Tuple), usize>,
    /// By variable of the solver: its value in the last candidate.
    values: Vec<bool>,
    /// By relation: how many of its atoms are true, and the rounds in which one last became false
    /// and true.
    populations: Vec<u32>,
    changes: Vec<[u64; 2]>,
    /// By constraint: the round in which it was last found to hold, or 0.
    verified: Vec<u64>,
    round: u64,
}

impl Joiner {
    pub fn new(atoms: &Atoms, constraints: usize) -> Self {
        let (populations, changes) = atoms.relations.iter().map(|_| (0, [0; 2])).unzip();
        Self {
            indexes: Vec::new(),
            index_ids: FxHashMap::default(),
            values: Vec::new(),
            populations,
            changes,
            verified: vec![0; constraints],
            round: 0,
        }
    }

    /// Takes note of a new candidate model.
    pub fn refresh(&mut self, atoms: &mut Atoms) {
        self.round += 1;
        self.values.resize(atoms.owners.len(), false);
        for lit in atoms.solver.newly_assigned() {
            let (var, value) = (lit.var().index(), lit.is_positive());
            if let Some(&Some((relation, _))) = atoms.owners.get(var)
                && std::mem::replace(&mut self.values[var], value) != value
            {
                let population = &mut self.populations[relation.index()];
                *population = if value { *population + 1 } else { *population - 1 };
                let changes = &mut self.changes[relation.index()];
                changes[usize::from(value)] = self.round;
                if atoms.relations[relation.index()].is_function {
                    *changes = [self.round; 2];
                }
            }
        }
    }

    /// The values of violated instances of the constraint with this index: at most `limit`, or more
    /// if they take long to find.
    pub fn violations(
        &mut self,
        atoms: &Atoms,
        constraint: usize,
        clause: &FlatClause,
        limit: u32,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<u32>>, Stop> {
        let verified = self.verified[constraint];
        let is_weaker = |literal: &FlatLiteral| {
            let changes = literal.relation.map(|relation| self.changes[relation.index()]);
            changes.is_some_and(|changes| changes[usize::from(!literal.positive)] > verified)
        };
        budget.spend(2 + clause.literals.len() as u64)?;
        if verified > 0 && !clause.literals.iter().any(is_weaker) {
            return Ok(Vec::new());
        }
        let steps = Planner::new(atoms, &self.populations, clause).plan(budget)?;
        let index = |step: &Step| match &step.action {
            Action::Match { relation, known, .. } => {
                self.index(atoms, *relation, known.clone(), budget)
            }
            _ => 0,
        };
        let index_ids = steps.iter().map(index).collect();
        let (values, found, indexes) = (clause.start().0, Vec::new(), &self.indexes[..]);
        let mut search = Search {
            atoms,
            indexes,
            index_ids,
            steps: &steps,
            values,
            tuple: Vec::new(),
            found,
            limit,
            start: budget.spent(),
            budget,
        };
        search.run(0)?;
        self.verified[constraint] = if search.found.is_empty() { self.round } else { 0 };
        Ok(search.found)
    }

    fn index(
        &mut self,
        atoms: &Atoms,
        relation: RelationId,
        positions: Tuple,
        budget: &mut Budget,
    ) -> usize {
        let id = *self.index_ids.entry((relation, positions.clone())).or_insert_with(|| {
            self.indexes.push(Index { relation, positions, rows: FxHashMap::default(), length: 0 });
            self.indexes.len() - 1
        });
        let (index, extent) = (&mut self.indexes[id], &atoms.extents[relation.index()]);
        for row in index.length..extent.vars.len() as u32 {
            budget.charge(6);
            let key = index.key(|position| extent.tuple(row)[position]);
            index.rows.entry(key).or_default().push(row);
        }
        index.length = extent.vars.len() as u32;
        id
    }
}

struct Search<'a> {
    atoms: &'a Atoms<'a>,
    indexes: &'a [Index],
    /// By step: the index that it matches in.
    index_ids: Vec<usize>,
    steps: &'a [Step<'a>],
    values: Vec<u32>,
    /// The values of the arguments of one literal.
    tuple: Vec<u32>,
    found: Vec<Vec<u32>>,
    limit: u32,
    /// What the budget had spent before the search.
    start: u64,
    budget: &'a mut Budget,
}

impl Search<'_> {
    /// Returns the steps before `first` whose choices could lead to more violations.
    fn run(&mut self, first: usize) -> Result<Blame, Stop> {
        for (at, step) in self.steps.iter().enumerate().skip(first) {
            match step.action {
                Action::Test(literal) => {
                    self.budget.spend(3 + literal.args.len() as u64 / 2)?;
                    if self.is_true(literal) {
                        return Ok(step.reads);
                    }
                }
                Action::Choose { variable, size } => {
                    return self.branch(at, 0..size, |values, value| {
                        values[variable] = value;
                        true
                    });
                }
                Action::Apply(function, args) => {
                    self.budget.charge(4);
                    self.load(args);
                    let value = self.atoms.value(function, &mut self.tuple);
                    self.values[args[args.len() - 1] as usize] = value;
                }
                Action::Match { args, ref fresh, .. } => {
                    let (atoms, index) = (self.atoms, &self.indexes[self.index_ids[at]]);
                    let extent = &atoms.extents[index.relation.index()];
                    let key = index.key(|position| self.values[args[position] as usize]);
                    let rows = index.rows.get(&key).map_or(&[][..], |rows| rows);
                    self.budget.spend(3 + rows.len() as u64 / 4)?;
                    let rows = rows
                        .iter()
                        .copied()
                        .filter(|&row| atoms.is_true(extent.vars[row as usize]));
                    return self.branch(at, rows, |values, row| {
                        bind(values, args, fresh, extent.tuple(row))
                    });
                }
            }
        }
        self.found.push(self.values.clone());
        let earned = (self.budget.spent() - self.start) / TICKS_PER_VIOLATION;
        Ok(if (self.found.len() as u64) < earned.max(self.limit.into()) { Blame::MAX } else { 0 })
    }

    /// Goes on from step `at` with each of the choices that `take` accepts.
    fn branch(
        &mut self,
        at: usize,
        choices: impl Iterator<Item = u32>,
        take: impl Fn(&mut [u32], u32) -> bool,
    ) -> Result<Blame, Stop> {
        let mut blame = self.steps[at].reads;
        for choice in choices {
            self.budget.spend(2)?;
            if take(&mut self.values, choice) {
                let below = deep(|| self.run(at + 1))?;
                if below & bit(at) == 0 {
                    return Ok(below);
                }
                blame |= below;
            }
        }
        Ok(blame)
    }

    #[inline]
    fn load(&mut self, args: &[u32]) {
        self.tuple.clear();
        self.tuple.extend(args.iter().map(|&arg| self.values[arg as usize]));
    }

    fn is_true(&mut self, literal: &FlatLiteral) -> bool {
        self.load(&literal.args);
        literal.positive
            == match literal.relation {
                Some(relation) => self.atoms.holds(relation, &mut self.tuple),
                None => self.tuple[0] == self.tuple[1],
            }
    }
}

/// Gives the fresh arguments the tuple's elements, and returns whether the others agree with it.
fn bind(values: &mut [u32], args: &[u32], fresh: &[bool], tuple: &[u32]) -> bool {
    args.iter().zip(fresh).zip(tuple).all(|((&arg, &fresh), &element)| {
        if fresh {
            values[arg as usize] = element;
        }
        values[arg as usize] == element
    })
}
