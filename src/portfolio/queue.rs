//! Which slice runs next.
//!
//! A round hands out each live slice once, in the schedule's order. Each new round has twice the
//! work and new seeds. A slice that cannot gain from more work is retired.

use super::{Ending, Slice};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Waiting,
    Taken,
    Exhausted,
    OutOfMemory,
    Broken,
}

pub struct Queue<'a> {
    slices: &'a [Slice],
    states: Vec<State>,
    doublings: u32,
    seed: u32,
}

impl<'a> Queue<'a> {
    pub fn new(slices: &'a [Slice], seed: u32) -> Self {
        Self { slices, states: vec![State::Waiting; slices.len()], doublings: 0, seed }
    }

    /// The next slice and its index; `None` once no slice is worth running. The first worker keeps
    /// to the order, so that short slices are never held up; extra workers start with champions.
    pub fn take(&mut self, is_extra: bool) -> Option<(usize, Slice)> {
        if !self.states.contains(&State::Waiting) {
            self.start_round();
        }
        let waiting = || (0..self.slices.len()).filter(|&at| self.states[at] == State::Waiting);
        let champion = waiting().find(|&at| is_extra && self.slices[at].champion);
        let index = champion.or_else(|| waiting().next())?;
        self.states[index] = State::Taken;
        Some((index, self.slices[index].in_round(self.doublings, self.seed)))
    }

    fn start_round(&mut self) {
        self.seed = self.seed.wrapping_add(1);
        if self.states.contains(&State::Taken) {
            self.doublings = self.doublings.saturating_add(1);
            self.revive(State::Taken);
        } else if !self.lacks_memory() {
            // Only a new seed can help now.
            self.revive(State::Exhausted);
        }
    }

    fn revive(&mut self, which: State) {
        for state in self.states.iter_mut().filter(|state| **state == which) {
            *state = State::Waiting;
        }
    }

    pub fn record(&mut self, index: usize, ending: &Ending) {
        self.states[index] = match ending {
            Ending::Exhausted => State::Exhausted,
            Ending::Memory => State::OutOfMemory,
            Ending::Bug(_) => State::Broken,
            Ending::Answered
            | Ending::Work
            | Ending::Unprepared
            | Ending::Oversized
            | Ending::Cancelled => return,
        };
    }

    pub fn lacks_memory(&self) -> bool {
        self.states.contains(&State::OutOfMemory)
    }
}
