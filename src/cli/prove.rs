//! The main command: decide one problem.

use std::path::Path;
use std::sync::Arc;

use super::args::{Output, Prove};
use super::files::{self, Files};
use super::result::{Replay, RunResult};
use super::supervisor::Supervisor;
use super::{Exit, complain, read, system, tell};
use crate::evidence::{Status, tstp};
use crate::logic::{Language, Problem};
use crate::portfolio::{self, Answer, Ending, Event, Report, Settings};

/// How every graph of a proof starts.
const GRAPH_START: &[u8] = b"digraph proof {";

pub fn run(args: &Prove) -> ! {
    let mut supervisor =
        Supervisor::new(args.input.name(), args.limits.time, args.limits.resources.bytes());
    supervisor.parent = args.parent;
    supervisor.json = args.output.json;
    supervisor.watch(|| {
        prepare_graph(args, args.input.path().into_iter(), &supervisor);
        if args.input.path().is_none() && args.search.schedule == Path::new("-") {
            let message = "the problem and the schedule cannot both come from standard input";
            supervisor.reject(Status::UsageError, message);
        }
        let plan =
            args.search.plan().unwrap_or_else(|error| supervisor.reject(Status::UsageError, error));
        let problem = read(&args.input, &supervisor);
        prepare_graph(args, problem.files.iter().filter_map(|it| it.path.as_deref()), &supervisor);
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
            supervisor.conclude(status);
        }
    })
}

/// Refuses a path that the graph may not take, and empties any graph of an earlier run.
/// It runs before the problem is read, which may fail, and again when the includes are known.
fn prepare_graph<'a>(
    args: &'a Prove,
    inputs: impl Iterator<Item = &'a Path>,
    supervisor: &Supervisor,
) {
    let Some(graph) = &args.output.dot else { return };
    if args.input.language() == Language::Smtlib {
        supervisor.reject(Status::UsageError, "--dot draws only proofs of TPTP problems");
    }
    let mut files = Files::new();
    inputs.chain([args.search.schedule.as_path()]).for_each(|input| files.add_input(input));
    if let Err(error) = files.add_output(graph) {
        supervisor.reject(Status::UsageError, error);
    }
    if files::starts_with(graph, GRAPH_START)
        && let Err(error) = files::write(graph, "")
    {
        supervisor.reject(Status::Error, error);
    }
}

fn observe(event: Event, problem: &Problem, output: &Output, supervisor: &Supervisor) {
    match event {
        Event::Started(slice) => supervisor.set_activity(slice.strategy.to_string()),
        Event::Ended(report) => {
            report_bug(report);
            if output.stats {
                supervisor.add_slice(report.into());
            }
        }
        Event::Won(answer) => deliver(answer, problem, output, supervisor),
    }
}

fn deliver(answer: &Answer, problem: &Problem, output: &Output, supervisor: &Supervisor) -> ! {
    let mut result = RunResult::answered(&supervisor.name, problem, answer, output);
    let graph = output.dot.as_ref().zip(answer.refutation());
    supervisor.announce(&result, if graph.is_some() { Exit::Failure } else { Exit::Success });
    let drawn = graph.map(|(path, proof)| files::write(path, tstp::dot(problem, proof)));
    result.add_evidence(problem, answer, output);
    if let Some(Err(error)) = drawn {
        complain(error);
        supervisor.finish(result, Exit::Failure)
    }
    supervisor.finish(result, Exit::Success)
}

pub fn report_bug(report: &Report) {
    if let Ending::Bug(why) = &report.ending {
        let replay = Replay::from(&report.slice);
        complain(format_args!("bug in the prover, so the slice {replay} is discarded: {why}"));
    }
}
