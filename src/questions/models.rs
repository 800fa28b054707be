//! Finite models in which the premises hold and some conjecture fails, size by size.
//!
//! The size of a model is that of its largest sort.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{FIRST_ROUND, GROWTH, Runner, Solved};
use crate::check::{self, Failure};
use crate::engines::finite::Enumerator;
use crate::evidence::{Model, Status};
use crate::logic::{Problem, Sort};
use crate::portfolio::{Answer, Evidence, Slice};
use crate::prepare::{self, Definitions, Premises};
use crate::runtime::budget::{Budget, Stop};
use crate::syntax::{Error, ErrorKind};

pub const MAX_SIZE: u32 = 1_000;
/// When the smallest model is wanted and there is none up to this size, a proof is tried.
const SIZE_BEFORE_PROOF: u32 = 3;

pub enum Progress {
    /// A model that has passed the checker, and its size.
    Found(Box<Solved>, u32),
    /// The search of a size is over, with this many models.
    Finished { size: u32, count: usize },
}

pub enum Ending {
    Complete,
    /// A proof shows that there is no model of any size.
    Refuted,
    Interrupted(Status),
}

/// Finds up to `count` models of each size, of which no two are isomorphic. Without sizes, it ends
/// after the smallest that has a model.
pub fn models(
    problem: &Arc<Problem>,
    sizes: Option<RangeInclusive<u32>>,
    count: usize,
    runner: &Runner,
    report: &mut dyn FnMut(Progress),
) -> Result<Ending, Error> {
    if problem.bank.has_theories() || problem.is_partial {
        let message =
            "finite models cannot interpret arithmetic, arrays, datatypes or polymorphic axioms";
        return Err(Error::new(ErrorKind::Inappropriate, message));
    }
    if count == 0 || sizes.as_ref().is_some_and(|it| *it.start() == 0 || *it.end() > MAX_SIZE) {
        let message = format!("the count must be positive, and sizes go from 1 to {MAX_SIZE}");
        return Err(Error::new(ErrorKind::Input, message));
    }
    Ok(search(problem, sizes, count, runner, report).unwrap_or_else(|stop| {
        Ending::Interrupted(match stop {
            Stop::Memory => Status::MemoryOut,
            Stop::Cancelled | Stop::Work => runner.interruption().unwrap_or(Status::Timeout),
            Stop::Exhausted => Status::Error,
        })
    }))
}

/// `Stop::Exhausted` means that a model failed the check.
fn search(
    problem: &Arc<Problem>,
    sizes: Option<RangeInclusive<u32>>,
    limit: usize,
    runner: &Runner,
    report: &mut dyn FnMut(Progress),
) -> Result<Ending, Stop> {
    let budget = &mut runner.budget();
    let options = prepare::Options {
        rank: false,
        unused: false,
        definitions: Definitions::Off,
        ..prepare::Options::default()
    };
    let prepared = prepare::prepare(problem, &Premises::new(problem), &options, budget)?;
    let enumerator = Enumerator::new(&problem.bank, &prepared, budget)?;
    let (sorts, wants_smallest) = (problem.used_sorts(), sizes.is_none());
    for size in sizes.unwrap_or(1..=MAX_SIZE) {
        let mut count = 0;
        for shape in shapes(prepared.bank.sort_count(), &sorts, size) {
            budget.spend(100)?;
            let Some(first) = enumerator.any(&shape, budget)? else { continue };
            let mut wants_more = |model: Model, budget: &mut Budget| {
                report(Progress::Found(Box::new(checked(problem, model, budget)?), size));
                count += 1;
                Ok(count < limit)
            };
            match limit {
                1 => wants_more(first, budget).map(drop)?,
                _ => enumerator.all(&shape, budget, wants_more)?,
            }
            if count == limit {
                break;
            }
        }
        report(Progress::Finished { size, count });
        if wants_smallest && count > 0 {
            return Ok(Ending::Complete);
        }
        if wants_smallest && size == SIZE_BEFORE_PROOF {
            let attempt = runner.run(Problem::clone(problem), FIRST_ROUND * GROWTH);
            if attempt.is_ok_and(|solved| solved.is_proof()) {
                return Ok(Ending::Refuted);
            }
        }
    }
    Ok(if wants_smallest { Ending::Interrupted(Status::GaveUp) } else { Ending::Complete })
}

/// The sizes by sort in which the largest of `sorts` has this size, and any other sort has 1.
fn shapes(sort_count: usize, sorts: &[Sort], size: u32) -> impl Iterator<Item = Vec<u32>> {
    let next = move |shape: &Vec<u32>| {
        let position = sorts.iter().position(|sort| shape[sort.index()] < size)?;
        let mut shape = shape.clone();
        sorts[..position].iter().for_each(|sort| shape[sort.index()] = 1);
        shape[sorts[position].index()] += 1;
        Some(shape)
    };
    std::iter::successors(Some(vec![1; sort_count]), next).filter(move |it| it.contains(&size))
}

fn checked(problem: &Arc<Problem>, model: Model, budget: &mut Budget) -> Result<Solved, Stop> {
    check::model::check(problem, &model, budget).map_err(|failure| match failure {
        Failure::Stopped(stop) => stop,
        Failure::Invalid(_) => Stop::Exhausted,
    })?;
    let strategy = "finite".parse().expect("it is an engine");
    let slice = Slice { work: Slice::UNLIMITED, strategy, champion: false };
    let answer = Answer { evidence: Evidence::Model(model), slice };
    Ok(Solved { problem: Arc::clone(problem), answer })
}
