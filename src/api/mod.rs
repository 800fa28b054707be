//! The library's public face: problems, provers and outcomes.

mod build;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

pub use build::{Formula, Term};

use crate::evidence::Status;
use crate::logic;
use crate::portfolio::{self, Answer, Evidence, Plan, Schedule, Settings, Slice};
use crate::syntax::{self, Error, ErrorKind, Reader, Source, quote};

/// Premises and conjectures. A problem never changes, is cheap to clone, and can be shared between
/// threads.
///
/// To ask many questions of one theory, load it once and extend it for each:
///
/// ```
/// # use prover::{Problem, Prover, Status};
/// let theory = Problem::parse("fof(rule, axiom, ![X]: (cat(X) => purrs(X))). fof(tom, axiom, cat(tom)).")?;
/// let ask = |goal| Ok(Prover::new().prove(&theory.with(goal)?).status());
/// assert_eq!(ask("fof(q, conjecture, purrs(tom)).")?, Status::Theorem);
/// assert_eq!(ask("fof(q, conjecture, purrs(rex)).")?, Status::CounterSatisfiable);
/// # Ok::<(), prover::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Problem(Arc<logic::Problem>);

impl Problem {
    /// Parses TPTP text. Its includes are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Ok(Self(Arc::new(syntax::read_str(text)?)))
    }

    /// Reads a TPTP file. Includes are looked for beside the including file, then in `folders`.
    pub fn read(path: impl AsRef<Path>, folders: &[PathBuf]) -> Result<Self, Error> {
        let source = Source::open(path.as_ref())?;
        Ok(Self(Arc::new(Reader::default().searching(folders).read(source)?)))
    }

    /// This problem together with more TPTP text. The two share their terms, and nothing is parsed
    /// again. Each call adds a layer that slows the search a little, so add many formulas at once.
    pub fn with(&self, text: &str) -> Result<Self, Error> {
        let source = Source::from_bytes("text", text.into())?;
        Ok(Self(Arc::new(Reader::over(&self.0).read(source)?)))
    }

    /// This problem together with named axioms.
    pub fn assuming<'a>(
        &self,
        axioms: impl IntoIterator<Item = (&'a str, Formula)>,
    ) -> Result<Self, Error> {
        let line = |(name, formula)| format!("fof({},axiom,{formula}).\n", quote(name));
        self.with(&axioms.into_iter().map(line).collect::<String>())
    }

    /// This problem together with a conjecture, which is named `goal`.
    pub fn asking(&self, conjecture: Formula) -> Result<Self, Error> {
        self.with(&format!("fof(goal,conjecture,{conjecture})."))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Problem({} formulas)", self.0.inputs.len())
    }
}

/// Stops runs from another thread. Its clones are one and the same switch.
///
/// ```
/// # use prover::{Cancel, Problem, Prover, Status};
/// let cancel = Cancel::default();
/// let prover = Prover::new().cancelled_by(&cancel);
/// std::thread::spawn(move || cancel.cancel()).join().unwrap();
/// assert_eq!(prover.prove(&Problem::default()).status(), Status::User);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Mutex<Switch>>);

/// Each run has a flag of its own, because its winner raises it too.
#[derive(Debug, Default)]
struct Switch {
    is_thrown: bool,
    flags: Vec<Weak<AtomicBool>>,
}

impl Cancel {
    /// Ends every run that listens to this switch, now or later, with [`Status::User`].
    pub fn cancel(&self) {
        let mut switch = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        switch.is_thrown = true;
        for flag in switch.flags.iter().filter_map(Weak::upgrade) {
            flag.store(true, Ordering::Relaxed);
        }
    }

    fn new_flag(&self) -> Arc<AtomicBool> {
        let mut switch = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let flag = Arc::new(AtomicBool::new(switch.is_thrown));
        switch.flags.retain(|flag| flag.strong_count() > 0);
        switch.flags.push(Arc::downgrade(&flag));
        flag
    }
}

/// How to search, and within which limits. One prover can run any number of problems, also at once.
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    plan: Plan,
    time: Duration,
    memory: usize,
    jobs: usize,
    seed: u32,
    cancel: Cancel,
}

