//! `c`: conflict-based instantiation (Reynolds, Tinelli and de Moura; here by CCFV).
//!
//! A *conflicting* instance has only literals that E refutes. A *propagating* one has one more
//! literal, over terms that exist, so it gives a new fact and no new term. The query for "all but
//! this literal are false" finds both kinds.
//!
//! Such joins can be far larger than what they yield, and a run of propagations can keep the other
//! strategies waiting. So `c` has a share of the work, rounds included, and returns nothing while
//! it is over that share.

use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::matching::matcher::{Matcher, Purpose};
use crate::engines::instantiate::matching::patterns::{Patterns, Trigger};
use crate::engines::instantiate::options::Propagation;
use crate::engines::instantiate::quantifier::{Kind, Quantifier};
use crate::engines::instantiate::round::Round;
use crate::runtime::budget::Stop;

/// The work that `c` may do before its share is counted.
const FREE_TICKS: u64 = 200_000;

/// Longer clauses are matched for conflicts only, as each literal needs a query of its own.
const MAX_PROPAGATING_LITERALS: usize = 8;

/// By how much what `c` looks at may be costlier than what `e` has still to do.
const LOOKAHEAD: Cost = 8;

pub struct Conflicts {
    pub matcher: Matcher,
    /// The work that went into `c` and into the rounds that it alone caused.
    spent: u64,
    started: u64,
}

impl Conflicts {
    pub fn new(round: &mut Round) -> Result<Self, Stop> {
        let &mut Round { bank, quantifiers, options, ref mut budget, .. } = round;
        let mut patterns = Patterns::new(bank);
        for (index, quantifier) in (0..)
            .zip(quantifiers)
            .filter(|(_, each)| each.arity() > 0 && each.kind != Kind::Pattern)
        {
            let mut finds_conflicts = false;
            for trigger in propagating(quantifier, options.propagate) {
                finds_conflicts |= patterns.add(index, quantifier, trigger, budget);
            }
            if !finds_conflicts {
                let refuted = quantifier.literals.iter().copied().collect();
                patterns.add(index, quantifier, Trigger { refuted, ..Trigger::default() }, budget);
            }
            budget.spend(1)?;
        }
        let matcher = Matcher::new(Purpose::Conflicts, patterns, round);
        Ok(Self { matcher, spent: 0, started: round.budget.spent() })
    }

    /// Counts the ground work that followed a round in which only `c` added instances.
    pub fn charge(&mut self, ticks: u64) {
        self.spent += ticks;
    }

    pub fn instantiate(&mut self, round: &mut Round) -> Result<usize, Stop> {
        let start = round.budget.spent();
        let earned =
            FREE_TICKS + (start - self.started) * u64::from(round.options.conflict_share) / 100;
        let allowed = if round.is_stuck { FREE_TICKS } else { earned.saturating_sub(self.spent) };
        let most = round.next_cost.saturating_add(LOOKAHEAD);
        let added = self.matcher.instantiate(round, most, start + allowed)?;
        self.spent += round.budget.spent() - start;
        Ok(added)
    }
}

/// For each literal that may be propagated: the others are false, and its arguments exist.
fn propagating(quantifier: &Quantifier, propagation: Propagation) -> impl Iterator<Item = Trigger> {
    let literals = &quantifier.literals;
    let may_propagate = move |&open: &usize| {
        let is_equation = quantifier.sides(literals[open]).is_some() && literals[open].positive;
        let is_wanted = match propagation {
            Propagation::Off => false,
            Propagation::Equations => is_equation,
            Propagation::Positive => literals[open].positive,
            Propagation::Literals => true,
        };
        is_wanted && quantifier.kind == Kind::Whole && literals.len() <= MAX_PROPAGATING_LITERALS
    };
    (0..literals.len()).filter(may_propagate).map(|open| {
        let args = quantifier.subterm(literals[open].atom).args.iter().copied();
        Trigger {
            refuted: literals[..open].iter().chain(&literals[open + 1..]).copied().collect(),
            terms: args.filter(|&arg| !quantifier.is_variable(arg)).collect(),
            penalty: 0,
        }
    })
}
