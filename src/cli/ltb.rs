//! `prover ltb`: CASC's large-theory batches.
//!
//! Each core takes problems of its own. A first pass gives every problem a short try, and later
//! passes share the time that is left among those still open.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{fs, io};

use super::args::{Ltb, Output, short_name};
use super::supervisor::{Supervisor, speak, verdict};
use super::{Exit, complain, explain, print, prove, system};
use crate::cli::batch::ltb::{self, Batch, Entry, Theories};
use crate::evidence::Status;
use crate::portfolio::{self, Event, Plan, STACK_BYTES, Schedule, Settings};
use crate::syntax::Source;

/// The first pass uses this part of the time: most problems that are solved at all are solved soon.
const FIRST_PASS: f64 = 0.2;
/// No problem is revisited for less time than this.
const SHORTEST_VISIT: Duration = Duration::from_millis(100);

pub fn run(args: &Ltb) -> ! {
    let supervisor =
        Supervisor::new(short_name(&args.batch), Duration::MAX, args.resources.bytes());
    supervisor.set_activity(String::new());
    supervisor.watch(|| {
        let source = Source::open(&args.batch).unwrap_or_else(|error| supervisor.refuse(&error));
        let batches = ltb::parse(&source).unwrap_or_else(|error| {
            complain(error);
            supervisor.conclude(Status::InputError, "")
        });
        let folder = args.batch.parent().unwrap_or(Path::new(""));
        let folders = [vec![folder.to_owned()], args.includes.folders()].concat();
        let cores = args.resources.cores();
        for batch in &batches {
            let session = Session {
                batch,
                folder,
                output: &args.output,
                theories: Theories::new(batch, folders.clone()),
                schedule: Arc::default(),
                deadline: batch.overall_limit.map(|limit| Instant::now() + limit),
                cores,
                // Half is left for the problems themselves, which are not yet read.
                memory: system::memory_for_slices(supervisor.memory, cores) / 2,
            };
            session.run();
        }
        speak(&[], Exit::Success)
    })
}

struct Session<'a> {
    batch: &'a Batch,
    folder: &'a Path,
    output: &'a Path,
    theories: Theories,
    schedule: Arc<Schedule>,
    deadline: Option<Instant>,
    cores: usize,
    memory: usize,
}

/// A problem that is still open.
struct Task<'a> {
    entry: &'a Entry,
    /// What its own limit still allows.
    allowance: Duration,
    visits: usize,
}

impl<'a> Session<'a> {
    fn run(&self) {
        let allowance = self.batch.problem_limit.unwrap_or(Duration::MAX);
        let task = |entry| Task { entry, allowance, visits: 0 };
        let mut open: Vec<_> = self.batch.entries.iter().map(task).collect();
        let mut part = if self.batch.ordered || self.deadline.is_none() { 1.0 } else { FIRST_PASS };
        while !open.is_empty() {
            open = self.pass(open, part);
            part = 1.0;
        }
    }

    /// Visits each task once, and returns those to visit again.
    fn pass(&self, tasks: Vec<Task<'a>>, part: f64) -> Vec<Task<'a>> {
        let lanes = if self.batch.ordered { 1 } else { self.cores.min(tasks.len()) };
        let (next, open) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let lane = || {
            loop {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(task) = tasks.get(index) else { break };
                let turns = (tasks.len() - index).div_ceil(lanes) as f64;
                let share =
                    self.time_left().map_or(Duration::MAX, |left| left.mul_f64(part / turns));
                let again = self.visit(task, share.min(task.allowance), lanes);
                open.lock().expect("no lane panics with the lock").extend(again);
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..lanes {
                // If the system has no thread to spare, the other lanes take its problems.
                let _ =
                    std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, lane);
            }
            lane();
        });
        open.into_inner().expect("no lane panics with the lock")
    }

    fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    fn visit(&self, task: &Task<'a>, time: Duration, lanes: usize) -> Option<Task<'a>> {
        let (start, Entry { problem, .. }) = (Instant::now(), task.entry);
        if task.visits == 0 {
            print(&format!("% SZS status Started for {problem}\n"), Exit::Success);
        }
        let variants = task.entry.variants(self.folder);
        let (status, solution) = match time.is_zero() {
            true => (Status::Timeout, String::new()),
            false => {
                self.attempt(&variants[task.visits % variants.len()], task, start + time, lanes)
            }
        };
        let allowance = task.allowance.saturating_sub(start.elapsed().max(time));
        let has_time = self.time_left().is_some_and(|left| left.min(allowance) >= SHORTEST_VISIT);
        let has_variant = status.verdict().is_none() && task.visits + 1 < variants.len();
        if (status == Status::Timeout || has_variant) && has_time && !self.batch.ordered {
            return Some(Task { allowance, visits: task.visits + 1, ..*task });
        }
        let path = self.output.join(&task.entry.output);
        if let Err(error) = save(&path, &(verdict(status, problem) + &solution)) {
            complain(format_args!("cannot write {}: {error}", path.display()));
            speak(&[], Exit::Failure);
        }
        print(
            &format!("% SZS status {status} for {problem}\n% SZS status Ended for {problem}\n"),
            Exit::Success,
        );
        None
    }

    fn attempt(
        &self,
        path: &Path,
        task: &Task,
        deadline: Instant,
        lanes: usize,
    ) -> (Status, String) {
        let problem = match self.theories.read(path) {
            Ok(problem) => problem,
            Err(error) => {
                explain(&error);
                return (error.kind().into(), String::new());
            }
        };
        let settings = Settings {
            plan: Plan::Schedule(Arc::clone(&self.schedule)),
            deadline: Some(deadline),
            memory: self.memory / lanes,
            jobs: self.cores / lanes,
            seed: task.visits as u32,
            wants_answers: Output::default().wants_answers(&problem),
            stop: Arc::default(),
        };
        let observer = |event: Event| {
            if let Event::Ended(report) = event {
                prove::report_bug(report);
            }
        };
        match portfolio::run(&problem, &settings, &observer) {
            Ok(answer) => {
                let text =
                    prove::solution(&problem, &answer, &Output::default(), &task.entry.problem);
                (answer.status(&problem), text)
            }
            Err(status) => (status, String::new()),
        }
    }
}

fn save(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)
}
