//! `u` and `m`: instances from tuples of the terms of E (Reynolds, Barbosa and Fontaine).
//!
//! `u` returns the least tuples whose instances E does not entail. `m` first extends E to a total
//! model, and returns tuples that are false there. Either way, when no quantifier has one over all
//! the classes of a sort, the model satisfies every clause.
//!
//! That conclusion rests on E alone. It does not matter which instances were made or forgotten, or
//! which literals are invisible, because every tuple is evaluated afresh in the final pass.

use std::ops::ControlFlow;

use super::domains::{Domains, Partition};
use super::model::Candidate;
use super::tuples::{Interruption, Progress, Schedule, Search};
use crate::engines::instantiate::instances::Cost;
use crate::engines::instantiate::options::{Domain, Options};
use crate::engines::instantiate::quantifier::{Quantifier, Subterm};
use crate::engines::instantiate::round::{Halt, Request, Round};
use crate::prepare::sorts::Sorts;
use crate::runtime::budget::Stop;
use crate::smt::ENode;

/// The ticks that the search of one quantifier gets at first. They double when they run out.
const FIRST_ALLOWANCE: u64 = 20_000;

/// A search that took more ticks than this goes on next time from the stage it had reached.
const CHEAP: u64 = 2_000;

/// Earlier tuples may have ceased to be entailed, so a search resumes only so often in a row.
const MAX_RESUMPTIONS: u32 = 8;

/// The cost of an instance that no trigger suggests.
const UNTRIGGERED_COST: Cost = 4;

/// The state of one quantifier.
struct Cursor {
    quantifier: u32,
    schedule: Option<Schedule>,
    /// Grows with the instances made, and faster far from the goal. The least goes first.
    turn: u64,
    stage: usize,
    resumptions: u32,
    allowance: u64,
}

pub struct Enumeration {
    is_model_based: bool,
    /// From fine to coarse. The later ones are tried when the earlier give nothing.
    partitions: Vec<(Domain, Partition)>,
    sorts: Option<Sorts>,
    cursors: Vec<Cursor>,
    calls: u64,
    progress: Progress,
}

impl Enumeration {
    pub fn new(round: &mut Round, is_model_based: bool) -> Result<Self, Stop> {
        let &mut Round { prepared, bank, quantifiers, options, ref mut budget, .. } = round;
        let (mut partitions, mut sorts) = (Vec::new(), None);
        budget.spend(quantifiers.iter().map(|each| 20 + each.slot_count() as u64).sum())?;
        if options.domain == Domain::Relevant && !is_model_based {
            partitions.push((Domain::Relevant, Partition::relevant(bank, quantifiers)));
        }
        if options.domain != Domain::Declared && !prepared.theories {
            let inferred = sorts.insert(Sorts::infer(&prepared.bank, &prepared.clauses, budget)?);
            let symbols = prepared.bank.symbol_count();
            partitions.push((
                Domain::Inferred,
                Partition::inferred(bank, quantifiers, inferred, symbols),
            ));
        }
        partitions.push((Domain::Declared, Partition::declared(bank, quantifiers)));
        let general = (0..).zip(quantifiers).filter(|(_, each)| each.is_general());
        let cursor = |(quantifier, each)| Cursor {
            quantifier,
            schedule: None,
            turn: stride(each, options),
            stage: 0,
            resumptions: 0,
            allowance: FIRST_ALLOWANCE,
        };
        let cursors = general.map(cursor).collect();
        Ok(Self {
            is_model_based,
            partitions,
            sorts,
            cursors,
            calls: 0,
            progress: Progress::default(),
        })
    }

    pub fn instantiate(&mut self, round: &mut Round) -> Result<usize, Halt> {
        self.cursors.sort_by_key(|cursor| cursor.turn);
        round.budget.charge(self.cursors.len() as u64);
        self.calls += 1;
        // Relevant domains may never run dry and yet lack a term, so they are passed over at times.
        let skipped = self.partitions[0].0 == Domain::Relevant && self.calls.is_multiple_of(4);
        for (domain, partition) in &self.partitions[usize::from(skipped)..] {
            let domains = partition.domains(round);
            let candidate = self.is_model_based.then(|| Candidate::new(round, &domains));
            let mut pass = Pass {
                domains: &domains,
                candidate: candidate.as_ref(),
                progress: &mut self.progress,
            };
            let known = round.ground.graph().terms.len();
            if let Some(found) = pass.run(round, &mut self.cursors)? {
                if let Some(candidate) = candidate {
                    candidate.fold_terms_from(known, round, &domains);
                }
                return Ok(found);
            }
            if *domain == Domain::Declared && round.prepared.theories {
                return Ok(0);
            }
            if *domain != Domain::Relevant {
                let model = candidate
                    .unwrap_or_else(|| Candidate::new(round, &domains))
                    .model(round, &domains);
                let inferred = self.sorts.as_ref().filter(|_| *domain == Domain::Inferred);
                let merged = match inferred {
                    Some(sorts) => sorts.merge(&round.prepared.bank, &model),
                    None => Some(model),
                };
                if let Some(model) = merged {
                    return Err(Halt::Model(model));
                }
            }
        }
        unreachable!("the declared sorts give instances or a model")
    }
}

