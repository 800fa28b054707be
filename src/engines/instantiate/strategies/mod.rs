//! The strategies `c`, `e`, `u` and `m`, and the expressions that combine them.

mod conflict;
mod domains;
mod ematching;
mod enumeration;
mod expression;
mod model;
mod tuples;

pub use expression::{Expression, Technique};

use super::instances::Cost;
use super::round::{Halt, Round};
use crate::runtime::budget::Stop;
use conflict::Conflicts;
use ematching::EMatching;
use enumeration::Enumeration;

/// Each is set up when it is first asked for, which in `c;e;u` may be never.
#[derive(Default)]
pub struct Strategies {
    conflicts: Option<Conflicts>,
    ematching: Option<EMatching>,
    enumeration: Option<Enumeration>,
    model_based: Option<Enumeration>,
    last_productive: Option<Technique>,
    /// By technique.
    pub instances: [u64; 4],
    pub ticks: [u64; 4],
}

impl Strategies {
    /// Forgets all but the counts.
    pub fn reset(&mut self) {
        *self = Self { instances: self.instances, ticks: self.ticks, ..Self::default() };
    }

    /// The cost up to which `e` has got.
    pub fn frontier(&self) -> Cost {
        self.ematching.as_ref().map_or(0, |each| each.matcher.frontier)
    }

    /// Counts the ground work of a round towards the share of `c`, if `c` alone caused it.
    pub fn charge_ground_work(&mut self, ticks: u64) {
        if let Some(conflicts) = &mut self.conflicts
            && self.last_productive == Some(Technique::Conflicts)
        {
            conflicts.charge(ticks);
        }
    }

    /// The matches of `e`, and how many of them E did not entail.
    pub fn matches(&self) -> (u64, u64) {
        let matcher = self.ematching.as_ref().map(|each| &each.matcher);
        matcher.map_or((0, 0), |matcher| (matcher.matches, matcher.open_matches))
    }

    pub fn observe(&mut self, round: &mut Round) {
        let conflicts = self.conflicts.iter_mut().map(|each| &mut each.matcher);
        for matcher in conflicts.chain(self.ematching.iter_mut().map(|each| &mut each.matcher)) {
            matcher.observe(round);
        }
    }

    pub fn run(&mut self, technique: Technique, round: &mut Round) -> Result<usize, Halt> {
        let start = round.budget.spent();
        round.next_cost = self
            .ematching
            .as_ref()
            .and_then(|each| each.matcher.least_cost())
            .map_or(Cost::MAX, |least| least.max(round.frontier));
        let outcome = self.dispatch(technique, round);
        self.ticks[technique as usize] += round.budget.spent() - start;
        let count = outcome?;
        self.instances[technique as usize] += count as u64;
        if count > 0 {
            self.last_productive = Some(technique);
        }
        Ok(count)
    }

    fn dispatch(&mut self, technique: Technique, round: &mut Round) -> Result<usize, Halt> {
        Ok(match technique {
            Technique::Conflicts => {
                ready(&mut self.conflicts, || Conflicts::new(round))?.instantiate(round)?
            }
            Technique::EMatching => {
                ready(&mut self.ematching, || EMatching::new(round))?.instantiate(round)?
            }
            Technique::Enumeration => {
                ready(&mut self.enumeration, || Enumeration::new(round, false))?
                    .instantiate(round)?
            }
            Technique::ModelBased => {
                ready(&mut self.model_based, || Enumeration::new(round, true))?
                    .instantiate(round)?
            }
        })
    }
}

fn ready<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T, Stop>) -> Result<&mut T, Stop> {
    match slot {
        Some(made) => Ok(made),
        None => Ok(slot.insert(make()?)),
    }
}
