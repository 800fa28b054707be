//! The e-graph as the theory of the SAT solver, and decisions that only satisfy clauses.
//!
//! The solver decides a literal of the first clause of the agenda that is not yet true, and stops
//! when there is none. So an atom that justifies nothing gets no value, and is never matched.

use super::egraph::{Conflict, EGraph};
use super::instances::{InstanceId, Instances};
use super::options::{Choice, Options};
use super::terms::{Cost, Node, Operator};
use crate::runtime::budget::Budget;
use crate::sat::{Decision, Lit, Theory, Trail, Var};

/// A clause that must be satisfied.
#[derive(Clone, Copy)]
pub struct Task {
    pub instance: InstanceId,
    /// The literal that last satisfied it.
    pub satisfier: Lit,
}

/// How a variable came by its last value.
#[derive(Clone, Copy, Default)]
pub struct History {
    phase: Option<bool>,
    is_decision: bool,
    /// Whether it has had both values, so that a conflict has shown it to matter.
    has_flipped: bool,
}

struct Level {
    checkpoint: usize,
    satisfied: usize,
    granted: usize,
}

pub struct Equality {
    pub graph: EGraph,
    pub instances: Instances,
    pub agenda: Vec<Task>,
    /// Literals that are made true, if they can be, before the agenda is looked at. They are
    /// equations, and the first of each list is liked best.
    pub wishes: Vec<Vec<Lit>>,
    /// The wishes before this one are true or impossible.
    granted: usize,
    /// By variable.
    pub atoms: Vec<Node>,
    /// By node, for atoms.
    pub variables: Vec<Option<Var>>,
    /// By variable.
    pub histories: Vec<History>,
    /// Whether the next literal to be asserted is a decision.
    is_deciding: bool,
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
            wishes: Vec::new(),
            granted: 0,
            atoms: Vec::new(),
            variables: Vec::new(),
            histories: Vec::new(),
            is_deciding: false,
            patience: 0,
            choice,
            satisfied: 0,
            levels: Vec::new(),
            asserted: Vec::new(),
        }
    }

    #[inline]
    pub fn atom(&self, lit: Lit) -> Node {
        self.atoms[lit.var().index()]
    }

    /// What an assigned literal costs in an instance of this cost. A mere guess is dearer.
    #[inline]
    pub fn price(&self, lit: Lit, cost: Cost, options: &Options) -> Cost {
        let History { is_decision, has_flipped, .. } = self.histories[lit.var().index()];
        if is_decision && !has_flipped { cost + options.guess_cost } else { cost }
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
            };
            let phase = self.histories[lit.var().index()].phase;
            (phase.map_or(1, |value| if value == lit.is_positive() { 0 } else { 2 }), preference)
        };
        let open = literals.iter().filter(|&&lit| !trail.is_false(lit));
        *open.min_by_key(rank).expect("propagation leaves no clause false")
    }
}

/// The literal under which an atom was asserted.
fn asserted(atom: Node, variables: &[Option<Var>], histories: &[History]) -> Lit {
    let variable = variables[atom.index()].expect("an asserted atom has a variable");
    variable.lit(histories[variable.index()].phase == Some(true))
}

impl Theory for Equality {
    fn assert(&mut self, lit: Lit) {
        let history = &mut self.histories[lit.var().index()];
        history.has_flipped |= history.phase.replace(lit.is_positive()) == Some(!lit.is_positive());
        history.is_decision = std::mem::take(&mut self.is_deciding);
        self.asserted.push(lit);
    }

    fn propagate(&mut self, trail: &mut Trail, budget: &mut Budget) -> Result<(), Vec<Lit>> {
        let outcome = self.assert_all();
        budget.charge(std::mem::take(&mut self.graph.ticks));
        if outcome.is_err() {
            let mut lemma = Vec::new();
            let (variables, histories) = (&self.variables, &self.histories);
            self.graph.explain_conflict(|atom| lemma.push(!asserted(atom, variables, histories)));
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
        let (variables, histories) = (&self.variables, &self.histories);
        self.graph.explain(atom, value, |atom| because.push(asserted(atom, variables, histories)));
    }

    fn push(&mut self) {
        self.is_deciding = true;
        self.levels.push(Level {
            checkpoint: self.graph.checkpoint(),
            satisfied: self.satisfied,
            granted: self.granted,
        });
    }

    fn backtrack(&mut self, level: u32) {
        let undone = &self.levels[level as usize];
        self.graph.restore(undone.checkpoint);
        (self.satisfied, self.granted) = (undone.satisfied, undone.granted);
        self.levels.truncate(level as usize);
        self.asserted.clear();
        self.is_deciding = false;
        self.patience = self.patience.saturating_sub(1);
    }

    fn decide(&mut self, trail: &Trail) -> Decision {
        while let Some(wish) = self.wishes.get(self.granted) {
            self.graph.ticks += 2;
            if !wish.iter().any(|&lit| trail.is_true(lit))
                && let Some(&lit) = wish.iter().find(|&&lit| !trail.is_false(lit))
            {
                return Decision::Take(lit);
            }
            self.granted += 1;
        }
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
