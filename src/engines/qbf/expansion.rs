//! The variables of one quantifier, copied for assignments of those of the other.
//!
//! Two copies share a variable if their assignments agree on all that is quantified before it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Signed;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::{Config, Lit, Solver, Var};

/// A value for each variable of one quantifier.
pub type Assignment = Box<[bool]>;

/// Neighbouring variables of the prefix that have one quantifier.
pub struct Block {
    pub variables: Range<usize>,
    /// How many variables of the other quantifier come before it.
    pub depth: usize,
}

pub struct VariableCopy {
    /// The values of the other quantifier's variables.
    pub given: Assignment,
    /// By variable of this quantifier.
    pub vars: Vec<Var>,
}

impl VariableCopy {
    /// Whether one of these literals of the other quantifier is true.
    pub fn satisfies(&self, literals: &[Signed]) -> bool {
        literals.iter().any(|&(variable, sign)| self.given[variable] == sign)
    }

    pub fn lits(&self, literals: &[Signed]) -> Vec<Lit> {
        literals.iter().map(|&(variable, sign)| self.vars[variable].lit(sign)).collect()
    }
}

pub struct Expansion {
    pub solver: Solver,
    pub copies: Vec<VariableCopy>,
    /// Each with its first variable in the solver, by the values that come before it.
    blocks: Vec<(Block, FxHashMap<Assignment, Var>)>,
    given: FxHashSet<Assignment>,
}

impl Expansion {
    pub fn new(blocks: Vec<Block>, proof: bool) -> Self {
        Self {
            solver: Solver::new(Config { proof, ..Config::default() }),
            copies: Vec::new(),
            blocks: blocks.into_iter().map(|block| (block, FxHashMap::default())).collect(),
            given: FxHashSet::default(),
        }
    }

    /// Returns the least depth at which its variables are new.
    pub fn add_copy(&mut self, given: Assignment, budget: &mut Budget) -> Result<usize, Stop> {
        let (mut vars, mut new) = (Vec::new(), usize::MAX);
        for (Block { variables, depth }, firsts) in &mut self.blocks {
            budget.spend(10 + (*depth / 8 + 10 * variables.len()) as u64)?;
            let first = *firsts.entry(given[..*depth].into()).or_insert_with(|| {
                new = new.min(*depth);
                let first = Var::new(self.solver.variable_count());
                variables.clone().for_each(|_| _ = self.solver.new_var());
                first
            });
            vars.extend((0..variables.len()).map(|offset| Var::new(first.index() + offset)));
        }
        self.given.insert(given.clone());
        self.copies.push(VariableCopy { given, vars });
        Ok(new)
    }

    /// The values in the solver's model of the latest copy whose values are new to the other.
    pub fn assignment_for(
        &self,
        other: &Self,
        budget: &mut Budget,
    ) -> Result<Option<Assignment>, Stop> {
        for copy in self.copies.iter().rev() {
            budget.spend(10 + copy.vars.len() as u64 / 4)?;
            let value = |var: &Var| self.solver.trail().is_true(var.lit(true));
            let values: Assignment = copy.vars.iter().map(value).collect();
            if !other.given.contains(&values) {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }
}
