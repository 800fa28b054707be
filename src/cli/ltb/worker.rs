//! A worker process, which solves one problem after another and keeps their common axioms.
//!
//! It reads a request from each line of standard input, and prints its result as a line of JSON.
//! An answer is printed twice: at once, and then with its evidence.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::say;
use crate::cli::args::{LtbWorker, Output};
use crate::cli::result::RunResult;
use crate::cli::supervisor::{Supervisor, print_and_exit};
use crate::cli::{Exit, explain, prove, system};
use crate::logic::Problem;
use crate::portfolio::{Event, Plan, Reply, Schedule, Session, Settings};
use crate::syntax::{Error, Reader, Source, quote};

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// What SZS lines call the problem.
    pub name: String,
    pub file: OsString,
    /// The include directives of the batch's common axioms.
    pub common_includes: String,
    pub time: Duration,
    pub seed: u32,
}

pub fn serve(args: &LtbWorker) -> ! {
    let mut supervisor = Supervisor::new(String::new(), Duration::MAX, args.resources.bytes());
    supervisor.parent = Some(args.parent);
    supervisor.json = true;
    supervisor.set_activity(String::new());
    supervisor.watch(|| {
        let schedule = Arc::new(Schedule::default());
        let mut theories = None;
        for line in io::stdin().lines().map_while(Result::ok) {
            let Ok(request) = serde_json::from_str::<Request>(&line) else { return };
            let deadline = Instant::now() + request.time;
            let theories = theories.get_or_insert_with(|| {
                Theories::new(&request.common_includes, args.includes.folders())
            });
            let result = match theories.read(request.file.as_ref()) {
                Ok((session, question)) => {
                    let jobs = system::affordable_jobs(supervisor.memory, args.resources.cores());
                    let settings = Settings {
                        deadline: Some(deadline),
                        memory: system::memory_for_slices(supervisor.memory, jobs),
                        jobs,
                        seed: request.seed,
                        wants_answers: Output::default().wants_answers(&question),
                        ..Settings::new(Plan::Schedule(Arc::clone(&schedule)))
                    };
                    solve(&request.name, session, &question, &settings)
                }
                Err(error) => {
                    explain(&error);
                    RunResult::refused(&request.name, error.kind().into(), (&error).into())
                }
            };
            say(&result.json());
        }
        print_and_exit(&[], Exit::Success)
    })
}

fn solve(name: &str, session: &Session, question: &Arc<Problem>, settings: &Settings) -> RunResult {
    let output = Output::default();
    let observer = |problem: &Problem, event: Event| match event {
        Event::Started(_) => {}
        Event::Ended(report) => prove::report_bug(report),
        Event::Won(answer) => say(&RunResult::answered(name, problem, answer, &output).json()),
    };
    let Reply { problem, result } = session.ask(question, settings, &observer);
    match result {
        Ok(answer) => {
            let mut result = RunResult::answered(name, &problem, &answer, &output);
            result.add_evidence(&problem, &answer, &output, String::new);
            result
        }
        Err(status) => RunResult::new(name, status),
    }
}

/// The common axioms of a batch, parsed once for each combination in which problems include them.
/// A problem lays its own formulas over them, and never gets an axiom that it does not include.
pub struct Theories {
    folders: Vec<PathBuf>,
    common: Vec<PathBuf>,
    parsed: HashMap<Vec<PathBuf>, Result<Session, Error>>,
}

impl Theories {
    pub fn new(common_includes: &str, folders: Vec<PathBuf>) -> Self {
        let listing = Source { name: String::new(), path: None, text: common_includes.into() };
        let common = Reader::default().searching(&folders).leading_includes(&listing);
        let common = common.into_iter().map(|(_, file)| file).collect();
        Self { folders, common, parsed: HashMap::new() }
    }

    /// The session of a problem's common axioms, and the rest of the problem.
    pub fn read(&mut self, path: &Path) -> Result<(&Session, Arc<Problem>), Error> {
        let source = Source::open(path)?;
        let reader = || Reader::default().searching(&self.folders);
        let includes = reader().leading_includes(&source).into_iter();
        let (names, files): (Vec<_>, Vec<_>) =
            includes.take_while(|(_, file)| self.common.contains(file)).unzip();
        let session = self.parsed.entry(files.clone()).or_insert_with(|| {
            let text: String =
                names.iter().map(|name| format!("include({}).\n", quote(name))).collect();
            let theory = reader().read(Source {
                name: source.name.clone(),
                path: source.path.clone(),
                text: text.into(),
            });
            Ok(Session::new(Arc::new(theory?)))
        });
        let session = session.as_ref().map_err(Error::clone)?;
        let reader = session.reader().searching(&self.folders).having_read(files.into_iter());
        Ok((session, Arc::new(reader.read(source)?)))
    }
}
