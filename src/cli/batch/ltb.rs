//! CASC's large-theory batches: their file format, and the cache of their common axioms.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dashmap::DashMap;

use crate::logic::Problem;
use crate::syntax::{Error, Reader, Source, quote};

/// No batch lasts longer, and adding limits up cannot overflow.
const MAX_SECONDS: f64 = 1e9;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Batch {
    /// Whether each problem must be finished before the next is looked at.
    pub ordered: bool,
    pub problem_limit: Option<Duration>,
    pub overall_limit: Option<Duration>,
    /// The include directives of the common axioms.
    pub includes: String,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// A `*` in the file name stands for any variant of the problem.
    pub problem: String,
    /// A path inside the output folder.
    pub output: PathBuf,
}

pub fn parse(source: &Source) -> Result<Vec<Batch>, String> {
    let (mut batches, mut section) = (Vec::new(), String::new());
    for (number, line) in (1..).zip(source.lines()) {
        let at_line = |error: &str| format!("{}:{number}: {error}", source.name);
        let words: Vec<_> = line.split_whitespace().collect();
        match (&words[..], batches.last_mut()) {
            (["%", "SZS", "start", name, ..], _) => {
                section = (*name).to_owned();
                batches.extend((section == "BatchConfiguration").then(Batch::default));
            }
            (["%", "SZS", "end", ..], _) => section.clear(),
            ([], _) => {}
            ([first, ..], _) if first.starts_with('%') || first.starts_with("division.") => {}
            (_, Some(batch)) => batch.add_line(&section, &line, &words).map_err(at_line)?,
            (_, None) => return Err(at_line("expected `% SZS start BatchConfiguration`")),
        }
    }
    if batches.is_empty() || !section.is_empty() {
        return Err(format!("{}: there is no complete batch", source.name));
    }
    if batches.iter().any(|batch| batch.problem_limit.or(batch.overall_limit).is_none()) {
        return Err(format!(
            "{}: a batch needs a time limit, for each problem or overall",
            source.name
        ));
    }
    Ok(batches)
}

impl Batch {
    fn add_line(&mut self, section: &str, line: &str, words: &[&str]) -> Result<(), &'static str> {
        match (section, words) {
            ("BatchConfiguration", ["execution.order", order]) => {
                self.ordered = *order == "ordered"
            }
            ("BatchConfiguration", ["limit.time.problem.wc", time]) => {
                self.problem_limit = limit(time)?
            }
            ("BatchConfiguration", ["limit.time.overall.wc", time]) => {
                self.overall_limit = limit(time)?
            }
            // The other keys ask for kinds of output, and a proof or model is always written.
            ("BatchConfiguration", _) => {}
            ("BatchIncludes", _) => self.includes.extend([line, "\n"]),
            ("BatchProblems", &[problem, output]) => {
                let output = PathBuf::from(output);
                if output.components().any(|part| !matches!(part, Component::Normal(_))) {
                    return Err("the output file must lie inside the output folder");
                }
                self.entries.push(Entry { problem: problem.to_owned(), output });
            }
            ("BatchProblems", _) => return Err("expected a problem file and an output file"),
            _ => return Err("this line is in no known section"),
        }
        Ok(())
    }
}

fn limit(seconds: &str) -> Result<Option<Duration>, &'static str> {
    let seconds = seconds.parse().ok().filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds));
    let seconds = seconds.ok_or("expected a number of seconds")?;
    Ok((seconds > 0.0).then(|| Duration::from_secs_f64(seconds)))
}

impl Entry {
    /// The files of the problem, first-order variants first. There is at least one.
    pub fn variants(&self, folder: &Path) -> Vec<PathBuf> {
        let path = folder.join(&self.problem);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut variants = Vec::new();
        if let Some((start, end)) = name.split_once('*') {
            let siblings =
                Path::new(".").join(path.with_file_name("")).read_dir().into_iter().flatten();
            for sibling in siblings.flatten().map(|entry| entry.file_name()) {
                let variant =
                    sibling.to_str().and_then(|it| it.strip_prefix(start)?.strip_suffix(end));
                if variant.is_some_and(|variant| variant.starts_with(['+', '-', '_'])) {
                    variants.push(path.with_file_name(sibling));
                }
            }
        }
        variants.sort();
        if variants.is_empty() { vec![path] } else { variants }
    }
}

/// The common axioms of a batch, parsed once for each combination in which problems include them.
/// A problem lays its own formulas over them, and never gets an axiom that it does not include.
pub struct Theories {
    folders: Vec<PathBuf>,
    common: Vec<PathBuf>,
    parsed: DashMap<Vec<PathBuf>, Arc<OnceLock<Result<Problem, Error>>>>,
}

impl Theories {
    pub fn new(batch: &Batch, folders: Vec<PathBuf>) -> Self {
        let listing =
            Source { name: String::new(), path: None, text: batch.includes.clone().into() };
        let common = Reader::default().searching(&folders).leading_includes(&listing);
        Self {
            common: common.into_iter().map(|(_, file)| file).collect(),
            folders,
            parsed: DashMap::new(),
        }
    }

    pub fn read(&self, path: &Path) -> Result<Problem, Error> {
        let source = Source::open(path)?;
        let reader = || Reader::default().searching(&self.folders);
        let includes = reader().leading_includes(&source).into_iter();
        let (names, files): (Vec<_>, Vec<_>) =
            includes.take_while(|(_, file)| self.common.contains(file)).unzip();
        // The map is not locked while a theory is parsed: only those who need it wait.
        let cell = Arc::clone(&self.parsed.entry(files.clone()).or_default());
        let theory = cell.get_or_init(|| {
            let text: String =
                names.iter().map(|name| format!("include({}).\n", quote(name))).collect();
            reader().read(Source {
                name: source.name.clone(),
                path: source.path.clone(),
                text: text.into(),
            })
        });
        let theory = theory.as_ref().map_err(Error::clone)?;
        Reader::over(theory).searching(&self.folders).having_read(files.into_iter()).read(source)
    }
}
