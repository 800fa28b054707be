//! Incremental matching, cheapest first: the machinery of both `c` and `e`.
//!
//! One queue holds the rows that are not yet active and the matches that are not yet admitted.
//! Activating a row joins it with the rows activated before, so each match is found once, when its
//! last row comes, and no work goes into matches that are too costly to be wanted yet.

use std::ops::ControlFlow;

use super::backlog::{Backlog, Item, Match, Seed, Surcharge};
use super::database::{Row, TermDatabase, Timestamp};
use super::patterns::Patterns;
use super::query::{Band, Join};
use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::round::{Request, Round};
use crate::runtime::budget::Stop;
use crate::smt::ENode;

/// By how much the costs of the instances of `e` may differ in a round.
const WINDOW: Cost = 16;

/// The least width of a band of costs.
const BAND_WIDTH: Cost = 8;

/// What a matcher is for. The value is its number in a [`Timestamp`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Conflicts,
    Triggers,
}

impl Purpose {
    /// `c` takes conflicts before all else.
    fn priority(self, base: Cost, surcharge: &Surcharge) -> Cost {
        if self == Purpose::Conflicts && surcharge.is_conflict {
            0
        } else {
            base + surcharge.penalty + surcharge.extra
        }
    }

    /// The ticks after which a join is abandoned: neither `c` nor `e` promises every instance.
    fn allowance(self) -> u64 {
        if self == Purpose::Conflicts { 5_000 } else { 50_000 }
    }
}

pub struct Matcher {
    purpose: Purpose,
    patterns: Patterns,
    backlog: Backlog,
    join: Join,
    /// The value of each slot in the instance last evaluated.
    values: Vec<ENode>,
    /// How many rows it has activated.
    clock: u32,
    /// The cost of the latest instance.
    pub frontier: Cost,
    /// The [`TermDatabase::epoch`] that the backlog's rows belong to.
    epoch: u32,
    /// The work spent by the search when everything was last matched afresh.
    refreshed: u64,
    /// Whether E is the same as then.
    is_exact: bool,
    pub matches: u64,
    /// The matches whose instances E did not entail.
    pub open_matches: u64,
}

impl Matcher {
    pub fn new(purpose: Purpose, patterns: Patterns, round: &mut Round) -> Self {
        let mut matcher = Self {
            purpose,
            patterns,
            backlog: Backlog::default(),
            join: Join::default(),
            values: Vec::new(),
            clock: 0,
            frontier: 0,
            epoch: 0,
            refreshed: 0,
            is_exact: true,
            matches: 0,
            open_matches: 0,
        };
        matcher.start_afresh(round);
        matcher
    }

    /// The cost of the next thing to do, if there is any.
    pub fn least_cost(&self) -> Option<Cost> {
        self.backlog.least_cost()
    }

    /// Notes the new rows. It must be called in every round, whether or not the strategy runs.
    pub fn observe(&mut self, round: &mut Round) {
        self.is_exact = false;
        if self.epoch == round.database.epoch {
            self.enqueue(round, |database| &database.fresh);
        } else {
            self.start_afresh(round);
        }
    }

    fn start_afresh(&mut self, round: &mut Round) {
        (self.epoch, self.refreshed, self.is_exact) =
            (round.database.epoch, round.budget.spent(), true);
        self.backlog = Backlog::default();
        round.database.deactivate_all(self.purpose as usize);
        self.enqueue(round, |database| &database.live);
    }

    fn enqueue(&mut self, round: &mut Round, rows: fn(&TermDatabase) -> &[Row]) {
        let rows = rows(round.database).to_vec();
        for &row in &rows {
            self.patterns.notice(round.database, round.database.operator(row));
        }
        for &row in &rows {
            if self.patterns.is_watched(round.database.operator(row)) {
                let cost = round.ground.relevance.cost(round.database.witness(row));
                self.backlog.push(cost + round.options.step_cost, Item::Row(row));
            } else {
                // A pattern may start watching at a later row, whose joins must see this one.
                round.database.activate(row, Timestamp { matcher: self.purpose as usize, time: 0 });
            }
        }
        round.budget.charge(3 * rows.len() as u64);
    }

    /// Adds the cheapest instances, up to the round's limit and a cost of `most`, and stops
    /// early once the search has spent `deadline` ticks. Returns how many it added.
    pub fn instantiate(
        &mut self,
        round: &mut Round,
        most: Cost,
        deadline: u64,
    ) -> Result<usize, Stop> {
        round.budget.charge(self.backlog.unpark(round.ground.graph()));
        // Parking overlooks some ways in which E can change, so a matcher with an empty queue starts
        // afresh now and then, and before the search gives up.
        let is_due = round.is_stuck || round.budget.spent() > 2 * self.refreshed;
        if is_due && !self.is_exact && self.least_cost().is_none() {
            self.start_afresh(round);
        }
        // What costs much more than the round's first instance waits, since the first may lead to
        // cheaper ones. But a round adds at least a sixth of its limit, as it has a fixed cost.
        let (mut added, mut ceiling) = (0, most);
        let least = round.limit / 6;
        while added < round.limit
            && round.budget.spent() < deadline
            && let Some((cost, item)) = self.backlog.pop(if added < least { most } else { ceiling })
        {
            match item {
                Item::Row(row) => self.activate(round, row, cost)?,
                Item::Seed(seed) => self.join_from(round, seed, cost)?,
                Item::Match(found) => {
                    if self.admit(round, found, cost) {
                        (added, self.frontier) = (added + 1, cost);
                        if self.purpose == Purpose::Triggers {
                            ceiling = ceiling.min(cost + WINDOW);
                        }
                    }
                }
            }
            round.budget.spend(4)?;
        }
        round.is_unfinished |= self.least_cost().is_some() || !self.is_exact;
        Ok(added)
    }

