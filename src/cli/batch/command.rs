//! `prover batch` and `prover report`.
//!
//! A batch handles no signal: it may be killed at any moment, since each result is on disk before
//! the next is counted.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;
use std::{fs, io};

use crossbeam::queue::SegQueue;
use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::args::{Batch, ReportArgs, short_name};
use crate::cli::batch::{self, Conditions, Journal, Record, Report, Runner};
use crate::cli::{Exit, complain, print};
use crate::evidence::Status;
use crate::syntax::{Source, identity};

const PROGRESS: &str = "{bar:30} {pos}/{len}  {msg}  about {eta} left";

/// The exit code, and the message that explains it.
type Refusal = (Exit, String);

fn bad_input(message: impl ToString) -> Refusal {
    (Exit::BadInput, message.to_string())
}

pub fn or_complain(result: Result<Exit, Refusal>) -> Exit {
    result.unwrap_or_else(|(exit, message)| {
        complain(message);
        exit
    })
}

pub fn run(args: &Batch) -> Result<Exit, Refusal> {
    let runner = runner(args)?;
    let problems = batch::collect(&paths(args)?, args.shard).map_err(bad_input)?;
    let journal = Journal::open(&args.out, &runner.conditions).map_err(bad_input)?;
    let done: BTreeSet<_> = journal.records.iter().flat_map(|it| [&it.problem, &it.path]).collect();
    let is_done = |path: &Path| done.contains(&path.display().to_string());
    let pending = SegQueue::new();
    for problem in problems.iter().filter(|path| !is_done(path) && !is_done(&identity(path))) {
        pending.push(problem);
    }

    let style = ProgressStyle::with_template(PROGRESS).expect("the template is valid");
    let bar = ProgressBar::new(problems.len() as u64).with_style(style);
    bar.set_position((problems.len() - pending.len()) as u64);
    bar.reset_eta();
    bar.set_message(tally(&journal.records));
    let journal = Mutex::new(journal);
    let work = || -> io::Result<()> {
        while let Some(problem) = pending.pop() {
            let recorded = runner.run(problem).and_then(|record| add(record, &journal, &bar));
            recorded.inspect_err(|_| while pending.pop().is_some() {})?;
        }
        Ok(())
    };
    let finished = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..args.limits.resources.cores()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("workers do not panic"))
    });
    let is_complete = bar.position() == problems.len() as u64;
    bar.finish_and_clear();
    finished.map_err(|error| {
        (Exit::Failure, format!("the batch stopped: {error}; the same command will resume it"))
    })?;
    let records = journal.into_inner().expect("workers do not panic").records;
    Ok(match show(&Report::new(vec![(short_name(&args.out), records)])) {
        Exit::Success if !is_complete => Exit::Undecided,
        exit => exit,
    })
}

fn add(record: Record, journal: &Mutex<Journal>, bar: &ProgressBar) -> io::Result<()> {
    if record.status == Status::User {
        // A signal says nothing about the problem.
        bar.suspend(|| {
            complain(format_args!("{} was interrupted; resume to run it", record.problem))
        });
        return Ok(());
    }
    let mut journal = journal.lock().expect("workers do not panic");
    journal.append(record)?;
    bar.set_message(tally(&journal.records));
    bar.inc(1);
    Ok(())
}

fn tally(records: &[Record]) -> String {
    let solved = records.iter().filter(|record| record.is_solved()).count();
    let counts = format!("{solved} solved, {} not", records.len() - solved);
    match records.iter().filter(|record| record.contradiction).count() {
        0 => counts,
        wrong => format!("{counts}, {wrong} CONTRADICT their headers"),
    }
}

/// The paths on the command line and in the list.
fn paths(args: &Batch) -> Result<Vec<PathBuf>, Refusal> {
    if let Some(missing) = args.paths.iter().find(|path| !path.exists()) {
        return Err(bad_input(format_args!("{} does not exist", missing.display())));
    }
    let mut paths = args.paths.clone();
    if let Some(list) = &args.list {
        for line in Source::open_or_stdin(list).map_err(bad_input)?.lines() {
            if line.contains('\0') {
                return Err(bad_input(format_args!("{} is not a list of paths", list.display())));
            }
            let line = line.trim();
            paths.extend((!line.is_empty() && !line.starts_with('#')).then(|| line.into()));
        }
    }
    Ok(paths)
}

fn runner(args: &Batch) -> Result<Runner, Refusal> {
    let (search, resources) = (&args.search, &args.limits.resources);
    let mut checksum = flate2::Crc::new();
    checksum.update(format!("{:?}", search.plan().map_err(bad_input)?).as_bytes());
    let time = if args.limits.time == Duration::MAX { 0.0 } else { args.limits.time.as_secs_f64() };
    let shared = (resources.bytes() / resources.cores()) >> 20;
    let memory = resources.memory.map_or(shared.max(1), |memory| memory as usize);

    let mut arguments: Vec<OsString> = vec!["--stats".into(), "--jobs=1".into()];
    let mut pass = |flag: &str, value: OsString| arguments.extend([flag.into(), value]);
    pass("--time", time.to_string().into());
    pass("--memory", memory.to_string().into());
    pass("--seed", search.seed.to_string().into());
    pass("--parent", std::process::id().to_string().into());
    pass("--evidence", if args.keep.is_some() { "full" } else { "none" }.into());
    args.includes.include.iter().for_each(|folder| pass("--include", folder.into()));
    search.work.iter().for_each(|work| pass("--work", work.to_string().into()));
    let (flag, plan) = match &search.strategy {
        Some(strategy) => ("--strategy", strategy.to_string().into()),
        None => ("--schedule", search.schedule.clone().into_os_string()),
    };
    pass(flag, plan.clone());

    let conditions = Conditions {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        time,
        memory: resources.memory,
        plan: plan.display().to_string(),
        fingerprint: checksum.sum(),
        seed: search.seed,
    };
    let program = std::env::current_exe().map_err(|error| (Exit::Failure, error.to_string()))?;
    Ok(Runner { program, arguments, time: args.limits.time, keep: args.keep.clone(), conditions })
}

pub fn report(args: &ReportArgs) -> Result<Exit, Refusal> {
    let mut files = Vec::new();
    for path in &args.results {
        let source = Source::open(path).map_err(bad_input)?;
        let (records, _) = batch::parse_records(&source.text)
            .map_err(|error| bad_input(format_args!("{}: {error}", source.name)))?;
        files.push((short_name(path), records));
    }
    let report = Report::new(files);
    let failure =
        |path: &Path, error| (Exit::Failure, format!("cannot write {}: {error}", path.display()));
    if let Some(path) = &args.csv {
        let written = report.csv().map_err(io::Error::from).and_then(|csv| fs::write(path, csv));
        written.map_err(|error| failure(path, error))?;
    }
    if let Some(path) = &args.html {
        fs::write(path, report.html()).map_err(|error| failure(path, error))?;
    }
    Ok(show(&report))
}

fn show(report: &Report) -> Exit {
    let is_sound = report.contradictions().next().is_none();
    print(&report.text(), if is_sound { Exit::Success } else { Exit::Contradiction })
}