impl Default for Prover {
    fn default() -> Self {
        Self::new()
    }
}

impl Prover {
    /// The default schedule on all cores, for 300 seconds.
    pub fn new() -> Self {
        Self {
            plan: Plan::Schedule(Arc::default()),
            time: Duration::from_secs(300),
            memory: usize::MAX,
            jobs: portfolio::available_cores(),
            seed: 0,
            cancel: Cancel::default(),
        }
    }

    /// Limits the wall-clock time of each run.
    pub fn time(self, time: Duration) -> Self {
        Self { time, ..self }
    }

    /// Limits the bytes that the searches of each run hold. It needs [`crate::Allocator`].
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Sets the number of threads. With one, the search runs on the caller's thread.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Varies the random choices.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Lets `cancel` stop this prover's runs.
    pub fn cancelled_by(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Uses a built-in schedule, such as `models`, or a schedule file.
    pub fn schedule(self, name: impl AsRef<Path>) -> Result<Self, Error> {
        let schedule = Schedule::load(name.as_ref()).map_err(refusal)?;
        Ok(Self { plan: Plan::Schedule(Arc::new(schedule)), ..self })
    }

    /// Uses one strategy, such as `c;e+u`, in place of a schedule.
    pub fn strategy(self, strategy: &str) -> Result<Self, Error> {
        let strategy = strategy.parse().map_err(refusal)?;
        let slice = Slice { work: Slice::UNLIMITED, strategy, champion: false };
        Ok(Self { plan: Plan::Single(Box::new(slice)), ..self })
    }

    /// Searches until there is an answer or a limit is reached.
    pub fn prove(&self, problem: &Problem) -> Outcome {
        let settings = Settings {
            plan: self.plan.clone(),
            deadline: Instant::now().checked_add(self.time),
            memory: self.memory,
            jobs: self.jobs,
            seed: self.seed,
            wants_answers: false,
            stop: self.cancel.new_flag(),
        };
        Outcome { result: portfolio::run(&problem.0, &settings, &|_| ()), problem: problem.clone() }
    }
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Input, message)
}

/// How a run ended, with the evidence for its answer.
#[must_use]
pub struct Outcome {
    problem: Problem,
    result: Result<Answer, Status>,
}

impl Outcome {
    /// Premises that contradict each other give [`Status::Theorem`]; the [core](Self::core) then
    /// lacks the conjecture.
    pub fn status(&self) -> Status {
        self.result.as_ref().map_or_else(|&status| status, |answer| answer.status(&self.problem.0))
    }

    /// Whether the checker confirmed the answer. It confirms all but those that rest on saturation.
    pub fn is_checked(&self) -> bool {
        self.result.as_ref().is_ok_and(Answer::is_checked)
    }

    /// The strategy that found the answer.
    pub fn strategy(&self) -> Option<String> {
        Some(self.result.as_ref().ok()?.slice.strategy.to_string())
    }

    /// The names of the formulas that the proof uses, as TPTP spells them, in the problem's order.
    pub fn core(&self) -> Option<Vec<&str>> {
        let core = self.result.as_ref().ok()?.core(&self.problem.0)?;
        Some(core.into_iter().map(|index| &*self.problem.0.inputs[index].name).collect())
    }

    /// The proof, as a TSTP derivation.
    pub fn proof(&self) -> Option<String> {
        self.tstp_if(|evidence| matches!(evidence, Evidence::Refutation(_)))
    }

    /// The model, in TSTP: a finite interpretation, or else a saturated set of clauses.
    pub fn model(&self) -> Option<String> {
        self.tstp_if(|evidence| !matches!(evidence, Evidence::Refutation(_)))
    }

    fn tstp_if(&self, is_wanted: fn(&Evidence) -> bool) -> Option<String> {
        let answer = self.result.as_ref().ok().filter(|answer| is_wanted(&answer.evidence))?;
        Some(answer.tstp(&self.problem.0).1)
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Outcome({})", self.status())
    }
}
