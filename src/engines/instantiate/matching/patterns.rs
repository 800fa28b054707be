//! The queries of a matcher, indexed by the rows that can complete them.
//!
//! A pattern waits until each of its operators has had a row, so the axioms that have nothing to
//! do with the search cost nothing. From then on each of its goals watches the rows of its
//! operator.

use smallvec::SmallVec;

use super::database::{Labels, Row, TermDatabase};
use super::query::{Plan, Query};
use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::instances::Support;
use crate::engines::instantiate::options::Options;
use crate::engines::instantiate::quantifier::{Disjunct, Quantifier, Slot, Tuple};
use crate::engines::instantiate::round::Round;
use crate::logic::Bank;
use crate::runtime::budget::Budget;
use crate::smt::{ENode, Operator};

/// A join tests at most this many literals for entailment.
const MAX_TESTS: usize = 16;

/// So many matches raise a pattern's penalty as much as one instance does.
const MATCHES_PER_INSTANCE: u64 = 10;

/// What E must hold for an instance to be made.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Trigger {
    /// Literals that must be false.
    pub refuted: SmallVec<[Disjunct; 2]>,
    /// Terms that must exist.
    pub terms: SmallVec<[Slot; 2]>,
    /// Added to the cost of its instances.
    pub penalty: Cost,
}

/// What a pattern has given so far.
#[derive(Default)]
pub struct Record {
    pub instances: u64,
    pub matches: u64,
    /// The sum, over the matches, of what their new terms and open literals cost.
    pub extras: u64,
}

pub struct Pattern {
    pub quantifier: u32,
    trigger: Trigger,
    distance: u32,
    pub record: Record,
    query: Query,
    /// For each variable, a goal and a column where it is matched.
    sources: SmallVec<[(u8, u32); 4]>,
    /// The goals that are no arguments of others.
    tops: SmallVec<[u8; 8]>,
}

impl Pattern {
    /// `None` if the trigger is too large or leaves a variable out.
    fn new(index: u32, quantifier: &Quantifier, trigger: Trigger) -> Option<Pattern> {
        let query = Query::new(quantifier, &trigger.refuted, &trigger.terms)?;
        let source = |variable| query.source_of(Slot::new(variable));
        let sources = (0..quantifier.arity())
            .map(|variable| source(variable).map(|(goal, column)| (goal as u8, column as u32)))
            .collect::<Option<_>>()?;
        let tops = (0..).zip(&query.goals).filter(|(_, goal)| goal.is_top);
        let tops = tops.map(|(index, _)| index).collect();
        Some(Pattern {
            quantifier: index,
            trigger,
            distance: quantifier.distance,
            record: Record::default(),
            query,
            sources,
            tops,
        })
    }

    /// The terms that the matched rows give the variables.
    pub fn tuple(&self, round: &Round, rows: &[Row]) -> Tuple {
        let term = |&(goal, column): &(u8, u32)| {
            let row = rows[goal as usize];
            let class = round.database.column(row, column as usize);
            if column == 0 {
                return class;
            }
            let args = round.ground.graph().terms.args(round.database.witness(row));
            // The witness of a disequality may have its sides the other way round.
            Some(args[column as usize - 1])
                .filter(|&arg| round.database.class(arg) == class)
                .unwrap_or(class)
        };
        self.sources.iter().map(term).collect()
    }

    /// The least that its instances cost on top of the matched rows. Each doubling of its instances
    /// makes the next ones cost more, so that a few prolific axioms cannot crowd out
    /// the rest.
    pub fn penalty(&self, options: &Options) -> Cost {
        let load = self.record.instances + self.record.matches / MATCHES_PER_INSTANCE;
        let doublings = (1 + load / 8).ilog2();
        options.step_from(self.distance) + self.trigger.penalty + options.fatigue * doublings
    }

    /// What its next match is expected to cost on top of the matched rows.
    pub fn estimate(&self, options: &Options) -> Cost {
        let usual = self.record.extras / (self.record.matches + 8);
        self.penalty(options) + usual as Cost
    }

    /// Fills `values` as [`TermDatabase::evaluate_instance`] does, but reads off what the join has found.
    pub fn evaluate(
        &self,
        database: &TermDatabase,
        quantifier: &Quantifier,
        rows: &[Row],
        values: &mut Vec<ENode>,
    ) {
        values.clear();
        values.extend(
            self.sources
                .iter()
                .map(|&(goal, column)| database.column(rows[goal as usize], column as usize)),
        );
        let mut matched = self.query.goals.iter().zip(rows).peekable();
        for (slot, subterm) in quantifier.applications() {
            values.push(match matched.next_if(|(goal, _)| goal.slot == slot) {
                Some((_, &row)) => database.column(row, 0),
                None => database.evaluate(subterm, values),
            });
        }
    }

    /// The cost of the matched rows.
    pub fn cost(&self, round: &Round, rows: &[Row]) -> Cost {
        round.cost(self.tops.iter().map(|&goal| round.database.witness(rows[goal as usize])))
    }

    /// The terms that the trigger matches in an evaluated instance, unless it no longer does.
    pub fn support(&self, round: &Round, values: &[ENode]) -> Option<Support> {
        let quantifier = &round.quantifiers[self.quantifier as usize];
        if self.trigger.refuted.iter().any(|literal| literal.value(values) != Some(false)) {
            return None;
        }
        let slots = self.tops.iter().map(|&goal| self.query.goals[goal as usize].slot);
        slots.map(|slot| round.database.term_at(quantifier, slot, values)).collect()
    }
}

