//! The instances of a clause that the candidate model violates, found as a database join.
//!
//! A negative literal is false only on a true atom, so it generates values from an index. Variables
//! that no negative literal reaches run through their domain. A step that fails reports the earlier
//! steps that are to blame, and the search jumps back over all others.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::Atoms;
use super::flat::{FlatClause, FlatLiteral, RelationId, Tuple};
use crate::budget::{Budget, Stop};
use crate::logic::deep;

/// A set of steps. The last bit stands for all the late ones.
type Blame = u64;

fn bit(step: usize) -> Blame {
    1 << step.min(63)
}

enum Action<'a> {
    /// The literal has all its values, and must be false.
    Test(&'a FlatLiteral),
    /// Takes each true atom that agrees with the literal, and binds its `fresh` positions.
    Match {
        literal: &'a FlatLiteral,
        index: usize,
        fresh: Vec<bool>,
    },
    Choose {
        variable: usize,
        size: u32,
    },
}

struct Step<'a> {
    action: Action<'a>,
    /// The steps that bound the variables that it reads.
    reads: Blame,
}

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
        let (indexes, index_ids, values) = Default::default();
        let (populations, changes) = atoms.relations.iter().map(|_| (0, [0; 2])).unzip();
        Self {
            indexes,
            index_ids,
            values,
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
                self.changes[relation.index()][usize::from(value)] = self.round;
            }
        }
    }

    /// The values of at most `limit` violated instances of the constraint with this index.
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
        let steps = self.plan(atoms, clause, budget)?;
        let (values, found, indexes) = (clause.start().0, Vec::new(), &self.indexes[..]);
        let mut search = Search { atoms, indexes, steps: &steps, values, found, limit, budget };
        search.run(0)?;
        self.verified[constraint] = if search.found.is_empty() { self.round } else { 0 };
        Ok(search.found)
    }

    /// Orders the literals greedily, by the number of ways in which each can be made false.
    fn plan<'a>(
        &mut self,
        atoms: &Atoms,
        clause: &'a FlatClause,
        budget: &mut Budget,
    ) -> Result<Vec<Step<'a>>, Stop> {
        let mut binders: Vec<Option<Blame>> =
            clause.variables.iter().map(|v| v.value.map(|_| 0)).collect();
        let mut open: Vec<_> = clause.literals.iter().collect();
        let mut steps = Vec::new();
        loop {
            budget.spend(open.iter().map(|literal| 4 + literal.args.len() as u64 / 2).sum())?;
            let reads = |literal: &FlatLiteral| {
                literal.args.iter().fold(0, |all, &arg| all | binders[arg as usize].unwrap_or(0))
            };
            let unbound = |literal: &FlatLiteral| {
                literal.args.iter().map(|&arg| arg as usize).find(|&arg| binders[arg].is_none())
            };
            for literal in open.extract_if(.., |literal| unbound(literal).is_none()) {
                steps.push(Step { action: Action::Test(literal), reads: reads(literal) });
            }
            let costs = open.iter().map(|literal| self.branching(atoms, literal, &binders));
            let Some((_, best)) = costs.zip(0..).min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return Ok(steps);
            };
            let (literal, here): (&FlatLiteral, _) = (open[best], bit(steps.len()));
            if let Some(relation) = literal.relation.filter(|_| !literal.positive) {
                let reads = reads(open.remove(best));
                let is_bound = |&at: &u32| binders[literal.args[at as usize] as usize].is_some();
                let positions = (0..literal.args.len() as u32).filter(is_bound).collect();
                let index = self.index(atoms, relation, positions, budget);
                let mut bind =
                    |arg: usize| binders[arg].is_none().then(|| binders[arg] = Some(here));
                let fresh = literal.args.iter().map(|&arg| bind(arg as usize).is_some()).collect();
                steps.push(Step { action: Action::Match { literal, index, fresh }, reads });
            } else if let Some(variable) = unbound(literal) {
                binders[variable] = Some(here);
                let size = atoms.sizes[clause.variables[variable].sort.index()];
                steps.push(Step { action: Action::Choose { variable, size }, reads: 0 });
            }
        }
    }

    /// An estimate, which takes the positions of a relation to be independent.
    fn branching(&self, atoms: &Atoms, literal: &FlatLiteral, binders: &[Option<Blame>]) -> f64 {
        let unbound = literal.args.iter().filter(|&&arg| binders[arg as usize].is_none()).count();
        let Some(relation) = literal.relation.filter(|_| !literal.positive) else {
            return 1e12 * unbound as f64;
        };
        let result_is_open = literal.args.last().is_some_and(|&v| binders[v as usize].is_none());
        if atoms.relations[relation.index()].is_function && unbound == 1 && result_is_open {
            return 1.0;
        }
        // Only exact arithmetic, so that every machine makes the same plan.
        let population = self.populations[relation.index()];
        let bits = |population: u32| f64::from((u64::from(population).pow(2)).ilog2());
        match population {
            0 => 0.0,
            _ => 1.0 + bits(population) * unbound as f64 / literal.args.len() as f64,
        }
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
    steps: &'a [Step<'a>],
    values: Vec<u32>,
    found: Vec<Vec<u32>>,
    limit: u32,
    budget: &'a mut Budget,
}

impl Search<'_> {
    /// Returns the steps before `first` whose choices could lead to more violations.
    fn run(&mut self, first: usize) -> Result<Blame, Stop> {
        for (at, step) in self.steps.iter().enumerate().skip(first) {
            match step.action {
                Action::Test(literal) => {
                    self.budget.spend(2 + literal.args.len() as u64 / 2)?;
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
                Action::Match { literal, index, ref fresh } => {
                    let (atoms, index) = (self.atoms, &self.indexes[index]);
                    let extent = &atoms.extents[index.relation.index()];
                    let key = index.key(|position| self.values[literal.args[position] as usize]);
                    let rows = index.rows.get(&key).map_or(&[][..], |rows| rows);
                    self.budget.spend(3 + rows.len() as u64 / 4)?;
                    let rows = rows
                        .iter()
                        .copied()
                        .filter(|&row| atoms.is_true(extent.vars[row as usize]));
                    return self.branch(at, rows, |values, row| {
                        bind(values, &literal.args, fresh, extent.tuple(row))
                    });
                }
            }
        }
        self.found.push(self.values.clone());
        Ok(if self.found.len() < self.limit as usize { Blame::MAX } else { 0 })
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

    fn is_true(&self, literal: &FlatLiteral) -> bool {
        let tuple: Tuple = literal.args.iter().map(|&arg| self.values[arg as usize]).collect();
        let holds = |relation| self.atoms.holds(relation, &tuple);
        literal.relation.map_or_else(|| tuple[0] == tuple[1], holds) == literal.positive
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
