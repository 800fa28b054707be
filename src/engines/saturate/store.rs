//! The clauses that the search has kept, with where each came from and where it stands.

use std::ops::Index;

use smallvec::SmallVec;

use super::calculus::Inference;
use super::flat::Cell;
use crate::sat::Lit;

index_type! {
    /// A kept clause. Its parents have smaller indexes, and an index is never used again.
    pub struct ClauseId
}

/// The components that a clause depends on, sorted; see [`super::split`].
pub type Assumptions = SmallVec<[Lit; 4]>;

/// How to make a clause, before simplification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input(u32),
    Inference(Inference),
    /// A kept clause, taken up again.
    Copy(ClauseId),
    Component(Lit),
}

impl Source {
    /// Whether the clauses that it is made from still call for it.
    pub fn is_current(self, store: &Store) -> bool {
        match self {
            Source::Inference(Inference { first, second, .. }) => {
                [first, second].iter().all(|site| store.state(site.clause) == State::Active)
            }
            Source::Copy(original) => store.state(original) == State::Suspended,
            Source::Input(_) | Source::Component(_) => true,
        }
    }
}

/// One simplification, recorded just well enough to do it again. Offsets refer to the clause as the
/// earlier edits left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// The subterm at `at` is an instance of one side of a unit equation, and becomes the other.
    Rewrite { at: u16, by: ClauseId, reversed: bool },
    /// Subsumption resolution removes the literal at `at`.
    Cut { at: u16, by: ClauseId },
    /// Equality resolution removes the literal at `at`.
    Resolve { at: u16 },
    /// The literal at `at` is false or repeated.
    Drop { at: u16 },
}

/// What a clause inherits from its parents, for choosing among clauses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lineage {
    /// The depth of its derivation, not counting simplifications.
    pub age: u16,
    /// The least and the greatest distance from the goal of an input clause among its ancestors.
    pub distance: u8,
    pub greatest_distance: u8,
    /// Whether an ancestor comes from the negated conjecture.
    pub goal: bool,
    /// Averages over its input ancestors, halved at each inference: of coming from the goal, and of
    /// their distance.
    pub goal_share: f32,
    pub mean_distance: f32,
    /// Sums over its derivation as a tree, up to [`MAX_SUM`].
    pub total_distance: f32,
    pub inferences: f32,
}

const MAX_SUM: f32 = 1e5;

impl Lineage {
    pub fn of_input(age: u16, distance: u8, goal: bool) -> Self {
        let mean_distance = distance.min(15).into();
        Self {
            age,
            distance,
            greatest_distance: distance,
            goal,
            goal_share: u8::from(goal).into(),
            mean_distance,
            total_distance: mean_distance,
            inferences: 0.0,
        }
    }

    pub fn child(self, other: Self) -> Self {
        Self {
            age: self.age.max(other.age).saturating_add(1),
            distance: self.distance.min(other.distance),
            greatest_distance: self.greatest_distance.max(other.greatest_distance),
            goal: self.goal || other.goal,
            goal_share: (self.goal_share + other.goal_share) / 2.0,
            mean_distance: (self.mean_distance + other.mean_distance) / 2.0,
            total_distance: MAX_SUM.min(self.total_distance + other.total_distance),
            inferences: MAX_SUM.min(self.inferences + other.inferences + 1.0),
        }
    }
}

pub struct Clause {
    /// In the form that [`super::simplify::Canonical`] gives.
    pub cells: Box<[Cell]>,
    pub assumptions: Assumptions,
    pub lineage: Lineage,
    pub source: Source,
    pub edits: Box<[Edit]>,
}

impl Clause {
    /// Every clause that was used to derive this one.
    pub fn parents(&self) -> impl Iterator<Item = ClauseId> {
        let made_from = match self.source {
            Source::Inference(inference) => {
                [inference.first, inference.second].map(|s| Some(s.clause))
            }
            Source::Copy(original) => [Some(original), None],
            Source::Input(_) | Source::Component(_) => [None, None],
        };
        let edited_by = self.edits.iter().filter_map(|edit| match *edit {
            Edit::Rewrite { by, .. } | Edit::Cut { by, .. } => Some(by),
            Edit::Resolve { .. } | Edit::Drop { .. } => None,
        });
        made_from.into_iter().flatten().chain(edited_by)
    }
}

