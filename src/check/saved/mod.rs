//! Checks a prover's saved output: ours, E's or Vampire's.
//!
//! A step is first replayed by the checker's own rules. What they cannot replay becomes a small
//! problem for a prover. A step is bad only if it is malformed or that prover finds a countermodel.

mod definitions;
mod query;
mod skolem;
mod source;
mod steps;

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Failure, model};
use crate::evidence::model::is_model;
use crate::logic::{Problem, Term};
use crate::runtime::budget::Budget;
use crate::syntax::Solution;
use source::Source;
use steps::{Judge, Judgement};

/// Says whether a problem's conjecture follows from its axioms, if it can find out.
pub type Prover<'a> = &'a mut dyn FnMut(&Problem) -> Option<bool>;

/// A report names at most this many unconfirmed steps.
const LISTED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Good,
    /// Nothing was found wrong, but not everything was confirmed.
    Unconfirmed,
    Bad,
}

#[derive(Debug, Default)]
pub struct Report {
    /// The number of steps; 0 for a model.
    steps: usize,
    replayed: usize,
    proved: usize,
    unconfirmed: Vec<String>,
    /// The first fault, at which the check ended.
    fault: Option<String>,
}

pub fn check(
    problem: &Problem,
    solution: &Solution,
    budget: &mut Budget,
    prover: Prover,
) -> Report {
    let mut report = Report::default();
    let is_saturation = solution.form.as_deref() == Some("Saturation")
        || solution.formulas.iter().any(|formula| formula.role.ends_with("herbrand"));
    let shows_satisfiable = is_saturation || is_model(solution);
    let claims_satisfiable = match solution.status.as_deref() {
        Some("Satisfiable" | "CounterSatisfiable") => true,
        Some("Theorem" | "Unsatisfiable" | "ContradictoryAxioms") => false,
        _ => shows_satisfiable,
    };
    let outcome = if solution.formulas.is_empty() && !shows_satisfiable {
        Err("the output has no proof and no model".into())
    } else if claims_satisfiable != shows_satisfiable {
        Err("the evidence is not of the kind that the status needs".into())
    } else if is_saturation {
        report.unconfirmed.push("a saturation cannot be checked".into());
        Ok(())
    } else if shows_satisfiable {
        model::saved(problem, solution, budget)
    } else {
        check_proof(problem, solution, budget, prover, &mut report)
    };
    match outcome {
        Ok(()) => {}
        Err(Failure::Invalid(fault)) => report.fault = Some(fault),
        Err(stopped) => report.unconfirmed.push(stopped.to_string()),
    }
    report
}

fn check_proof(
    problem: &Problem,
    solution: &Solution,
    budget: &mut Budget,
    prover: Prover,
    report: &mut Report,
) -> Result<(), Failure> {
    let formulas = &solution.formulas;
    report.steps = formulas.len();
    let mut indexes = FxHashMap::default();
    for (index, formula) in formulas.iter().enumerate() {
        if indexes.insert(&*formula.name, index).is_some() {
            return Err(Failure::Invalid(format!("two steps have the name {}", formula.name)));
        }
    }
    let label = |index: usize, why: &str| format!("step {}: {why}", formulas[index].name);
    let read = |index: usize| {
        let source = Source::read(formulas[index].source.as_ref(), &indexes);
        source.map_err(|why| Failure::Invalid(label(index, &why)))
    };
    let sources = (0..formulas.len()).map(read).collect::<Result<Vec<_>, _>>()?;
    let order = parents_first(&sources)
        .map_err(|index| Failure::Invalid(label(index, "it depends on itself")))?;

    let mut judge = Judge::new(problem, solution, budget, prover);
    for index in order {
        match judge.step(index, &sources[index]) {
            Ok(Judgement::Replayed) => report.replayed += 1,
            Ok(Judgement::Proved) => report.proved += 1,
            Ok(Judgement::Unconfirmed(why)) => report.unconfirmed.push(label(index, why)),
            Err(Failure::Invalid(why)) => return Err(Failure::Invalid(label(index, &why))),
            Err(stopped) => return Err(stopped),
        }
    }
    let ends = |index: usize| formulas[index].formula == Term::FALSE && !judge.is_conjecture(index);
    super::require((0..formulas.len()).any(ends), "no step is $false")
}

/// The steps in their own order as far as their parents allow, or else a step on a cycle.
fn parents_first(sources: &[Source]) -> Result<Vec<usize>, usize> {
    let (mut entered, mut done) = (vec![false; sources.len()], vec![false; sources.len()]);
    let mut pending: Vec<(usize, bool)> = (0..sources.len()).rev().map(|i| (i, false)).collect();
    let mut order = Vec::new();
    while let Some((index, is_leaving)) = pending.pop() {
        if is_leaving {
            done[index] = true;
            order.push(index);
        } else if !done[index] {
            if std::mem::replace(&mut entered[index], true) {
                return Err(index);
            }
            pending.push((index, true));
            pending.extend(sources[index].parents().iter().map(|parent| (parent.index, false)));
        }
    }
    Ok(order)
}

impl Report {
    pub fn verdict(&self) -> Verdict {
        match self.fault {
            Some(_) => Verdict::Bad,
            None if self.unconfirmed.is_empty() => Verdict::Good,
            None => Verdict::Unconfirmed,
        }
    }
}

/// Comment lines, each with its line end.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { steps, replayed, proved, unconfirmed, fault } = self;
        for why in unconfirmed.iter().take(LISTED) {
            writeln!(out, "% Unconfirmed: {why}.")?;
        }
        if unconfirmed.len() > LISTED {
            writeln!(out, "% Unconfirmed: {} more.", unconfirmed.len() - LISTED)?;
        }
        if let Some(fault) = fault {
            writeln!(out, "% Bad: {fault}.")?;
        }
        if *steps > 0 {
            let confirmed = replayed + proved;
            let how = format!("{replayed} replayed, {proved} proved again");
            writeln!(out, "% Confirmed {confirmed} of {steps} steps: {how}.")?;
        } else if self.verdict() == Verdict::Good {
            writeln!(out, "% Every formula of the problem has the right value in the model.")?;
        }
        Ok(())
    }
}
