//! Runs side by side, as text and as CSV.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use super::{Conditions, Record};

/// The most problems that the text names in one list.
const LISTED: usize = 20;

/// Results that were made under the same conditions, by problem.
pub struct Run {
    pub name: String,
    pub conditions: Conditions,
    pub results: BTreeMap<String, Record>,
}

impl Run {
    /// Whether results for these problems, made under these conditions, can be part of this run.
    fn takes<'a>(
        &self,
        conditions: &Conditions,
        problems: impl IntoIterator<Item = &'a String>,
    ) -> bool {
        self.conditions == *conditions
            && problems.into_iter().all(|it| !self.results.contains_key(it))
    }

    pub fn solved(&self) -> impl Iterator<Item = (&String, &Record)> {
        self.results.iter().filter(|(_, record)| record.is_solved())
    }
}

pub struct Report {
    pub(super) runs: Vec<Run>,
}

/// Rows of cells. The first row is the heading, and the first column holds names.
pub(super) type Table = Vec<Vec<String>>;

impl Report {
    /// Takes each file's name and records. Files with equal settings and no problem in common are
    /// the shards of one run, and are joined.
    pub fn new(files: Vec<(String, Vec<Record>)>) -> Self {
        let key = if files.iter().all(|file| has_distinct_short_names(&file.1)) {
            short_name
        } else {
            |record: &Record| record.problem.clone()
        };
        let mut runs: Vec<Run> = Vec::new();
        for (file, records) in files {
            for part in split(records, key) {
                let name = match runs.iter().any(|run| run.name == file) {
                    true => format!("{file}#{}", runs.len() + 1),
                    false => file.clone(),
                };
                match runs.iter_mut().find(|run| run.takes(&part.conditions, part.results.keys())) {
                    Some(run) => run.results.extend(part.results),
                    None => runs.push(Run { name, ..part }),
                }
            }
        }
        Self { runs }
    }

    pub fn contradictions(&self) -> impl Iterator<Item = &Record> {
        self.runs.iter().flat_map(|run| run.results.values()).filter(|record| record.contradiction)
    }

    pub(super) fn problems(&self) -> BTreeMap<&String, &Record> {
        self.runs.iter().flat_map(|run| &run.results).collect()
    }

    /// Solved problems by domain, and results by status.
    pub(super) fn summaries(&self) -> [Table; 2] {
        let heading = |first: &[&str]| -> Vec<String> {
            let names = self.runs.iter().map(|run| run.name.clone());
            first.iter().map(|&cell| cell.to_owned()).chain(names).collect()
        };
        let width = self.runs.len();
        let (mut domains, mut statuses) = (BTreeMap::new(), BTreeMap::new());
        let mut total = vec![0; width + 1];
        for (problem, any) in self.problems() {
            let counts = domains.entry(domain(any)).or_insert_with(|| vec![0; width + 1]);
            let results = self.runs.iter().map(|run| run.results.get(problem));
            let solved = results.clone().map(|result| result.is_some_and(Record::is_solved));
            for (column, counted) in [true].into_iter().chain(solved).enumerate() {
                counts[column] += usize::from(counted);
                total[column] += usize::from(counted);
            }
            for (column, result) in results.enumerate() {
                if let Some(result) = result {
                    statuses.entry(result.status).or_insert_with(|| vec![0; width])[column] += 1;
                }
            }
        }
        let row = |(name, counts): (String, Vec<usize>)| {
            [name].into_iter().chain(counts.iter().map(usize::to_string)).collect()
        };
        let domains = domains.into_iter().chain([("all".to_owned(), total)]).map(row);
        let statuses =
            statuses.into_iter().map(|(status, counts)| row((status.to_string(), counts)));
        [
            [heading(&["solved in", "problems"])].into_iter().chain(domains).collect(),
            [heading(&["status"])].into_iter().chain(statuses).collect(),
        ]
    }

