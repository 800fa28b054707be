//! One problem of a batch, in a process of its own, so that nothing it does can harm another.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use process_control::{ChildExt, Control};

use super::problems::Shard;
use super::results::{Conditions, FORMAT, Record, path_text};
use crate::cli::args::short_name;
use crate::cli::files;
use crate::cli::result::{Diagnostic, RunResult};
use crate::evidence::Status;
use crate::logic::Language;
use crate::syntax::{Source, identity, smtlib};

/// A process that outlives its time by this much is killed...
const GRACE: Duration = Duration::from_secs(2);
/// ...unless it may have a large proof to hand over.
const GRACE_WITH_EVIDENCE: Duration = Duration::from_secs(30);

pub struct Runner {
    pub program: PathBuf,
    /// All but the problem.
    pub arguments: Vec<OsString>,
    /// The schedule, so that a file is read once and an edit cannot change a running batch.
    pub stdin: String,
    pub time: Duration,
    /// The folder for each problem's output.
    pub keep: Option<PathBuf>,
    pub shard: Shard,
    pub conditions: Conditions,
}

impl Runner {
    /// Fails only if the batch cannot go on: whatever the problem does is a result.
    pub fn run(&self, problem: &Path, digest: String) -> Result<Record, String> {
        let start = Instant::now();
        let (result, stderr) = self.execute(problem).map_err(|error| error.to_string())?;
        let seconds = (start.elapsed().as_secs_f64() * 1000.0).ceil() / 1000.0;
        if let Some(folder) = &self.keep {
            files::write_with_folder(&kept_path(folder, problem), result.text())?;
        }
        let RunResult { status, error, solution, megabytes, .. } = result;
        let complaint = stderr.lines().find(|line| !line.is_empty()).map(str::to_owned);
        let expected = expected_status(problem);
        let promised = expected.as_deref().and_then(Status::from_word).and_then(Status::verdict);
        Ok(Record {
            format: FORMAT,
            problem: path_text(problem),
            status,
            expected,
            contradiction: promised.zip(status.verdict()).is_some_and(|(a, b)| a != b),
            seconds,
            megabytes,
            checked: solution.as_ref().is_some_and(|solution| solution.checked),
            strategy: solution.map(|solution| solution.replay.strategy),
            message: error.map(|error| format!("error: {error}")).or(complaint),
            path: path_text(&identity(problem)),
            digest: Some(digest),
            shard: Some(self.shard.to_string()),
            settings: self.conditions.clone(),
        })
    }

    /// The result, and what was written to standard error.
    fn execute(&self, problem: &Path) -> io::Result<(RunResult, String)> {
        let argument = if problem == Path::new("-") { Path::new("./-") } else { problem };
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg("--").arg(argument);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        // A process that ends before it has read this is judged by what it printed.
        let _ = child.stdin.take().map(|mut stdin| stdin.write_all(self.stdin.as_bytes()));
        let mut control = child.controlled_with_output().terminate_for_timeout();
        if self.conditions.time > 0.0 {
            let grace = if self.keep.is_some() { GRACE_WITH_EVIDENCE } else { GRACE };
            control = control.time_limit(self.time.saturating_add(grace));
        }
        let lost =
            |status, why| RunResult::refused(&short_name(problem), status, Diagnostic::new(why));
        let Some(output) = control.wait()? else {
            return Ok((
                lost(Status::Timeout, "killed for overrunning its time".into()),
                "".into(),
            ));
        };
        let result = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| lost(Status::Error, format!("no result; {}", output.status)));
        Ok((result, String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}

/// Where the output is saved: under the problem's own path, kept inside the folder.
pub fn kept_path(folder: &Path, problem: &Path) -> PathBuf {
    let parts = problem.components().filter_map(|part| match part {
        Component::Normal(name) => Some(name),
        Component::ParentDir => Some("__".as_ref()),
        _ => None,
    });
    let mut path = folder.join(parts.collect::<PathBuf>());
    path.as_mut_os_string().push(".out");
    path
}

/// The word after `% Status :` in the header, or a script's `:status`. Only reports use it.
fn expected_status(problem: &Path) -> Option<String> {
    if Language::of_file(problem) == Language::Smtlib {
        let is_satisfiable = smtlib::stated_status(&Source::opening(problem)?)?;
        let status = if is_satisfiable { Status::Satisfiable } else { Status::Unsatisfiable };
        return Some(status.to_string());
    }
    Source::opening(problem)?.lines().find_map(|line| {
        let rest = line.strip_prefix('%')?.trim_start().strip_prefix("Status")?;
        let mut words = rest.trim_start().strip_prefix(':')?.split(|c: char| !c.is_alphanumeric());
        words.find(|word| !word.is_empty()).map(str::to_owned)
    })
}
