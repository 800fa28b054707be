//! Ends the process with exactly one status line, whatever happens.
//!
//! The task runs on a thread of its own while the main thread watches the clock, the memory and the
//! signals, so the limits hold in every phase. Whichever thread speaks first ends the process, and
//! nothing is freed on the way out.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use super::{Exit, system};
use crate::evidence::Status;
use crate::portfolio::STACK_BYTES;
use crate::runtime::memory;
use crate::syntax;

const TICK: Duration = Duration::from_millis(10);
/// The progress line is redrawn once in this many ticks.
const PROGRESS_TICKS: u32 = 25;
/// A schedule whose slices all end at once could otherwise fill the memory with statistics.
const MAX_STATISTICS_BYTES: usize = 4 << 20;

// The allocator and the signal handlers have no way to reach any other state.
static SPOKEN: AtomicBool = AtomicBool::new(false);
static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
static MEMORY_OUT: OnceLock<String> = OnceLock::new();

const INTERRUPTED: usize = 1;
const OUT_OF_TIME: usize = 2;

pub struct Supervisor {
    /// The problem's name in SZS lines.
    pub name: String,
    start: Instant,
    pub deadline: Option<Instant>,
    pub memory: usize,
    /// The process whose end ends this one.
    pub parent: Option<u32>,
    statistics: Mutex<String>,
    activity: Mutex<String>,
}

/// The status line and what it means.
pub fn verdict(status: Status, name: &str) -> String {
    format!("% SZS status {status} for {name}\n% {}\n", status.meaning())
}

impl Supervisor {
    pub fn new(name: String, time: Duration, memory: usize) -> Self {
        let (start, activity) = (Instant::now(), Mutex::new("reading".to_owned()));
        let deadline = start.checked_add(time);
        Self { name, start, deadline, memory, parent: None, statistics: Mutex::default(), activity }
    }

    /// Runs a task that ends by calling [`Self::conclude`] or [`speak`].
    pub fn watch(&self, task: impl FnOnce() + Send) -> ! {
        MEMORY_OUT.get_or_init(|| verdict(Status::MemoryOut, &self.name));
        memory::set_last_resort(out_of_memory);
        let signal = catch_signals();
        let shows_progress = io::stderr().is_terminal();
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let Ok(task) = builder.spawn_scoped(scope, task) else { out_of_memory() };
            let mut ticks = 0u32;
            loop {
                thread::sleep(TICK);
                ticks = ticks.wrapping_add(1);
                let signalled = match signal.load(Ordering::Relaxed) {
                    INTERRUPTED => Some(Status::User),
                    OUT_OF_TIME => Some(Status::Timeout),
                    _ => None,
                };
                if SPOKEN.load(Ordering::SeqCst) {
                    // The answer is on its way to a slow reader, and only a signal cuts it short.
                    if signalled.is_some() {
                        process::exit(Exit::Undecided as i32);
                    }
                } else if let Some(status) = signalled.or_else(|| self.passed_limit()) {
                    self.conclude(status, "");
                } else if task.is_finished() {
                    self.conclude(Status::Error, "");
                } else if shows_progress && ticks.is_multiple_of(PROGRESS_TICKS) {
                    self.show_progress();
                }
            }
        })
    }

    fn passed_limit(&self) -> Option<Status> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Some(Status::Timeout);
        }
        #[cfg(unix)]
        if self.parent.is_some_and(|parent| parent != std::os::unix::process::parent_id()) {
            return Some(Status::User);
        }
        if system::resident_bytes()? > self.memory / 2 {
            memory::release();
        }
        (system::resident_bytes()? > self.memory).then_some(Status::MemoryOut)
    }

    fn show_progress(&self) {
        let activity = locked(&self.activity).clone();
        let megabytes = system::resident_bytes().unwrap_or(0) >> 20;
        let line =
            format!("{:.1} s, {megabytes} MiB: {activity}", self.start.elapsed().as_secs_f64());
        let mut stderr = io::stderr().lock();
        if !activity.is_empty() && !SPOKEN.load(Ordering::SeqCst) {
            PROGRESS_SHOWN.store(true, Ordering::SeqCst);
            let _ = write!(stderr, "\r\x1b[K{line:.78}");
        }
    }

    /// Sets what the progress line says. Empty text hides the line.
    pub fn set_activity(&self, activity: String) {
        *locked(&self.activity) = activity;
    }

    /// Adds comment lines to print last, however the run ends.
    pub fn add_statistics(&self, lines: &str) {
        let mut statistics = locked(&self.statistics);
        if statistics.len() < MAX_STATISTICS_BYTES {
            statistics.push_str(lines);
        }
    }

    pub fn refuse(&self, error: &syntax::Error) -> ! {
        super::explain(error);
        let message = error.message().replace(char::is_control, " ");
        self.conclude(error.kind().into(), &format!("% Cause: {message}\n"))
    }

    /// Prints the status, then `body`, then the statistics, and exits.
    pub fn conclude(&self, status: Status, body: &str) -> ! {
        let mut statistics = locked(&self.statistics).clone();
        if !statistics.is_empty() {
            let seconds = self.start.elapsed().as_secs_f64();
            let megabytes = system::peak_bytes().unwrap_or(0) >> 20;
            statistics += &format!("% total: seconds={seconds:.4} megabytes={megabytes}\n");
        }
        speak(&[&verdict(status, &self.name), body, &statistics], status.into())
    }
}

/// Prints the parts and exits, unless another thread is already doing so. It does not allocate.
pub fn speak(parts: &[&str], exit: Exit) -> ! {
    if SPOKEN.swap(true, Ordering::SeqCst) {
        loop {
            thread::sleep(Duration::MAX);
        }
    }
    clear_progress();
    let mut stdout = io::stdout().lock();
    let written = parts.iter().try_for_each(|part| stdout.write_all(part.as_bytes()));
    process::exit(super::after_writing(written.and_then(|()| stdout.flush()), exit) as i32)
}

pub fn clear_progress() {
    if PROGRESS_SHOWN.swap(false, Ordering::SeqCst) {
        let _ = io::stderr().write_all(b"\r\x1b[K");
    }
}

fn out_of_memory() -> ! {
    speak(&[MEMORY_OUT.get().map_or("", String::as_str)], Exit::Undecided)
}

/// A handler that cannot be installed leaves its signal's default action, which also ends the run.
fn catch_signals() -> Arc<AtomicUsize> {
    // Standard output allocates its buffer at its first use, which must not be the last resort.
    let _ = io::stdout().flush();
    let signal = Arc::new(AtomicUsize::new(0));
    let flag = Arc::clone(&signal);
    let _ = ctrlc::set_handler(move || flag.store(INTERRUPTED, Ordering::Relaxed));
    #[cfg(unix)]
    for (number, meaning) in
        [(libc::SIGTERM, INTERRUPTED), (libc::SIGXCPU, OUT_OF_TIME), (libc::SIGALRM, OUT_OF_TIME)]
    {
        let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), meaning);
    }
    signal
}

fn locked(text: &Mutex<String>) -> MutexGuard<'_, String> {
    text.lock().unwrap_or_else(PoisonError::into_inner)
}
