//! A report as one page that needs no other file. The templates escape every name.

use maud::{Markup, html};

use super::report::{Report, Table};
use super::results::Record;

const PAGE: &str = include_str!("page.html");

impl Report {
    pub fn html(&self) -> String {
        let body = html! {
            @for line in self.contradictions() { p.bad { (line) } }
            @for line in self.remarks() { p { (line) } }
            section {
                @for plot in self.plots() { figure { (plot.svg) figcaption { (plot.caption) } } }
            }
            section { @for summary in self.summaries() { (table(&summary)) } }
            h2 { "Problems" }
            p { "Click a heading to sort." }
            (table(&self.details()))
        };
        PAGE.replace("<!-- report -->", &body.into_string())
    }

    fn details(&self) -> Table {
        let columns = self.runs.iter().flat_map(|run| [run.name.clone(), "seconds".to_owned()]);
        let mut rows = vec![
            ["problem".to_owned(), "expected".to_owned()].into_iter().chain(columns).collect(),
        ];
        for (problem, any) in self.problems() {
            let cells = self.runs.iter().flat_map(|run| match run.results.get(problem) {
                Some(Record { status, seconds, contradiction, .. }) => {
                    let flag = if *contradiction { " (contradiction)" } else { "" };
                    [format!("{status}{flag}"), format!("{seconds:.3}")]
                }
                None => Default::default(),
            });
            let expected = any.expected.clone().unwrap_or_default();
            rows.push([problem.clone(), expected].into_iter().chain(cells).collect());
        }
        rows
    }
}

fn table(rows: &Table) -> Markup {
    html! {
        table {
            thead { tr { @for cell in &rows[0] { th { button { (cell) } } } } }
            tbody { @for row in &rows[1..] { tr { @for cell in row { td { (cell) } } } } }
        }
    }
}
