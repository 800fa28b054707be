//! Decisions that only satisfy clauses.
//!
//! The solver decides a literal of the first clause of the agenda that is not yet true, and stops
//! when there is none. So an atom that justifies nothing gets no value, and is never matched.

use super::{Cost, InstanceId, Instances};
use crate::engines::instantiate::options::{Choice, Options};
use crate::sat::{Decision, Lit, Trail};
use crate::smt::{Heuristic, Operator, Theories};

/// A clause that must be satisfied.
#[derive(Clone, Copy)]
pub struct Task {
    pub instance: InstanceId,
    /// The literal that last satisfied it.
    pub satisfier: Lit,
}

/// How a variable came by its last value.
#[derive(Clone, Copy, Default)]
struct History {
    phase: Option<bool>,
    is_decision: bool,
    /// Whether it has had both values, so that a conflict has shown it to matter.
    has_flipped: bool,
}

/// How far the decisions have got.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The preferred decisions before this one are true or impossible.
    preferred: usize,
    /// The tasks before this one are satisfied.
    satisfied: usize,
}

pub struct Agenda {
    pub instances: Instances,
    pub tasks: Vec<Task>,
    /// Preferred decisions: of each list of equations, the first that can be true is decided before
    /// any task is looked at.
    pub preferred: Vec<Vec<Lit>>,
    /// How many backjumps are left before the solver's own heuristic takes over the decisions.
    pub backjumps_left: u32,
    /// By variable.
    histories: Vec<History>,
    /// Whether the next literal to be asserted is a decision.
    is_deciding: bool,
    choice: Choice,
    progress: Progress,
    /// The progress at the start of each level.
    levels: Vec<Progress>,
}

impl Agenda {
    pub fn new(choice: Choice) -> Self {
        Self {
            instances: Instances::default(),
            tasks: Vec::new(),
            preferred: Vec::new(),
            backjumps_left: 0,
            histories: Vec::new(),
            is_deciding: false,
            choice,
            progress: Progress::default(),
            levels: Vec::new(),
        }
    }

    pub fn set_variable_count(&mut self, count: usize) {
        self.histories.resize(count, History::default());
    }

    /// What an assigned literal costs in an instance of this cost. A decision that no conflict has
    /// flipped costs more.
    #[inline]
    pub fn literal_cost(&self, lit: Lit, cost: Cost, options: &Options) -> Cost {
        let History { is_decision, has_flipped, .. } = self.histories[lit.var().index()];
        if is_decision && !has_flipped { cost + options.guess_cost } else { cost }
    }

    /// Call this after removing or reordering tasks.
    pub fn rescan(&mut self) {
        self.progress.satisfied = 0;
        self.levels.iter_mut().for_each(|level| level.satisfied = 0);
    }

    /// The literal to decide in a clause that has no true one.
    fn choose(&self, literals: &[Lit], theories: &Theories, trail: &Trail) -> Lit {
        let rank = |lit: &&Lit| {
            let atom = theories.atom(**lit);
            let merges =
                lit.is_positive() && theories.graph.terms.operator(atom) == Operator::EQUAL;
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

impl Heuristic for Agenda {
    fn assert(&mut self, lit: Lit) {
        let history = &mut self.histories[lit.var().index()];
        history.has_flipped |= history.phase.replace(lit.is_positive()) == Some(!lit.is_positive());
        history.is_decision = std::mem::take(&mut self.is_deciding);
    }

    fn push(&mut self) {
        self.is_deciding = true;
        self.levels.push(self.progress);
    }

    fn backtrack(&mut self, level: u32) {
        self.progress = self.levels[level as usize];
        self.levels.truncate(level as usize);
        self.is_deciding = false;
        self.backjumps_left = self.backjumps_left.saturating_sub(1);
    }

    fn decide(&mut self, theories: &mut Theories, trail: &Trail) -> Decision {
        while let Some(equations) = self.preferred.get(self.progress.preferred) {
            theories.graph.ticks += 2;
            if !equations.iter().any(|&lit| trail.is_true(lit))
                && let Some(&lit) = equations.iter().find(|&&lit| !trail.is_false(lit))
            {
                return Decision::Take(lit);
            }
            self.progress.preferred += 1;
        }
        if self.backjumps_left == 0 {
            return Decision::Free;
        }
        while let Some(&Task { instance, satisfier }) = self.tasks.get(self.progress.satisfied) {
            theories.graph.ticks += u64::from(self.progress.satisfied.is_multiple_of(2));
            if !trail.is_true(satisfier) {
                let literals = self.instances.literals(instance);
                let known = literals.iter().copied().find(|&lit| trail.is_true(lit));
                let satisfier = known.unwrap_or_else(|| self.choose(literals, theories, trail));
                self.tasks[self.progress.satisfied].satisfier = satisfier;
                theories.graph.ticks += 3;
                if known.is_none() {
                    return Decision::Take(satisfier);
                }
            }
            self.progress.satisfied += 1;
        }
        Decision::Done
    }
}
