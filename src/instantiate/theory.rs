//! The e-graph as the theory of the SAT solver, and decisions that only satisfy clauses.
//!
//! The solver decides a literal of the first clause of the agenda that is not yet true, and stops
//! when there is none. So an atom that justifies nothing gets no value, and is never matched.

use super::egraph::{Conflict, EGraph};
use super::instances::{InstanceId, Instances};
use super::options::Choice;
use super::terms::{Node, Operator};
use crate::budget::Budget;
use crate::sat::{Decision, Lit, Theory, Trail, Var};

/// A clause that must be satisfied.
#[derive(Clone, Copy)]
pub struct Task {
    pub instance: InstanceId,
    /// The literal that last satisfied it.
    pub satisfier: Lit,
}

struct Level {
    checkpoint: usize,
    satisfied: usize,
}

pub struct Equality {
    pub graph: EGraph,
    pub instances: Instances,
    pub agenda: Vec<Task>,
    /// By variable.
    pub atoms: Vec<Node>,
    /// By node, for atoms.
    pub variables: Vec<Option<Var>>,
    /// By variable: the value that it last had.
    pub phases: Vec<Option<bool>>,
    /// How many backjumps are left before the solver's own heuristic takes over the decisions.
    pub patience: u32,
    choice: Choice,
    /// The tasks before this one are satisfied.
    satisfied: usize,
    levels: Vec<Level>,
    asserted: Vec<Lit>,
}

impl Equality {
    pub fn new(choice: Choice) -> Self {
        Self {
            graph: EGraph::default(),
            instances: Instances::default(),
            agenda: Vec::new(),
            atoms: Vec::new(),
            variables: Vec::new(),
            phases: Vec::new(),
            patience: 0,
            choice,
            satisfied: 0,
            levels: Vec::new(),
            asserted: Vec::new(),
        }
    }

    /// Call this after removing or reordering tasks.
    pub fn rescan_agenda(&mut self) {
        self.satisfied = 0;
        self.levels.iter_mut().for_each(|level| level.satisfied = 0);
    }

    fn assert_all(&mut self) -> Result<(), Conflict> {
        self.graph.settle()?;
        self.graph.ticks += 3 * self.asserted.len() as u64;
        self.asserted
            .drain(..)
            .try_for_each(|lit| self.graph.assert(self.atoms[lit.var().index()], lit.is_positive()))
    }

    /// The literal to decide in a clause that has no true one.
    fn choose(&self, literals: &[Lit], trail: &Trail) -> Lit {
        let rank = |lit: &&Lit| {
            let atom = self.atoms[lit.var().index()];
            let merges = lit.is_positive() && self.graph.terms.operator(atom) == Operator::EQUAL;
            let preference = match self.choice {
                Choice::First => 0,
                Choice::Negative => u32::from(lit.is_positive()) + u32::from(merges),
                Choice::Positive => u32::from(!lit.is_positive()),
                Choice::Oldest => atom.0,
                Choice::Newest => !atom.0,
            };
            let phase = self.phases[lit.var().index()];
            (phase.map_or(1, |value| if value == lit.is_positive() { 0 } else { 2 }), preference)
        };
        let open = literals.iter().filter(|&&lit| !trail.is_false(lit));
        *open.min_by_key(rank).expect("propagation leaves no clause false")
    }
}

/// The literal under which an atom was asserted.
fn asserted(atom: Node, variables: &[Option<Var>], phases: &[Option<bool>]) -> Lit {
    let variable = variables[atom.index()].expect("an asserted atom has a variable");
    variable.lit(phases[variable.index()] == Some(true))
}

impl Theory for Equality {
    fn assert(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = Some(lit.is_positive());
        self.asserted.push(lit);
    }

    fn propagate(&mut self, trail: &mut Trail, budget: &mut Budget) -> Result<(), Vec<Lit>> {
        let outcome = self.assert_all();
        budget.charge(std::mem::take(&mut self.graph.ticks));
        if outcome.is_err() {
            let mut lemma = Vec::new();
            let (variables, phases) = (&self.variables, &self.phases);
            self.graph.explain_conflict(|atom| lemma.push(!asserted(atom, variables, phases)));
            return Err(lemma);
        }
        while let Some(atom) = self.graph.valued.pop() {
            let variable = self.variables[atom.index()].expect("every atom has a variable");
            let lit = variable.lit(self.graph.value(atom) == Some(true));
            if trail.value(lit).is_none() {
                trail.imply(lit);
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        let (atom, value) = (self.atoms[lit.var().index()], Node::truth(lit.is_positive()));
        let (variables, phases) = (&self.variables, &self.phases);
        self.graph.explain(atom, value, |atom| because.push(asserted(atom, variables, phases)));
    }

    fn push(&mut self) {
        self.levels.push(Level { checkpoint: self.graph.checkpoint(), satisfied: self.satisfied });
    }

    fn backtrack(&mut self, level: u32) {
        let undone = &self.levels[level as usize];
        self.graph.restore(undone.checkpoint);
        self.satisfied = undone.satisfied;
        self.levels.truncate(level as usize);
        self.asserted.clear();
        self.patience = self.patience.saturating_sub(1);
    }

    fn decide(&mut self, trail: &Trail) -> Decision {
        if self.patience == 0 {
            return Decision::Free;
        }
        while let Some(&Task { instance, satisfier }) = self.agenda.get(self.satisfied) {
            self.graph.ticks += u64::from(self.satisfied.is_multiple_of(2));
            if !trail.is_true(satisfier) {
                let literals = self.instances.literals(instance);
                let known = literals.iter().copied().find(|&lit| trail.is_true(lit));
                let satisfier = known.unwrap_or_else(|| self.choose(literals, trail));
                self.agenda[self.satisfied].satisfier = satisfier;
                self.graph.ticks += 3;
                if known.is_none() {
                    return Decision::Take(satisfier);
                }
            }
            self.satisfied += 1;
        }
        Decision::Done
    }
}
