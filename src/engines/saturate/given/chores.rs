//! What keeps a long search within its memory and its work. Each chore waits until it can pay for
//! itself.

use super::Saturator;
use crate::engines::saturate::options::Limit;
use crate::runtime::budget::Budget;

/// When the next chores are due.
#[derive(Default)]
pub struct Chores {
    /// The ticks spent, and the clauses selected, when the limits were last set.
    limited_at: (u64, u64),
    /// The clauses that were left after the last collection.
    stored: usize,
}

impl Saturator<'_> {
    pub(super) fn do_chores(&mut self, budget: &Budget) {
        let is_cramped = budget.memory_left() < budget.memory_used() / 2
            && self.store.added > self.chores.stored / 8;
        if is_cramped {
            self.limit(self.passive.size() as u64 / 4);
        } else if self.options.limit != Limit::Off {
            self.limit_by_work(budget);
        }
        if self.store.withdrawn > 100 + self.simplifier.size() / 3 {
            self.store.withdrawn = 0;
            self.simplifier.rebuild(&self.store, &mut self.order);
            self.active.purge(&self.store);
            self.occurrences.purge(&self.store);
        }
        if is_cramped || self.store.added > 100_000 + self.chores.stored.max(self.store.count() / 8)
        {
            self.splitter.purge(&self.store);
            self.chores.stored =
                self.store.collect(self.splitter.splits.iter().map(|split| split.clause));
            self.work += (self.store.count() + 4 * self.chores.stored) as u64;
        }
    }

    /// Expects the selections to go on at their recent pace until the budget ends.
    fn limit_by_work(&mut self, budget: &Budget) {
        let (then, selected_then) = self.chores.limited_at;
        let (ticks, selections) = (budget.spent() - then, self.counts.selected - selected_then);
        if ticks > 200_000 + then / 8 && selections >= 20 {
            self.chores.limited_at = (budget.spent(), self.counts.selected);
            self.limit(selections * (budget.ticks_left() / ticks + 1).min(u32::MAX.into()));
        }
    }

    fn limit(&mut self, selections: u64) {
        if self.passive.is_limited() || self.passive.size() as u64 > selections {
            self.work += 3 * self.passive.size() as u64;
            if self.passive.limit(selections, &mut self.store) {
                self.completeness.lose();
            }
        }
    }
}
