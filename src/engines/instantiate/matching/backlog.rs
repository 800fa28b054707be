//! The work that a matcher has put off, and the cost of a match.
//!
//! A match whose instance E entails is parked, with two nodes whose equality is the reason. It
//! returns to the queue when they part.

use std::collections::{BTreeMap, VecDeque};

use super::database::{Row, TermDatabase};
use super::patterns::Pattern;
use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::quantifier::{Disjunct, Quantifier, Slot, Tuple};
use crate::engines::instantiate::round::Round;
use crate::logic::Sort;
use crate::smt::EGraph;
use crate::smt::ENode;

/// More new terms or open literals than this cost no more, or large clauses would never be used.
const MAX_COUNTED: usize = 8;

pub struct Match {
    pub pattern: u32,
    /// What the matched rows cost.
    pub base: Cost,
    pub tuple: Tuple,
}

/// A join that is yet to be run: a row, when it was activated, and the goal that it may match.
#[derive(Clone, Copy)]
pub struct Seed {
    pub row: Row,
    pub time: u32,
    pub pattern: u32,
    pub goal: u8,
    /// Where the next band of costs begins.
    pub least: Cost,
    /// Where it ends, if the band is being joined again; the later ones then have their own seed.
    pub most: Option<Cost>,
}

pub enum Item {
    Row(Row),
    Seed(Seed),
    Match(Match),
}

/// What an instance costs on top of the matched rows.
pub struct Surcharge {
    pub penalty: Cost,
    /// For the new terms and the open literals.
    pub extra: Cost,
    pub is_conflict: bool,
}

#[derive(Default)]
pub struct Backlog {
    /// First in, first out among items of one cost.
    queue: BTreeMap<Cost, VecDeque<Item>>,
    parked: Vec<([ENode; 2], Cost, Item)>,
}

impl Backlog {
    pub fn push(&mut self, cost: Cost, item: Item) {
        self.queue.entry(cost).or_default().push_back(item);
    }

    pub fn least_cost(&self) -> Option<Cost> {
        self.queue.first_key_value().map(|(&cost, _)| cost)
    }

    /// The cheapest item, unless it costs more than `ceiling`.
    pub fn pop(&mut self, ceiling: Cost) -> Option<(Cost, Item)> {
        let mut cheapest = self.queue.first_entry().filter(|entry| *entry.key() <= ceiling)?;
        let item = cheapest.get_mut().pop_front().map(|item| (*cheapest.key(), item));
        if cheapest.get().is_empty() {
            cheapest.remove();
        }
        item
    }

    /// Sets an item aside for as long as two nodes are equal.
    pub fn park(&mut self, reason: [ENode; 2], cost: Cost, item: Item) {
        self.parked.push((reason, cost, item));
    }

    /// Queues the parked items whose reason has gone. Returns the ticks spent.
    pub fn unpark(&mut self, graph: &EGraph) -> u64 {
        let ticks = self.parked.len() as u64 / 2;
        let lapsed =
            self.parked.extract_if(.., |([one, other], ..)| graph.root(*one) != graph.root(*other));
        for (_, cost, item) in lapsed {
            self.queue.entry(cost).or_default().push_back(item);
        }
        ticks
    }

    /// Works out the surcharge of a match, given the `values` of its instance's slots, or parks it if E entails it.
    pub fn assess(
        &mut self,
        round: &Round,
        pattern: &Pattern,
        found: Match,
        values: &[ENode],
    ) -> Option<(Match, Surcharge)> {
        let (quantifier, options) =
            (&round.quantifiers[pattern.quantifier as usize], round.options);
        let literals = quantifier.literals.iter().copied();
        let penalty = pattern.penalty(options);
        if let Some(literal) = literals.clone().find(|literal| literal.value(values) == Some(true))
        {
            let reason = reason(round.database, quantifier, literal, &found.tuple, values);
            let is_for_good = reason[0] == reason[1]
                || reason[1] <= ENode::FALSE && round.ground.level(reason[0]) == 0;
            if !is_for_good && !round.ground.is_in_force(pattern.quantifier, &found.tuple) {
                self.park(reason, found.base + penalty, Item::Match(found));
            }
            return None;
        }
        let open = literals.filter(|literal| literal.value(values).is_none()).count();
        let slots = quantifier.instance_subterms().iter().zip(&values[quantifier.arity()..]);
        let new_terms =
            slots.filter(|&(term, &value)| value == ENode::NONE && term.sort != Sort::BOOL);
        let extra = options.term_cost * new_terms.take(MAX_COUNTED).count() as u32
            + options.literal_cost * open.saturating_sub(1).min(MAX_COUNTED) as u32;
        Some((found, Surcharge { penalty, extra, is_conflict: open == 0 }))
    }
}

/// Two nodes whose equality makes a literal of an evaluated instance true.
fn reason(
    database: &TermDatabase,
    quantifier: &Quantifier,
    literal: Disjunct,
    tuple: &[ENode],
    values: &[ENode],
) -> [ENode; 2] {
    let term = |slot: Slot| match tuple.get(slot.index()) {
        Some(&term) => term,
        None => database.term_at(quantifier, slot, values).expect("the literal has a value"),
    };
    match quantifier.sides(literal) {
        Some(sides) if literal.positive => sides.map(term),
        _ => [term(literal.atom), ENode::truth(literal.positive)],
    }
}
