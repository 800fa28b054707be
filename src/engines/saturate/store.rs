//! The clauses that the search has kept, each with its state.

use std::ops::Index;

use super::clause::{Clause, ClauseId, Inference, Source};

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

    /// Whether the clauses that `source` is made from are still in the state that calls for it.
    pub fn is_current(&self, source: Source) -> bool {
        match source {
            Source::Inference(Inference { first, second, .. }) => {
                [first, second].iter().all(|site| self.state(site.clause) == State::Active)
            }
            Source::Copy(original) => self.state(original) == State::Suspended,
            Source::Input(_) | Source::Component(_) => true,
        }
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
