//! The order in which a join binds the variables of a clause.
//!
//! It is greedy: next comes the literal that can be made false in the fewest ways. The estimates
//! are whole numbers, so that every machine makes the same plan.

use rustc_hash::FxHashSet;

use super::atoms::Atoms;
use super::flat::{FlatClause, FlatLiteral, RelationId, Tuple};
use crate::runtime::budget::{Budget, Stop};

/// A set of steps. The last bit stands for all the late ones.
pub type Blame = u64;

pub fn bit(step: usize) -> Blame {
    1 << step.min(63)
}

pub enum Action<'a> {
    /// The literal has all its values, and must be false.
    Test(&'a FlatLiteral),
    /// Binds the last argument to the value of the function at the others.
    Apply(RelationId, &'a [u32]),
    /// Takes each true atom that agrees at the `known` positions, and binds the `fresh` ones.
    Match { relation: RelationId, args: &'a [u32], known: Tuple, fresh: Vec<bool> },
    /// Takes each element.
    Choose { variable: usize, size: u32 },
}

pub struct Step<'a> {
    pub action: Action<'a>,
    /// The choices that the variables which it reads depend on.
    pub reads: Blame,
}

/// The ways to go on with a literal, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    /// It has no true atom, so the join ends here.
    Empty(RelationId),
    Apply(RelationId),
    /// With about the logarithm of the number of matches.
    Match(usize, RelationId),
    /// With the number of arguments to choose.
    Choose(usize),
}

pub struct Planner<'a, 'b> {
    atoms: &'b Atoms<'b>,
    /// By relation: the number of its true atoms.
    populations: &'b [u32],
    clause: &'a FlatClause,
    open: Vec<&'a FlatLiteral>,
    /// By variable, once it is bound: the choices that its value depends on.
    binders: Vec<Option<Blame>>,
    steps: Vec<Step<'a>>,
}

impl<'a, 'b> Planner<'a, 'b> {
    pub fn new(atoms: &'b Atoms<'b>, populations: &'b [u32], clause: &'a FlatClause) -> Self {
        let binders = clause.variables.iter().map(|variable| variable.value.map(|_| 0)).collect();
        let open = clause.literals.iter().collect();
        Self { atoms, populations, clause, open, binders, steps: Vec::new() }
    }

    pub fn plan(mut self, budget: &mut Budget) -> Result<Vec<Step<'a>>, Stop> {
        loop {
            budget
                .spend(self.open.iter().map(|literal| 4 + literal.args.len() as u64 / 2).sum())?;
            let mut open = std::mem::take(&mut self.open);
            open.retain(|literal| {
                let is_ready = self.unbound(&literal.args).next().is_none();
                if is_ready {
                    self.push(Action::Test(literal), &literal.args);
                }
                !is_ready
            });
            self.open = open;
            match self.open.iter().map(|literal| self.way(literal)).zip(0..).min() {
                None => return Ok(self.steps),
                Some((Way::Apply(function), best)) => self.apply(function, best),
                Some((Way::Empty(id) | Way::Match(_, id), best)) => self.match_atoms(id, best),
                Some((Way::Choose(_), best)) => self.choose(best),
            }
        }
    }

    fn unbound(&self, args: &[u32]) -> impl Iterator<Item = usize> {
        args.iter().map(|&arg| arg as usize).filter(|&arg| self.binders[arg].is_none())
    }

    fn push(&mut self, action: Action<'a>, args: &[u32]) -> Blame {
        let reads = args.iter().fold(0, |all, &arg| all | self.binders[arg as usize].unwrap_or(0));
        self.steps.push(Step { action, reads });
        reads
    }

    /// The variable that the literal defines as the value of a function.
    fn result(&self, literal: &FlatLiteral) -> Option<usize> {
        let is_function = self.atoms.relations[literal.relation?.index()].is_function;
        (is_function && !literal.positive).then(|| literal.args[literal.args.len() - 1] as usize)
    }

    fn way(&self, literal: &FlatLiteral) -> Way {
        let unbound = self.unbound(&literal.args).count();
        let Some(id) = literal.relation.filter(|_| !literal.positive) else {
            return Way::Choose(unbound);
        };
        if unbound == 1 && self.result(literal).is_some_and(|result| self.binders[result].is_none())
        {
            return Way::Apply(id);
        }
        // The estimate takes the positions of a relation to be independent.
        match u64::from(self.populations[id.index()]).pow(2).checked_ilog2() {
            _ if !self.atoms.extents[id.index()].is_explicit => Way::Choose(unbound),
            None => Way::Empty(id),
            Some(bits) => Way::Match(8 * bits as usize * unbound / literal.args.len(), id),
        }
    }

    fn apply(&mut self, function: RelationId, literal: usize) {
        let args = &self.open.remove(literal).args;
        let reads = self.push(Action::Apply(function, args), args);
        self.binders[args[args.len() - 1] as usize] = Some(reads);
    }

    fn match_atoms(&mut self, relation: RelationId, literal: usize) {
        let (args, here) = (&self.open.remove(literal).args[..], bit(self.steps.len()));
        let is_bound = |&position: &u32| self.binders[args[position as usize] as usize].is_some();
        let known = (0..args.len() as u32).filter(is_bound).collect();
        let is_fresh = |(position, arg): (usize, &u32)| {
            self.binders[*arg as usize].is_none() && !args[..position].contains(arg)
        };
        let fresh = args.iter().enumerate().map(is_fresh).collect();
        self.push(Action::Match { relation, args, known, fresh }, args);
        args.iter().for_each(|&arg| _ = self.binders[arg as usize].get_or_insert(here));
    }

    /// Chooses a variable, if possible of this literal, that no function will compute.
    fn choose(&mut self, literal: usize) {
        let results: FxHashSet<_> =
            self.open.iter().filter_map(|literal| self.result(literal)).collect();
        let literals = [self.open[literal]].into_iter().chain(self.open.iter().copied());
        let candidates = literals.flat_map(|literal| self.unbound(&literal.args));
        let variable = candidates.min_by_key(|variable| results.contains(variable));
        let variable = variable.expect("an open literal has an unbound variable");
        self.binders[variable] = Some(bit(self.steps.len()));
        let size = self.atoms.sizes[self.clause.variables[variable].sort.index()];
        self.push(Action::Choose { variable, size }, &[]);
    }
}
