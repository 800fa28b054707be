//! Incremental matching, cheapest first: the machinery of both `c` and `e`.
//!
//! One queue holds the rows that have not been looked at and the matches that have not been let in.
//! Taking in a row joins it with the rows taken in before, so each match is found once, when its
//! last row comes, and no work goes into matches that are too costly to be wanted yet.
//!
//! A match whose instance E entails is parked, with two nodes whose equality is the reason. It
//! returns to the queue when they part.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;

use super::facts::{Facts, Row};
use super::patterns::{Pattern, Patterns};
use super::quantifier::{Disjunct, Quantifier, Tuple};
use super::query::Join;
use super::round::{Request, Round, STEP_COST};
use super::terms::{Cost, Node};
use crate::budget::Stop;
use crate::logic::Sort;

/// What a matcher is for. The value is its bit in [`Facts::activate`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Conflicts = 1,
    Triggers = 2,
}

struct Match {
    pattern: u32,
    /// What the matched rows cost.
    base: Cost,
    tuple: Tuple,
}

enum Item {
    Row(Row),
    Match(Match),
}

/// First in, first out among items of one cost.
#[derive(Default)]
struct Queue(BTreeMap<Cost, VecDeque<Item>>);

impl Queue {
    fn push(&mut self, cost: Cost, item: Item) {
        self.0.entry(cost).or_default().push_back(item);
    }

    fn least_cost(&self) -> Option<Cost> {
        self.0.first_key_value().map(|(&cost, _)| cost)
    }

    fn pop(&mut self, ceiling: Cost) -> Option<Item> {
        let mut cheapest = self.0.first_entry().filter(|entry| *entry.key() <= ceiling)?;
        let item = cheapest.get_mut().pop_front();
        if cheapest.get().is_empty() {
            cheapest.remove();
        }
        item
    }
}

/// The matches that wait.
#[derive(Default)]
struct Backlog {
    queue: Queue,
    parked: Vec<([Node; 2], Match)>,
    /// The value of each slot in the instance last assessed.
    values: Vec<Node>,
}

pub struct Matcher {
    purpose: Purpose,
    patterns: Patterns,
    backlog: Backlog,
    join: Join,
    epoch: u32,
    /// The work spent by the search when everything was last matched afresh.
    refreshed: u64,
    /// Whether E is the same as then.
    is_exact: bool,
    pub matches: u64,
}

impl Matcher {
    pub fn new(purpose: Purpose, patterns: Patterns, round: &mut Round) -> Self {
        let mut join = Join::default();
        join.matchers = purpose as u32;
        let backlog = Backlog::default();
        let mut matcher = Self {
            purpose,
            patterns,
            backlog,
            join,
            epoch: 0,
            refreshed: 0,
            is_exact: true,
            matches: 0,
        };
        matcher.start_afresh(round);
        matcher
    }

    /// The cost of the next thing to do, if there is any.
    pub fn least_cost(&self) -> Option<Cost> {
        self.backlog.queue.least_cost()
    }

    /// Notes the new rows. It must be called in every round, whether or not the strategy runs.
    pub fn observe(&mut self, round: &mut Round) {
        self.is_exact = false;
        if self.epoch == round.facts.epoch {
            self.enqueue(round, |facts| &facts.fresh);
        } else {
            self.start_afresh(round);
        }
    }

    fn start_afresh(&mut self, round: &mut Round) {
        (self.epoch, self.refreshed, self.is_exact) =
            (round.facts.epoch, round.budget.spent(), true);
        self.backlog = Backlog::default();
        round.facts.deactivate_all(self.purpose as u32);
        self.enqueue(round, |facts| &facts.live);
    }

    fn enqueue(&mut self, round: &mut Round, rows: fn(&Facts) -> &[Row]) {
        let (facts, graph) = (&*round.facts, round.ground.graph());
        let rows = rows(facts);
        for &row in rows {
            self.patterns.notice(facts, facts.operator(row));
        }
        for &row in rows.iter().filter(|&&row| self.patterns.is_watched(facts.operator(row))) {
            self.backlog.queue.push(facts.cost(graph, row) + STEP_COST, Item::Row(row));
        }
        round.budget.charge(3 * rows.len() as u64);
    }

    /// Adds the cheapest instances, up to the round's limit and a cost of `ceiling`, and stops early
    /// once the search has spent `deadline` ticks. Returns how many it added.
    pub fn instantiate(
        &mut self,
        round: &mut Round,
        ceiling: Cost,
        deadline: u64,
    ) -> Result<usize, Stop> {
        self.backlog.unpark(round);
        // Parking overlooks some ways in which E can change, so a matcher that has run dry starts
        // afresh now and then, and before the search gives up.
        let is_due = round.is_stuck || round.budget.spent() > 2 * self.refreshed;
        if is_due && !self.is_exact && self.least_cost().is_none() {
            self.start_afresh(round);
        }
        let mut added = 0;
        while added < round.limit
            && round.budget.spent() < deadline
            && let Some(item) = self.backlog.queue.pop(ceiling)
        {
            match item {
                Item::Row(row) => self.take_in(round, row)?,
                Item::Match(found) => added += usize::from(self.let_in(round, found)),
            }
            round.budget.spend(3)?;
        }
        round.is_unfinished |= self.least_cost().is_some() || !self.is_exact;
        Ok(added)
    }