    /// The settings of each run, what it won and lost against the first, and any contradictions.
    pub(super) fn remarks(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for run in &self.runs {
            let Conditions { version, time, plan, seed, .. } = &run.conditions;
            let (name, count) = (&run.name, run.results.len());
            lines.push(format!(
                "{name}: {count} results of prover {version}, {plan}, {time} s, seed {seed}"
            ));
        }
        for run in self.runs.iter().skip(1) {
            let first = &self.runs[0];
            for (verb, problems) in [("won", wins(run, first)), ("lost", wins(first, run))] {
                let more = if problems.len() > LISTED { " ..." } else { "" };
                let (count, names) =
                    (problems.len(), problems[..problems.len().min(LISTED)].join(" "));
                let colon = if count == 0 { "" } else { ": " };
                lines.push(format!(
                    "{} {verb} {count} against {}{colon}{names}{more}",
                    run.name, first.name
                ));
            }
        }
        for Record { problem, status, expected, .. } in self.contradictions() {
            let expected = expected.as_deref().unwrap_or_default();
            lines.push(format!(
                "CONTRADICTION: {problem} is {status}, but its header says {expected}"
            ));
        }
        lines
    }

    pub fn text(&self) -> String {
        let tables = self.summaries().map(|table| aligned(&table)).join("\n");
        let remarks = self.remarks().into_iter().map(|line| printable(&line) + "\n");
        tables + "\n" + &remarks.collect::<String>()
    }

    /// One row for each result.
    pub fn csv(&self) -> csv::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(
            "run problem domain status expected contradiction seconds megabytes checked strategy"
                .split(' '),
        )?;
        for run in &self.runs {
            for record in run.results.values() {
                let cells = [
                    run.name.clone(),
                    record.problem.clone(),
                    domain(record),
                    record.status.to_string(),
                    record.expected.clone().unwrap_or_default(),
                    record.contradiction.to_string(),
                    record.seconds.to_string(),
                    record.megabytes.map(|megabytes| megabytes.to_string()).unwrap_or_default(),
                    record.checked.to_string(),
                    record.strategy.clone().unwrap_or_default(),
                ];
                writer.write_record(cells.map(inert))?;
            }
        }
        writer.into_inner().map_err(|error| error.into_error().into())
    }
}

/// The runs in one file, of which there are several if files were joined by hand.
fn split(records: Vec<Record>, key: fn(&Record) -> String) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for record in records {
        let (problem, conditions) = (key(&record), record.settings.clone());
        match runs.iter_mut().find(|run| run.takes(&conditions, [&problem])) {
            Some(run) => drop(run.results.insert(problem, record)),
            None => runs.push(Run {
                name: String::new(),
                conditions,
                results: [(problem, record)].into(),
            }),
        }
    }
    runs
}

/// `DOMAIN/FILE`, by which runs on different copies of a library can be compared.
fn short_name(record: &Record) -> String {
    let file = Path::new(&record.path).file_name().unwrap_or_default();
    format!("{}/{}", domain(record), file.display())
}

fn has_distinct_short_names(records: &[Record]) -> bool {
    let count = |key: fn(&Record) -> String| records.iter().map(key).collect::<BTreeSet<_>>().len();
    count(short_name) == count(|record| record.path.clone())
}

/// The problem's folder, which in the TPTP library is its domain.
fn domain(record: &Record) -> String {
    let folder = Path::new(&record.path).parent().and_then(Path::file_name);
    folder.map_or_else(|| ".".to_owned(), |name| name.display().to_string())
}

/// What `winner` solved and `loser` tried in vain.
fn wins<'a>(winner: &'a Run, loser: &Run) -> Vec<&'a str> {
    let failed = |problem: &&str| loser.results.get(*problem).is_some_and(|it| !it.is_solved());
    winner.solved().map(|(problem, _)| problem.as_str()).filter(failed).collect()
}

/// Keeps a spreadsheet from taking a name for a formula.
fn inert(cell: String) -> String {
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if is_formula { format!("'{cell}") } else { cell }
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn aligned(table: &Table) -> String {
    let width = |column: usize| table.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> =
        (0..table[0].len()).map(|column| width(column).unwrap_or(0).min(200)).collect();
    let mut text = String::new();
    for row in table {
        let _ = write!(text, "{:1$}", printable(&row[0]), widths[0]);
        for (cell, width) in row.iter().zip(&widths).skip(1) {
            let _ = write!(text, "  {:>width$}", printable(cell));
        }
        text.push('\n');
    }
    text
}
