//! One problem of a batch, in a process of its own, so that nothing it does can harm another.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::results::{Conditions, FORMAT, Record};
use crate::evidence::Status;
use crate::syntax::{Source, identity};

/// A process that outlives its time by this much is killed.
const GRACE: Duration = Duration::from_secs(2);

pub struct Runner {
    pub program: PathBuf,
    /// All but the problem.
    pub arguments: Vec<OsString>,
    pub time: Duration,
    /// The folder for each problem's output.
    pub keep: Option<PathBuf>,
    pub conditions: Conditions,
}

struct Finished {
    stdout: String,
    stderr: String,
    seconds: f64,
    /// The status and the message to record if it printed no status.
    fallback: (Status, String),
}

impl Runner {
    /// Fails only if the batch cannot go on: whatever the problem does is a result.
    pub fn run(&self, problem: &Path) -> io::Result<Record> {
        let Finished { stdout, stderr, seconds, fallback } = self.execute(problem)?;
        if let Some(folder) = &self.keep {
            keep(folder, problem, &stdout)?;
        }
        let after = |prefix| stdout.lines().find_map(|line: &str| line.strip_prefix(prefix));
        let status =
            after("% SZS status ").and_then(|rest| Status::from_word(rest.split(' ').next()?));
        let complaint = stderr.lines().find(|line| !line.is_empty()).map(str::to_owned);
        let (status, message) = status.map_or((fallback.0, Some(fallback.1)), |it| (it, complaint));
        let expected = expected_status(problem);
        let promised = expected.as_deref().and_then(Status::from_word).and_then(Status::verdict);
        Ok(Record {
            format: FORMAT,
            problem: problem.display().to_string(),
            status,
            expected,
            contradiction: promised.zip(status.verdict()).is_some_and(|(a, b)| a != b),
            seconds,
            megabytes: after("% total: ").and_then(|rest| rest.rsplit('=').next()?.parse().ok()),
            strategy: after("% Replay: ")
                .and_then(|rest| rest.split('\'').nth(1))
                .map(str::to_owned),
            checked: after("% Checked: yes").is_some(),
            message,
            path: identity(problem).display().to_string(),
            settings: self.conditions.clone(),
        })
    }

    fn execute(&self, problem: &Path) -> io::Result<Finished> {
        let start = Instant::now();
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg("--").arg(problem);
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
        let (closed, on_close) = crossbeam::channel::bounded::<()>(0);
        thread::scope(|scope| {
            let stderr = scope.spawn(|| read_to_end(stderr));
            let stdout = scope.spawn(move || {
                let _dropped_at_the_end = closed;
                read_to_end(stdout)
            });
            let hangs = on_close
                .recv_timeout(self.time.saturating_add(GRACE))
                .is_err_and(|e| e.is_timeout());
            if hangs {
                child.kill()?;
            }
            let exit = child.wait()?;
            let seconds = (start.elapsed().as_secs_f64() * 1000.0).ceil() / 1000.0;
            let fallback = match hangs {
                true => (Status::Timeout, "killed for overrunning its time".to_owned()),
                false => (Status::Error, format!("no status line; {exit}")),
            };
            let [stdout, stderr] = [stdout, stderr].map(|reader| reader.join().unwrap_or_default());
            Ok(Finished { stdout, stderr, seconds, fallback })
        })
    }
}

fn read_to_end(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    // What was read before an error is still worth having.
    let _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Saves the output under the problem's own path, kept inside the folder.
fn keep(folder: &Path, problem: &Path, output: &str) -> io::Result<()> {
    let parts = problem.components().filter_map(|part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("__".as_ref()),
        _ => None,
    });
    let mut path = folder.join(parts.collect::<PathBuf>());
    path.as_mut_os_string().push(".out");
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    fs::write(path, output)
}

/// The word after `% Status :` in the header. Only reports use it; no search sees a comment.
fn expected_status(problem: &Path) -> Option<String> {
    Source::opening(problem)?.lines().find_map(|line| {
        let rest = line.strip_prefix('%')?.trim_start().strip_prefix("Status")?;
        let mut words = rest.trim_start().strip_prefix(':')?.split(|c: char| !c.is_alphanumeric());
        words.find(|word| !word.is_empty()).map(str::to_owned)
    })
}