    /// Queues the matches of which `row` is the last row to be taken in.
    fn take_in(&mut self, round: &mut Round, row: Row) -> Result<(), Stop> {
        if !round.facts.holds(row) || round.facts.is_active(row, self.purpose as u32) {
            return Ok(());
        }
        round.facts.activate(row, self.purpose as u32);
        let allowance = if self.purpose == Purpose::Conflicts { 5_000 } else { 50_000 };
        for (index, goal) in self.patterns.seeds(round.facts, row, round.budget) {
            (self.join.ticks, self.join.tick_limit) = (4, allowance);
            let (pattern, plan) = self.patterns.planned(round.facts, index, goal, round.budget);
            let quantifier = &round.quantifiers[pattern.quantifier as usize];
            // A join that runs out of ticks is abandoned: neither strategy promises every instance.
            let _ = self.join.run(round.facts, plan, Some(row), &mut |join| {
                self.matches += 1;
                join.ticks += 12 + 2 * quantifier.slot_count() as u64;
                let base = pattern.cost(round, &join.rows);
                let found = Match { pattern: index, base, tuple: pattern.tuple(round, &join.rows) };
                round.facts.evaluate_instance(quantifier, &found.tuple, &mut self.backlog.values);
                if let Some((found, price)) = self.backlog.assess(round, pattern, found) {
                    let is_urgent = self.purpose == Purpose::Conflicts && price.open == 0;
                    let priority = if is_urgent { 0 } else { price.cost };
                    self.backlog.queue.push(priority, Item::Match(found));
                }
                ControlFlow::Continue(())
            });
            round.budget.spend(self.join.ticks)?;
        }
        Ok(())
    }

    /// Adds the instance of a match, if it still is one and E does not entail it.
    fn let_in(&mut self, round: &mut Round, found: Match) -> bool {
        let pattern = self.patterns.get(found.pattern);
        let quantifier = &round.quantifiers[pattern.quantifier as usize];
        round.budget.charge(10 + 3 * quantifier.slot_count() as u64);
        round.facts.evaluate_instance(quantifier, &found.tuple, &mut self.backlog.values);
        let Some(support) = pattern.support(round, &self.backlog.values) else { return false };
        let Some((found, Price { cost, .. })) = self.backlog.assess(round, pattern, found) else {
            return false;
        };
        round.admit(Request { quantifier: pattern.quantifier, tuple: &found.tuple, cost, support })
    }
}

struct Price {
    cost: Cost,
    /// The literals that E does not refute.
    open: u32,
}

impl Backlog {
    /// Prices a match whose instance has just been evaluated, or parks it if E entails it.
    fn assess(&mut self, round: &Round, pattern: &Pattern, found: Match) -> Option<(Match, Price)> {
        let (quantifier, options) =
            (&round.quantifiers[pattern.quantifier as usize], round.options);
        let mut open = 0u32;
        for &literal in &quantifier.literals {
            match literal.value(&self.values) {
                None => open += 1,
                Some(false) => {}
                Some(true) => {
                    let reason =
                        reason(round.facts, quantifier, literal, &found.tuple, &self.values);
                    let is_for_good = reason[1] <= Node::FALSE && round.ground.is_fixed(reason[0]);
                    if !is_for_good && reason[0] != reason[1] {
                        self.parked.push((reason, found));
                    }
                    return None;
                }
            }
        }
        let slots = quantifier.subterms.iter().zip(&self.values[quantifier.arity()..]);
        let new_terms =
            slots.filter(|&(term, &value)| value == Node::NONE && term.sort != Sort::BOOL);
        let cost = found.base
            + round.step_cost(quantifier)
            + options.term_cost * new_terms.take(MAX_COUNTED).count() as u32
            + options.literal_cost * open.saturating_sub(1).min(MAX_COUNTED as u32);
        Some((found, Price { cost: cost.min(MAX_COST), open }))
    }

    /// Queues the parked matches whose reason has gone.
    fn unpark(&mut self, round: &mut Round) {
        round.budget.charge(self.parked.len() as u64 / 2);
        let graph = round.ground.graph();
        let has_lapsed =
            |([one, other], _): &mut ([Node; 2], Match)| graph.root(*one) != graph.root(*other);
        for (_, found) in self.parked.extract_if(.., has_lapsed) {
            self.queue.push(found.base + 2 * STEP_COST, Item::Match(found));
        }
    }
}

/// More new terms or open literals than this cost no more, or large clauses would never be used.
const MAX_COUNTED: usize = 8;

/// Costs stop growing here, so that sums of them cannot overflow.
const MAX_COST: Cost = 1 << 22;

/// Two nodes whose equality makes a literal of an evaluated instance true.
fn reason(
    facts: &Facts,
    quantifier: &Quantifier,
    literal: Disjunct,
    tuple: &[Node],
    values: &[Node],
) -> [Node; 2] {
    let term = |slot: super::quantifier::Slot| match tuple.get(slot.index()) {
        Some(&term) => term,
        None => facts.term_at(quantifier, slot, values).expect("the literal has a value"),
    };
    match quantifier.sides(literal) {
        Some(sides) if literal.positive => sides.map(term),
        _ => [term(literal.atom), Node::truth(literal.positive)],
    }
}
