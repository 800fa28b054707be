//! Runs side by side, as text and as CSV.

use std::collections::{BTreeMap, HashMap};

use comfy_table::CellAlignment;

use super::matching::{self, domain};
use super::results::{Record, current};
use crate::cli::Exit;

/// The most problems that the text names in one list.
const LISTED: usize = 20;

/// Results that were made under the same conditions, by problem.
pub struct Run {
    pub name: String,
    /// Never empty.
    pub results: BTreeMap<String, Record>,
}

impl Run {
    /// Whether these results can be part of this run.
    fn takes<'a>(&self, results: impl IntoIterator<Item = (&'a String, &'a Record)>) -> bool {
        results.into_iter().all(|(problem, record)| {
            self.any().shares_settings(record) && !self.results.contains_key(problem)
        })
    }

    pub fn any(&self) -> &Record {
        self.results.values().next().expect("a run has a result")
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
        let files: Vec<_> = files.into_iter().map(|(name, all)| (name, current(all))).collect();
        let numbered = files.iter().enumerate();
        let filed = numbered.flat_map(|(number, file)| file.1.iter().map(move |it| (number, it)));
        let mut names = matching::names(&filed.collect::<Vec<_>>()).into_iter();
        let mut runs: Vec<Run> = Vec::new();
        for (file, records) in files {
            for part in split(names.by_ref().take(records.len()).zip(records)) {
                let wanted = part.any().settings.label.as_ref().unwrap_or(&file);
                let name = match runs.iter().any(|run| run.name == *wanted) {
                    true => format!("{wanted}#{}", runs.len() + 1),
                    false => wanted.clone(),
                };
                match runs.iter_mut().find(|run| run.takes(&part.results)) {
                    Some(run) => run.results.extend(part.results),
                    None => runs.push(Run { name, ..part }),
                }
            }
        }
        Self { runs }
    }

    fn results(&self) -> impl Iterator<Item = (&Run, &String, &Record)> {
        (self.runs.iter())
            .flat_map(|run| run.results.iter().map(move |(problem, record)| (run, problem, record)))
    }

    /// A line for each result that contradicts its header, or an earlier result for its problem.
    pub fn contradictions(&self) -> Vec<String> {
        // The same content is the same problem, under any name.
        let digests: HashMap<_, _> =
            self.results().filter_map(|(_, name, it)| Some((name, it.digest.as_ref()?))).collect();
        let (mut first_verdicts, mut lines) = (HashMap::new(), Vec::new());
        for (run, name, Record { problem, status, expected, contradiction, .. }) in self.results() {
            if *contradiction {
                let expected = expected.as_deref().unwrap_or_default();
                lines.push(format!("{problem} is {status}, but its header says {expected}"));
            }
            if status.verdict().is_some() {
                let content = digests.get(name).copied().unwrap_or(name);
                let (first_run, first_problem, first) =
                    *first_verdicts.entry(content).or_insert((&run.name, problem, status));
                if first.verdict() != status.verdict() {
                    lines.push(format!(
                        "{problem} is {status} in {}, but {first_problem} is {first} in {first_run}",
                        run.name
                    ));
                }
            }
        }
        lines.into_iter().map(|line| format!("CONTRADICTION: {line}")).collect()
    }

    /// A line for each of the first few problems that could not be run, with the cause.
    fn errors(&self) -> Vec<String> {
        let is_error =
            |record: &&Record| !matches!(record.status.into(), Exit::Success | Exit::Undecided);
        let errors: BTreeMap<_, _> = (self.results().map(|(_, _, record)| record).filter(is_error))
            .map(|record| ((&record.problem, record.status), record.message.as_deref()))
            .collect();
        let line = |((problem, status), message): (&(&String, _), &Option<&str>)| {
            let cause = message.unwrap_or("no cause was recorded").trim_start_matches("error: ");
            format!("{status} for {problem}: {cause}")
        };
        let more = errors.len().saturating_sub(LISTED);
        let more = (more > 0).then(|| format!("... and {more} more, in the field `message`"));
        errors.iter().take(LISTED).map(line).chain(more).collect()
    }

    pub(super) fn problems(&self) -> BTreeMap<&String, &Record> {
        self.runs.iter().flat_map(|run| &run.results).collect()
    }

    /// Solved problems by domain, results by status, and the scores.
    pub(super) fn summaries(&self) -> [Table; 3] {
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
            self.scores(),
        ]
    }

    /// The settings of each run, what it won and lost against the first, and the errors.
    pub(super) fn remarks(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for run in &self.runs {
            let (name, count) = (&run.name, run.results.len());
            lines.push(format!("{name}: {count} results of {}", run.any().settings));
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
        lines.extend(self.errors());
        lines
    }

    pub fn text(&self) -> String {
        let tables = self.summaries().map(|table| aligned(&table)).join("\n");
        let remarks = [self.remarks(), self.contradictions()].concat();
        let remarks = remarks.iter().map(|line| printable(line) + "\n");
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
fn split(results: impl Iterator<Item = (String, Record)>) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (problem, record) in results {
        match runs.iter_mut().find(|run| run.takes([(&problem, &record)])) {
            Some(run) => drop(run.results.insert(problem, record)),
            None => runs.push(Run { name: String::new(), results: [(problem, record)].into() }),
        }
    }
    runs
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

pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn aligned(rows: &Table) -> String {
    let mut table = comfy_table::Table::new();
    table.load_style(comfy_table::presets::NOTHING);
    table.add_rows(rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    for (number, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 0));
        if number > 0 {
            column.set_padding((2, 0)).set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}