/// A goal that new rows are tried against, with tests that turn most of them away at once.
struct Watch {
    pattern: u32,
    goal: u8,
    truth: Option<bool>,
    columns: [u8; 2],
    labels: [Labels; 2],
}

/// The plans of one pattern, by seed goal. They are made on demand.
#[derive(Default)]
struct Plans {
    by_seed: Vec<Option<Plan>>,
    /// The number of rows when they were made.
    rows: usize,
}

pub struct Patterns {
    all: Vec<Pattern>,
    plans: Vec<Plans>,
    /// By operator: the patterns that wait until it has a row.
    waiting: Vec<Vec<u32>>,
    /// By operator.
    watches: Vec<Vec<Watch>>,
}

impl Patterns {
    pub fn new(bank: &Bank) -> Self {
        let operators = Operator::count(bank.symbol_count());
        let watches = std::iter::repeat_with(Vec::new).take(operators).collect();
        Self { all: Vec::new(), plans: Vec::new(), waiting: vec![Vec::new(); operators], watches }
    }

    /// Returns whether the trigger is one that can be matched.
    pub fn add(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        trigger: Trigger,
        budget: &mut Budget,
    ) -> bool {
        budget.charge(30 + 4 * quantifier.slot_count() as u64);
        let Some(pattern) = Pattern::new(index, quantifier, trigger) else { return false };
        let Some(last) = pattern.query.goals.last() else { return false };
        self.waiting[last.operator.index()].push(self.all.len() as u32);
        self.all.push(pattern);
        self.plans.push(Plans::default());
        true
    }

    pub fn get(&self, pattern: u32) -> &Pattern {
        &self.all[pattern as usize]
    }

    pub fn record(&mut self, pattern: u32) -> &mut Record {
        &mut self.all[pattern as usize].record
    }

    pub fn is_watched(&self, operator: Operator) -> bool {
        self.watches.get(operator.index()).is_some_and(|watches| !watches.is_empty())
    }

    /// Starts the watches of the patterns that waited only for a row of this operator.
    pub fn notice(&mut self, database: &TermDatabase, operator: Operator) {
        while let Some(pattern) = self.waiting.get_mut(operator.index()).and_then(Vec::pop) {
            let goals = &self.all[pattern as usize].query.goals;
            match goals.iter().find(|goal| database.rows(goal.operator).is_empty()) {
                Some(goal) => self.waiting[goal.operator.index()].push(pattern),
                None => self.watch(pattern),
            }
        }
    }

    fn watch(&mut self, pattern: u32) {
        let query = &self.all[pattern as usize].query;
        for (index, goal) in query.goals.iter().enumerate() {
            let truth = query.truth_needed(index).map(|value| value == ENode::TRUE);
            let mut watch =
                Watch { pattern, goal: index as u8, truth, columns: [0; 2], labels: [0; 2] };
            let tests = query.labels_needed(index).filter(|&(column, _)| column < 256);
            for (test, (column, labels)) in tests.take(2).enumerate() {
                (watch.columns[test], watch.labels[test]) = (column as u8, labels);
            }
            self.watches[goal.operator.index()].push(watch);
        }
    }

    /// The patterns and goals that a row may match.
    pub fn seeds(
        &self,
        database: &TermDatabase,
        row: Row,
        budget: &mut Budget,
    ) -> SmallVec<[(u32, u8); 16]> {
        let watches = &self.watches[database.operator(row).index()];
        budget.charge(5 + watches.len() as u64 / 3);
        let result = database.column(row, 0);
        let has = |column: u8, labels| {
            database.labels(database.column(row, column.into())) & labels == labels
        };
        let passes = |watch: &&Watch| {
            watch.truth.is_none_or(|truth| result == ENode::truth(truth))
                && has(watch.columns[0], watch.labels[0])
                && has(watch.columns[1], watch.labels[1])
        };
        watches.iter().filter(passes).map(|watch| (watch.pattern, watch.goal)).collect()
    }

    /// A pattern and its plan for a seed. Plans are made anew when the rows have grown fourfold.
    pub fn planned(&mut self, round: &mut Round, pattern: u32, seed: u8) -> (&Pattern, &Plan) {
        let database = &*round.database;
        let (plans, pattern) = (&mut self.plans[pattern as usize], &self.all[pattern as usize]);
        let goals = pattern.query.goals.len();
        if database.live.len() >= 4 * plans.rows {
            plans.rows = database.live.len().max(100);
            plans.by_seed.clear();
            plans.by_seed.resize_with(goals, || None);
        }
        let plan = plans.by_seed[seed as usize].get_or_insert_with(|| {
            let quantifier = &round.quantifiers[pattern.quantifier as usize];
            let others = quantifier
                .literals
                .iter()
                .copied()
                .filter(|literal| !pattern.trigger.refuted.contains(literal));
            round.budget.charge((40 + 12 * quantifier.slot_count() + 2 * goals * goals) as u64);
            let mut plan = pattern.query.plan(database, Some(seed.into()));
            pattern.query.add_tests(&mut plan, quantifier, others.take(MAX_TESTS));
            plan
        });
        (pattern, plan)
    }
}
