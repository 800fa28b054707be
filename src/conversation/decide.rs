//! Answers one `check-sat`.

use std::sync::Arc;

use super::{Host, Outcome, model};
use crate::check::values::Structure;
use crate::evidence::Status;
use crate::logic::Problem;
use crate::portfolio::{self, Answer, Event, Evidence, Plan, Settings, Slice};
use crate::syntax::smtlib::{Assertion, Script};

/// The units of work that are spent on a finite model after a saturation.
const FINITE_WORK: u64 = 5000;

#[derive(Default)]
pub struct Decider {}

impl Decider {
    pub(super) fn decide(
        &mut self,
        script: &mut Script,
        assumptions: &[Assertion],
        settings: &Settings,
        host: &dyn Host,
    ) -> Outcome {
        let problem = script.problem(assumptions);
        let result =
            search(&problem, settings, host).and_then(|answer| match answer.is_checked() {
                true => Ok(answer),
                false => finite_model(&problem, settings, host),
            });
        let reason = match result.map(|answer| answer.evidence) {
            Ok(Evidence::Refutation(refutation)) => {
                return Outcome::Unsat { problem, refutation: Box::new(refutation) };
            }
            Ok(evidence) => return Outcome::Sat(model::structure(&problem, &evidence)),
            Err(Status::Timeout) => "timeout",
            Err(Status::ResourceOut) => "resourceout",
            Err(Status::MemoryOut) => "memout",
            Err(_) => "incomplete",
        };
        Outcome::Unknown { reason, candidate: None }
    }
}

/// A model of the assertions if one is soon found, or else any interpretation.
pub fn candidate(
    script: &mut Script,
    assumptions: &[Assertion],
    host: &dyn Host,
) -> Box<Structure> {
    let problem = script.problem(assumptions);
    let answer = finite_model(&problem, &host.settings(), host);
    answer.ok().and_then(|it| model::structure(&problem, &it.evidence)).unwrap_or_default()
}

fn search(problem: &Problem, settings: &Settings, host: &dyn Host) -> Result<Answer, Status> {
    portfolio::run(problem, settings, &|event| {
        if let Event::Ended(report) = event {
            host.slice_ended(report);
        }
    })
}

/// Looks for a model that can be written down, which a saturation cannot.
pub fn finite_model(
    problem: &Problem,
    settings: &Settings,
    host: &dyn Host,
) -> Result<Answer, Status> {
    let strategy = "finite".parse().expect("it is a strategy");
    let plan = Plan::Single(Box::new(Slice { work: FINITE_WORK, strategy, champion: false }));
    search(problem, &Settings { plan, stop: Arc::default(), ..settings.clone() }, host)
}
