//! The main command: decide one problem.

use std::fmt::Write;
use std::sync::Arc;

use super::args::{Detail, ModelForm, Output, Prove};
use super::supervisor::Supervisor;
use super::{complain, read, system, tell};
use crate::check;
use crate::evidence::{Status, model, tstp};
use crate::logic::Problem;
use crate::portfolio::{self, Answer, Ending, Event, Evidence, Report, Settings, Slice};
use crate::runtime::budget::{Budget, TICKS_PER_UNIT};

pub fn run(args: &Prove) -> ! {
    let mut supervisor =
        Supervisor::new(args.input.name(), args.limits.time, args.limits.resources.bytes());
    supervisor.parent = args.parent;
    supervisor.watch(|| {
        let plan = args.search.plan().unwrap_or_else(|error| {
            complain(error);
            supervisor.conclude(Status::UsageError, "")
        });
        let problem = read(&args.input, &supervisor);
        if problem.inputs.is_empty() {
            tell("warning: the input holds no formulas, so it is trivially satisfiable");
        }
        let jobs = system::affordable_jobs(supervisor.memory, args.limits.resources.cores());
        let settings = Settings {
            plan,
            deadline: supervisor.deadline,
            memory: system::memory_for_slices(supervisor.memory, jobs),
            jobs,
            seed: args.search.seed,
            wants_answers: args.output.wants_answers(&problem),
            stop: Arc::default(),
        };
        let observer = |event: Event| observe(event, &problem, &args.output, &supervisor);
        if let Err(status) = portfolio::run(&problem, &settings, &observer) {
            supervisor.conclude(status, "");
        }
    })
}

fn observe(event: Event, problem: &Problem, output: &Output, supervisor: &Supervisor) {
    match event {
        Event::Started(slice) => supervisor.set_activity(slice.strategy.to_string()),
        Event::Ended(report) => {
            report_bug(report);
            if output.stats {
                supervisor.add_statistics(&statistics(report));
            }
        }
        Event::Won(answer) => {
            let status = match output.contradictory_axioms && answer.ignores_conjecture(problem) {
                true => Status::ContradictoryAxioms,
                false => answer.status(problem),
            };
            if let (Some(path), Some(refutation)) = (&output.dot, answer.refutation())
                && let Err(error) = std::fs::write(path, tstp::dot(problem, refutation))
            {
                complain(format_args!("cannot write {}: {error}", path.display()));
            }
            supervisor.conclude(status, &solution(problem, answer, output, &supervisor.name));
        }
    }
}

pub fn report_bug(report: &Report) {
    if let Ending::Bug(why) = &report.ending {
        let replay = replay(&report.slice);
        complain(format_args!("bug in the prover, so the slice {replay} is discarded: {why}"));
    }
}

/// The arguments that run the slice again.
fn replay(slice: &Slice) -> String {
    match slice.work {
        Slice::UNLIMITED => format!("--strategy '{}'", slice.strategy),
        work => format!("--strategy '{}' --work {work}", slice.strategy),
    }
}

/// All that follows the status line of a definite answer.
pub fn solution(problem: &Problem, answer: &Answer, output: &Output, name: &str) -> String {
    let checked = match answer.evidence {
        Evidence::Refutation(_) => "yes, every step of the proof",
        Evidence::Model(_) => "yes, every input formula in the model",
        Evidence::Saturation(_) => "no, a saturation rests on the completeness of the calculus",
    };
    let mut text = format!("% Checked: {checked}\n% Replay: {}\n", replay(&answer.slice));
    if output.wants_answers(problem)
        && let Some(refutation) = answer.refutation()
    {
        let mut budget = Budget::unlimited();
        if let Some(tuple) = check::answers(problem, refutation, &mut budget) {
            let _ = writeln!(text, "% SZS answers Tuple {tuple} for {name}");
        }
    }
    let (form, block) = match (output.evidence, &answer.evidence) {
        (Detail::Core, Evidence::Refutation(proof)) => {
            ("ListOfFormulae", tstp::core(problem, proof))
        }
        (Detail::Core | Detail::None, _) => return text,
        (_, Evidence::Model(model)) if output.model == ModelForm::Table => {
            return model::grids(problem, model)
                .lines()
                .fold(text, |text, line| text + format!("% {line}").trim_end() + "\n");
        }
        _ => answer.tstp(problem),
    };
    format!(
        "{text}% SZS output start {form} for {name}\n{block}% SZS output end {form} for {name}\n"
    )
}

fn statistics(report: &Report) -> String {
    let ending = match &report.ending {
        Ending::Bug(_) => "Bug".to_owned(),
        ending => format!("{ending:?}"),
    };
    let mut text = format!(
        "% slice: {}\n%   ending={ending} spent={:.2} clauses={} prepare_seconds={:.4} \
         search_seconds={:.4} check_seconds={:.4}\n",
        replay(&report.slice),
        report.spent as f64 / TICKS_PER_UNIT as f64,
        report.clauses,
        report.preparing.as_secs_f64(),
        report.searching.as_secs_f64(),
        report.checking.as_secs_f64(),
    );
    for (name, count) in &report.counters {
        let _ = writeln!(text, "%   {name}={count}");
    }
    for note in &report.notes {
        let _ = writeln!(text, "%   {note}");
    }
    text
}