fn stride(quantifier: &Quantifier, options: &Options) -> u64 {
    1 + u64::from(options.distance_cost * quantifier.distance)
}

/// One pass over the quantifiers, with one choice of domains.
struct Pass<'a> {
    domains: &'a Domains<'a>,
    candidate: Option<&'a Candidate>,
    progress: &'a mut Progress,
}

impl Pass<'_> {
    /// The number of instances found; `None` only if there is no tuple at all.
    fn run(&mut self, round: &mut Round, cursors: &mut [Cursor]) -> Result<Option<usize>, Stop> {
        let share =
            if round.next_cost == Cost::MAX { 100 } else { round.options.enumeration_share };
        let limit = (round.limit * share as usize).div_ceil(100);
        let quota = (limit / cursors.len().max(1)).max(1);
        let (mut found, mut is_exhaustive) = (0, true);
        for cursor in cursors {
            if found >= limit {
                break;
            }
            let quantifier = &round.quantifiers[cursor.quantifier as usize];
            let outcome = self.search(round, cursor, quota);
            round.budget.spend(self.progress.ticks)?;
            if outcome == ControlFlow::Break(Interruption::OutOfTicks) {
                cursor.allowance *= 2;
                (is_exhaustive, round.is_unfinished) = (false, true);
            }
            let count = quota - self.progress.wanted;
            cursor.turn += count.max(1) as u64 * stride(quantifier, round.options);
            found += count;
            for tuple in self.progress.found.chunks(quantifier.arity()) {
                // An instance that costs less than the frontier would jump the queue of `e`.
                let lag = round.frontier.saturating_sub(round.cost(tuple.iter().copied()));
                let surcharge = round.options.step_from(quantifier.distance)
                    + UNTRIGGERED_COST
                    + lag * round.options.lag / 100;
                round.admit(Request {
                    quantifier: cursor.quantifier,
                    tuple,
                    surcharge,
                    support: tuple.into(),
                });
            }
        }
        Ok((found > 0 || !is_exhaustive).then_some(found))
    }

    /// Looks for `quota` tuples of one quantifier, from where its last search ended if that was
    /// costly.
    fn search(
        &mut self,
        round: &Round,
        cursor: &mut Cursor,
        quota: usize,
    ) -> ControlFlow<Interruption> {
        let progress = &mut *self.progress;
        (progress.wanted, progress.ticks, progress.tick_limit) = (quota, 10, cursor.allowance);
        progress.found.clear();
        let first_stage = if cursor.resumptions > 0 { cursor.stage } else { 0 };
        let mut outcome = self.search_from(round, cursor, first_stage);
        if first_stage > 0 && outcome.is_continue() && self.progress.found.is_empty() {
            outcome = self.search_from(round, cursor, 0);
        }
        cursor.stage = self.progress.stage;
        cursor.resumptions = match cursor.resumptions {
            0 if self.progress.ticks > CHEAP && outcome.is_break() => MAX_RESUMPTIONS,
            left => left.saturating_sub(1),
        };
        outcome
    }

    fn search_from(
        &mut self,
        round: &Round,
        cursor: &mut Cursor,
        stage: usize,
    ) -> ControlFlow<Interruption> {
        let (database, order) = (&*round.database, round.options.tuple_order);
        let quantifier = &round.quantifiers[cursor.quantifier as usize];
        let schedule = &*cursor.schedule.get_or_insert_with(|| Schedule::new(quantifier));
        let domains = &self.domains.of_variables(cursor.quantifier);
        let Some(candidate) = self.candidate else {
            let evaluate = |subterm: &Subterm, values: &[ENode]| database.evaluate(subterm, values);
            self.progress.stage = stage;
            return Search {
                database,
                quantifier,
                schedule,
                domains,
                order,
                evaluate,
                progress: self.progress,
            }
            .run();
        };
        let evaluate =
            |subterm: &Subterm, values: &[ENode]| candidate.evaluate(database, subterm, values);
        candidate.restrict(database, quantifier, domains, self.progress, |domains, progress| {
            progress.stage = 0;
            Search { database, quantifier, schedule, domains, order, evaluate, progress }.run()
        })
    }
}