/// Queues and indexes keep their entries when a clause leaves, and skip them by its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It waits to be selected.
    Passive,
    /// It waits to be selected, and simplifies others meanwhile.
    Eager,
    /// It takes part in inferences, and simplifies.
    Active,
    /// It is redundant, but still good for simplifying.
    Lemma,
    /// It is redundant as long as some component stays on.
    Suspended,
    Retired,
}

impl State {
    pub fn waits(self) -> bool {
        matches!(self, State::Passive | State::Eager)
    }

    pub fn simplifies(self) -> bool {
        matches!(self, State::Eager | State::Active | State::Lemma)
    }
}

enum Slot {
    Kept(Box<Clause>),
    /// Most conclusions are never selected, so one that does not simplify waits as just this.
    Deferred(Box<Inference>),
    Freed,
}

#[derive(Default)]
pub struct Store {
    slots: Vec<Slot>,
    states: Vec<State>,
    /// Clauses added, and simplifiers withdrawn, since the last collection.
    pub added: usize,
    pub withdrawn: usize,
}

impl Store {
    pub fn add(&mut self, clause: Clause, state: State) -> ClauseId {
        self.push(Slot::Kept(Box::new(clause)), state)
    }

    pub fn defer(&mut self, inference: Inference) -> ClauseId {
        self.push(Slot::Deferred(Box::new(inference)), State::Passive)
    }

    /// Removes the entry if it is a deferred inference.
    pub fn take_deferred(&mut self, id: ClauseId) -> Option<Inference> {
        let Slot::Deferred(inference) = &self.slots[id.index()] else { return None };
        let inference = **inference;
        (self.slots[id.index()], self.states[id.index()]) = (Slot::Freed, State::Retired);
        Some(inference)
    }

    fn push(&mut self, slot: Slot, state: State) -> ClauseId {
        self.added += 1;
        self.slots.push(slot);
        self.states.push(state);
        ClauseId::new(self.states.len() - 1)
    }

    /// The number of clauses ever added.
    pub fn count(&self) -> usize {
        self.states.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ClauseId> + use<> {
        (0..self.count()).map(ClauseId::new)
    }

    #[inline]
    pub fn state(&self, id: ClauseId) -> State {
        self.states[id.index()]
    }

    pub fn set_state(&mut self, id: ClauseId, state: State) {
        let old = std::mem::replace(&mut self.states[id.index()], state);
        self.withdrawn += usize::from(old.simplifies() && !state.simplifies());
    }

    /// For each clause, whether it is a root or one of a root's ancestors.
    pub fn ancestors(&self, roots: impl Iterator<Item = ClauseId>) -> Vec<bool> {
        let mut needed = vec![false; self.count()];
        roots.for_each(|root| needed[root.index()] = true);
        for id in self.ids().rev() {
            if needed[id.index()]
                && let Slot::Kept(clause) = &self.slots[id.index()]
            {
                clause.parents().for_each(|parent| needed[parent.index()] = true);
            }
        }
        needed
    }

    /// Frees the retired clauses that no proof can need, and returns how many clauses are left.
    pub fn collect(&mut self, pinned: impl Iterator<Item = ClauseId>) -> usize {
        let alive = self.ids().filter(|&id| self.state(id) != State::Retired);
        let needed = self.ancestors(alive.chain(pinned));
        for (slot, _) in self.slots.iter_mut().zip(&needed).filter(|(_, needed)| !**needed) {
            *slot = Slot::Freed;
        }
        self.added = 0;
        needed.iter().filter(|needed| **needed).count()
    }
}

impl Index<ClauseId> for Store {
    type Output = Clause;

    #[inline]
    fn index(&self, id: ClauseId) -> &Clause {
        match &self.slots[id.index()] {
            Slot::Kept(clause) => clause,
            _ => panic!("{id:?} is deferred or freed"),
        }
    }
}