    /// Starts the joins for the matches of which `row` is the last row to be activated.
    fn activate(&mut self, round: &mut Round, row: Row, reached: Cost) -> Result<(), Stop> {
        let matcher = self.purpose as usize;
        if !round.database.holds(row) || round.database.activated(row, matcher) != Timestamp::NEVER
        {
            return Ok(());
        }
        self.clock += 1;
        round.database.activate(row, Timestamp { matcher, time: self.clock });
        for (pattern, goal) in self.patterns.seeds(round.database, row, round.budget) {
            let seed = Seed { row, time: self.clock, pattern, goal, least: 0, most: None };
            self.join_from(round, seed, reached)?;
        }
        Ok(())
    }

    /// Queues the matches of a seed, or the seed itself if they all cost more than `reached`.
    fn join_from(&mut self, round: &mut Round, seed: Seed, reached: Cost) -> Result<(), Stop> {
        let timestamp = Timestamp { matcher: self.purpose as usize, time: seed.time };
        if !round.database.is_within(seed.row, timestamp) {
            return Ok(());
        }
        let share = round.options.join_cost.max(1);
        let alone = round.ground.relevance.cost(round.database.witness(seed.row))
            + self.patterns.get(seed.pattern).estimate(round.options);
        let due = |least: Cost| alone + (u64::from(least) * u64::from(share) / 100) as Cost;
        if due(seed.least) > reached {
            self.backlog.push(due(seed.least), Item::Seed(seed));
            return round.budget.spend(3);
        }
        // The bands widen, so that a seed is joined only a few times.
        let most = ((reached - alone).saturating_mul(100) / share)
            .max(seed.least + seed.least / 2 + BAND_WIDTH);
        let most = seed.most.unwrap_or(most);
        (self.join.timestamp, self.join.band) =
            (timestamp, Band { least: seed.least, most, beyond: None });
        let is_whole = self.join_band(round, &seed).is_continue();
        if let Some(least) = self.join.band.beyond.filter(|_| is_whole && seed.most.is_none()) {
            self.backlog.push(due(least), Item::Seed(Seed { least, ..seed }));
        }
        // Of the atoms that cut the join short, the one decided last is the likeliest to go.
        let atoms = self.join.masks.drain(..).map(|row| round.database.witness(row));
        let latest = atoms.map(|atom| (round.ground.level(atom), atom)).max();
        if let Some((1.., atom)) = latest {
            let again = Item::Seed(Seed { most: Some(most), ..seed });
            self.backlog.park([atom, round.ground.graph().root(atom)], reached, again);
        }
        round.budget.spend(self.join.ticks)
    }

    /// Queues the matches in the join's band. Breaks if the join runs out of ticks.
    fn join_band(&mut self, round: &mut Round, seed: &Seed) -> ControlFlow<()> {
        (self.join.ticks, self.join.tick_limit) = (8, self.purpose.allowance());
        let (pattern, plan) = self.patterns.planned(round, seed.pattern, seed.goal);
        let quantifier = &round.quantifiers[pattern.quantifier as usize];
        let (mut matches, mut extras) = (0, 0);
        let outcome = self.join.run(round.database, plan, Some(seed.row), &mut |join| {
            matches += 1;
            join.ticks += 16 + 2 * quantifier.slot_count() as u64;
            let base = pattern.cost(round, &join.rows);
            let found =
                Match { pattern: seed.pattern, base, tuple: pattern.tuple(round, &join.rows) };
            pattern.evaluate(round.database, quantifier, &join.rows, &mut self.values);
            if let Some((found, surcharge)) =
                self.backlog.assess(round, pattern, found, &self.values)
            {
                self.open_matches += 1;
                extras += u64::from(surcharge.extra);
                self.backlog.push(self.purpose.priority(base, &surcharge), Item::Match(found));
            }
            ControlFlow::Continue(())
        });
        let record = self.patterns.record(seed.pattern);
        record.matches += matches;
        record.extras += extras;
        self.matches += matches;
        outcome
    }

    /// Adds the instance of a match, if it still is one, E does not entail it, and it has not
    /// become costlier than `reached`.
    fn admit(&mut self, round: &mut Round, found: Match, reached: Cost) -> bool {
        let index = found.pattern;
        let pattern = self.patterns.get(index);
        let quantifier = &round.quantifiers[pattern.quantifier as usize];
        round.budget.charge(10 + 3 * quantifier.slot_count() as u64);
        round.database.evaluate_instance(quantifier, &found.tuple, &mut self.values);
        let Some(support) = pattern.support(round, &self.values) else { return false };
        let Some((found, surcharge)) = self.backlog.assess(round, pattern, found, &self.values)
        else {
            return false;
        };
        let priority = self.purpose.priority(round.cost(support.iter().copied()), &surcharge);
        if priority > reached {
            self.backlog.push(priority, Item::Match(found));
            return false;
        }
        let (quantifier, surcharge) = (pattern.quantifier, surcharge.penalty + surcharge.extra);
        let is_added = round.admit(Request { quantifier, tuple: &found.tuple, surcharge, support });
        self.patterns.record(index).instances += u64::from(is_added);
        is_added
    }
}
