//! The table that a paper wants: solved, solved by no other run, and PAR-2.
//!
//! Every run is scored on all the problems of the report. PAR-2 is the mean of the seconds, where
//! a problem that is unsolved or was not run counts as twice the run's time limit.

use std::collections::BTreeMap;

use super::report::{Report, Run, Table, printable};
use super::results::Record;

impl Report {
    /// The quickest solution of each problem, if there are runs to choose from and any solution.
    pub(super) fn virtual_best(&self) -> Option<Run> {
        let mut results: BTreeMap<String, Record> = BTreeMap::new();
        for (problem, record) in self.runs.iter().flat_map(Run::solved) {
            if results.get(problem).is_none_or(|best| record.seconds < best.seconds) {
                results.insert(problem.clone(), record.clone());
            }
        }
        let is_wanted = self.runs.len() > 1 && !results.is_empty();
        is_wanted.then(|| Run { name: "virtual best".to_owned(), results })
    }

    pub(super) fn scores(&self) -> Table {
        let problems = self.problems().len();
        let mut solvers: BTreeMap<&String, usize> = BTreeMap::new();
        for (problem, _) in self.runs.iter().flat_map(Run::solved) {
            *solvers.entry(problem).or_default() += 1;
        }
        let row = |run: &Run, limit: f64, unique: Option<usize>| {
            let solved = run.solved().count();
            let seconds: f64 = run.solved().map(|(_, record)| record.seconds).sum();
            let penalty = 2.0 * limit * (problems - solved) as f64;
            let score =
                (limit > 0.0).then(|| format!("{:.2}", (seconds + penalty) / problems as f64));
            let cells = [unique.map(|count| count.to_string()), score];
            let cells = cells.map(|cell| cell.unwrap_or_else(|| "-".to_owned()));
            [run.name.clone(), solved.to_string()].into_iter().chain(cells).collect()
        };
        let limit = |run: &Run| run.any().settings.time;
        let heading =
            ["run", &format!("solved of {problems}"), "unique", "PAR-2"].map(String::from);
        let mut table = vec![heading.to_vec()];
        for run in &self.runs {
            let unique = run.solved().filter(|(problem, _)| solvers[problem] == 1).count();
            table.push(row(run, limit(run), Some(unique)));
        }
        let longest = self.runs.iter().map(limit).fold(0.0, f64::max);
        table.extend(self.virtual_best().map(|best| row(&best, longest, None)));
        table
    }

    /// A `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let escape = |character: char| match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{character}"),
            '\\' => "\\textbackslash{}".to_owned(),
            '~' => "\\textasciitilde{}".to_owned(),
            '^' => "\\textasciicircum{}".to_owned(),
            '<' | '>' | '|' => format!("${character}$"),
            // At the start of a row these would be arguments of the `\\` before it.
            '[' | '*' => format!("{{{character}}}"),
            _ => character.to_string(),
        };
        let rows: Vec<_> = self.escaped_scores(escape, " & ").map(|it| it + " \\\\\n").collect();
        let (heading, body) = (&rows[0], rows[1..].concat());
        format!(
            "\\begin{{tabular}}{{lrrr}}\n\\hline\n{heading}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }

    pub fn markdown(&self) -> String {
        let escape = |character: char| match "\\`*_[]<>|~&$!:@".contains(character) {
            true => format!("\\{character}"),
            false => character.to_string(),
        };
        let mut rows: Vec<_> = self.escaped_scores(escape, " | ").collect();
        rows.insert(1, "--- | ---: | ---: | ---:".to_owned());
        rows.iter().map(|row| format!("| {row} |\n")).collect()
    }

    fn escaped_scores(
        &self,
        escape: fn(char) -> String,
        gap: &str,
    ) -> impl Iterator<Item = String> {
        let cell = move |cell: &String| printable(cell).chars().map(escape).collect::<String>();
        self.scores().into_iter().map(move |row| row.iter().map(cell).collect::<Vec<_>>().join(gap))
    }
}
