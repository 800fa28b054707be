//! The main command on an SMT-LIB script: read a command, print its reply, flush.
//!
//! Standard output holds only replies. The conversation runs on a thread of its own, while the main
//! thread watches the memory, and says `unknown` for a `check-sat` that overruns its time.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use super::args::{Input, Prove};
use super::result::SliceResult;
use super::supervisor::{self, print_and_exit};
use super::{Exit, after_writing, complain, prove, system, tell};
use crate::conversation::{Conversation, Host, error_text};
use crate::portfolio::{Plan, Report, STACK_BYTES, Settings};
use crate::runtime::memory;
use crate::syntax::smtlib::{Expression, Stream};
use crate::syntax::{Error, ErrorKind, Source};

const TICK: Duration = Duration::from_millis(20);
/// How long a search may take to notice its deadline before it is answered for.
const GRACE: Duration = Duration::from_millis(200);
const OUT_OF_MEMORY: &str = "(error \"out of memory\")\n";

struct Terminal<'a> {
    args: &'a Prove,
    plan: Plan,
    memory: usize,
    cores: usize,
    /// When the `check-sat` in progress is due. Whoever takes this out gives the reply.
    due: Mutex<Option<Instant>>,
}

pub fn run(args: &Prove) -> ! {
    let plan = args.search.plan().unwrap_or_else(|why| give_up(&Error::new(ErrorKind::Input, why)));
    if args.output.dot.is_some() {
        give_up(&Error::new(ErrorKind::Input, "--dot draws only proofs of TPTP problems"));
    }
    let (memory, cores) = (args.limits.resources.bytes(), args.limits.resources.cores());
    let terminal = Terminal { args, plan, memory, cores, due: Mutex::default() };
    supervisor::catch_refused_memory(OUT_OF_MEMORY.to_owned());
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let Ok(task) = builder.spawn_scoped(scope, || terminal.converse()) else {
            print_and_exit(&[OUT_OF_MEMORY], Exit::Undecided)
        };
        while !task.is_finished() {
            thread::sleep(TICK);
            terminal.enforce_limits();
        }
        print_and_exit(&["(error \"the prover failed\")\n"], Exit::Failure)
    })
}

impl Terminal<'_> {
    fn converse(&self) {
        let input = open(&self.args.input).unwrap_or_else(|error| give_up(&error));
        let mut conversation = Conversation::new(self);
        for read in Stream::new(&self.args.input.name(), input) {
            let is_timed = read.as_ref().is_ok_and(Expression::is_check_sat);
            let due = self.deadline().filter(|_| is_timed);
            *self.due() = due;
            let reply = conversation.respond(&read);
            if self.due().take() != due {
                conversation.time_out();
            } else if let Some(reply) = reply {
                say(&reply);
            }
            if conversation.has_ended {
                break;
            }
        }
        print_and_exit(&[], conversation.trouble.map_or(Exit::Success, Exit::from))
    }

    fn enforce_limits(&self) {
        let mut due = self.due();
        if due.take_if(|due| due.elapsed() > GRACE).is_some() {
            say("unknown");
        }
        let exceeds = |limit| system::resident_bytes().is_some_and(|bytes| bytes > limit);
        if exceeds(self.memory / 2) {
            memory::release();
            if exceeds(self.memory) {
                let verdict = if due.is_some() { "unknown\n" } else { "" };
                print_and_exit(&[verdict, OUT_OF_MEMORY], Exit::Undecided);
            }
        }
    }

    fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.args.limits.time)
    }

    fn due(&self) -> MutexGuard<'_, Option<Instant>> {
        self.due.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for &Terminal<'_> {
    fn settings(&self) -> Settings {
        let jobs = system::affordable_jobs(self.memory, self.cores);
        Settings {
            deadline: self.deadline(),
            memory: system::memory_for_slices(self.memory, jobs),
            jobs,
            seed: self.args.search.seed,
            ..Settings::new(self.plan.clone())
        }
    }

    fn slice_ended(&self, report: &Report) {
        prove::report_bug(report);
        if self.args.output.stats {
            tell(SliceResult::from(report).to_string().trim_end());
        }
    }

    fn found_bug(&self, why: &str) {
        complain(format_args!("bug in the prover, so an answer is discarded: {why}"));
    }
}

/// A pipe is read as it fills, unless it starts like gzip or UTF-16. A file is decoded whole.
fn open(input: &Input) -> Result<Box<dyn BufRead>, Error> {
    let unreadable =
        |cause| Error::new(ErrorKind::Input, format!("cannot read {}: {cause}", input.name()));
    let mut pipe: Box<dyn BufRead> = match input.path() {
        None => Box::new(io::stdin().lock()),
        Some(path) if path.is_file() || !path.exists() => {
            return Ok(Box::new(Cursor::new(Source::open(path)?.text)));
        }
        Some(path) => Box::new(BufReader::new(File::open(path).map_err(unreadable)?)),
    };
    if let [0x1F | 0xFE | 0xFF, ..] = pipe.fill_buf().map_err(unreadable)? {
        return Ok(Box::new(Cursor::new(Source::read(&input.name(), pipe)?.text)));
    }
    Ok(pipe)
}

/// Ends the run if the client no longer listens.
fn say(reply: &str) {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(format!("{reply}\n").as_bytes()).and_then(|()| stdout.flush());
    if written.is_err() {
        process::exit(after_writing(written, Exit::Success) as i32);
    }
}

fn give_up(error: &Error) -> ! {
    print_and_exit(&[&error_text(error), "\n"], Exit::BadInput)
}
