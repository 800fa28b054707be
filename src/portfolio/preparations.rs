//! One worker's recent preparations. Preparation is deterministic, so slices with equal options
//! can share one without changing their results.

use std::rc::Rc;

use super::Race;
use crate::prepare::{self, Options, Prepared};
use crate::runtime::budget::{Budget, Stop};

const CAPACITY: usize = 6;

struct Entry {
    options: Options,
    prepared: Rc<Prepared>,
    bytes: usize,
}

#[derive(Default)]
pub struct Preparations {
    /// The most recently used comes last.
    entries: Vec<Entry>,
    /// Options that did not finish, with the ticks that they were given.
    unfinished: Vec<(Options, u64)>,
}

impl Preparations {
    pub fn bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.bytes).sum()
    }

    /// Forgets the oldest entries, other than the one for `wanted`, until the rest are few and small.
    pub fn make_room(&mut self, wanted: &Options, bytes: usize) {
        while (self.entries.len() >= CAPACITY || self.bytes() > bytes)
            && let Some(oldest) = self.entries.iter().position(|entry| entry.options != *wanted)
        {
            self.entries.remove(oldest);
        }
    }

    pub fn get(
        &mut self,
        race: &Race,
        options: &Options,
        mut budget: Budget,
    ) -> Result<Rc<Prepared>, Stop> {
        let entry = match self.entries.iter().position(|entry| entry.options == *options) {
            Some(index) => self.entries.remove(index),
            None => {
                let prepared = Rc::new(self.prepare(race, options, &mut budget)?);
                Entry { options: options.clone(), prepared, bytes: budget.memory_used() }
            }
        };
        let prepared = Rc::clone(&entry.prepared);
        self.entries.push(entry);
        Ok(prepared)
    }

    /// What did not finish is tried again only with twice the ticks, which bounds the waste.
    fn prepare(
        &mut self,
        race: &Race,
        options: &Options,
        budget: &mut Budget,
    ) -> Result<Prepared, Stop> {
        let ticks = budget.ticks_left();
        if self.unfinished.iter().any(|(failed, given)| failed == options && ticks / 2 < *given) {
            return Err(Stop::Work);
        }
        let result = prepare::prepare(race.problem, &race.premises, options, budget);
        if matches!(result, Err(Stop::Work)) {
            self.unfinished.push((options.clone(), ticks));
        }
        result
    }
}
