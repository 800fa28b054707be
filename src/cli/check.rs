//! `prover check`: judge a saved proof or model.

use std::sync::Arc;

use super::args::Check;
use super::supervisor::{Supervisor, print_and_exit};
use super::{Exit, read, system};
use crate::check::saved::{self, Report, Verdict};
use crate::logic::{Language, Problem};
use crate::portfolio::{self, Plan, Settings, Slice};
use crate::runtime::budget::Budget;
use crate::syntax::{Source, Transcript};

/// What decides a step that the checker cannot replay, in this order.
const STEP_STRATEGIES: [&str; 3] = ["saturate", "c;e+u", "finite"];
const THEORY_STRATEGIES: [&str; 3] = ["ground", "c;e+u", "saturate"];

pub fn run(args: &Check) -> ! {
    let supervisor =
        Supervisor::new(args.input.name(), args.limits.time, args.limits.resources.bytes());
    supervisor.watch(|| {
        if args.input.language() == Language::Smtlib {
            check_replies(args, &supervisor);
        }
        let problem = read(&args.input, &supervisor);
        let transcript = (Source::open_or_stdin(&args.solution))
            .and_then(|source| Transcript::read(&problem, &source))
            .unwrap_or_else(|error| supervisor.refuse(&error));
        supervisor.set_activity("checking".to_owned());
        let memory = system::memory_for_slices(supervisor.memory, 1);
        let deadline = supervisor.deadline.map(portfolio::with_reserve);
        let mut budget = Budget::new(u64::MAX, memory, deadline, Arc::default());
        let mut decide = |step: &Problem| {
            let has_theories = step.bank.has_theories();
            let strategies = if has_theories { THEORY_STRATEGIES } else { STEP_STRATEGIES };
            strategies.iter().find_map(|strategy| {
                let slice =
                    Slice { work: args.work, strategy: strategy.parse().ok()?, champion: false };
                let settings =
                    Settings { deadline, memory, ..Settings::new(Plan::Single(Box::new(slice))) };
                let answer = portfolio::run(step, &settings, &|_| ()).ok()?;
                answer.is_checked().then(|| answer.refutation().is_some())
            })
        };
        let report = saved::check(&problem, &transcript, &mut budget, &mut decide);
        conclude(&report, &supervisor)
    })
}

/// Checks what was replied to an SMT-LIB script.
fn check_replies(args: &Check, supervisor: &Supervisor) -> ! {
    let open = |path| Source::open_or_stdin(path).unwrap_or_else(|error| supervisor.refuse(&error));
    let (script, replies) = (open(args.input.path().unwrap_or("-".as_ref())), open(&args.solution));
    let memory = system::memory_for_slices(supervisor.memory, 1);
    let deadline = supervisor.deadline.map(portfolio::with_reserve);
    let mut budget = Budget::new(u64::MAX, memory, deadline, Arc::default());
    match saved::smtlib::check(&script, &replies, &mut budget) {
        Ok(report) => conclude(&report, supervisor),
        Err(error) => supervisor.refuse(&error),
    }
}

fn conclude(report: &Report, supervisor: &Supervisor) -> ! {
    let (status, exit) = match report.verdict() {
        Verdict::Good => ("VerifiedGood", Exit::Success),
        Verdict::Unconfirmed => ("Unknown", Exit::Undecided),
        Verdict::Bad => ("VerifiedBad", Exit::Contradiction),
    };
    print_and_exit(&[&format!("% SZS status {status} for {}\n{report}", supervisor.name)], exit)
}
