//! `e`: E-matching. It returns the instances whose triggers match terms of E, cheapest first.
//!
//! Terms inherit the cost of the instance that made them, so a matching loop only makes ever dearer
//! instances, which wait behind all others. When nothing under the ceiling is left, `e` raises the
//! ceiling and returns nothing, and so the strategies after it get their turn.

use super::matching::{Matcher, Purpose};
use super::patterns::Patterns;
use super::round::Round;
use super::terms::Cost;
use super::triggers::Selector;
use crate::budget::Stop;

pub struct EMatching {
    pub matcher: Matcher,
    ceiling: Cost,
}

impl EMatching {
    pub fn new(round: &mut Round) -> Result<Self, Stop> {
        let &mut Round { bank, quantifiers, options, ref mut budget, .. } = round;
        let selector = Selector::new(bank, quantifiers, options);
        let mut patterns = Patterns::new(bank);
        for (index, quantifier) in (0..).zip(quantifiers).filter(|(_, each)| each.is_general()) {
            for trigger in selector.triggers(quantifier, budget) {
                patterns.add(index, quantifier, trigger, budget);
            }
            budget.spend(1)?;
        }
        Ok(Self {
            matcher: Matcher::new(Purpose::Triggers, patterns, round),
            ceiling: options.window,
        })
    }

    pub fn instantiate(&mut self, round: &mut Round) -> Result<usize, Stop> {
        let added = self.matcher.instantiate(round, self.ceiling, u64::MAX)?;
        if added == 0
            && let Some(least) = self.matcher.least_cost()
        {
            self.ceiling = least + round.options.window;
        }
        Ok(added)
    }
}
