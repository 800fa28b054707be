//! A report as one page that needs no other file. The templates escape every name.

use maud::{Markup, html};

use super::report::{Report, Run, Table};
use super::results::Record;

const PAGE: &str = include_str!("page.html");
/// A palette that colour-blind readers can tell apart (Okabe and Ito).
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// The side of a plot's square, in its own units.
const SIDE: f64 = 300.0;
const SHORTEST: f64 = 0.001;

impl Report {
    pub fn html(&self) -> String {
        let axis = TimeAxis::of(&self.runs);
        let body = html! {
            @for line in self.contradictions() { p.bad { (line) } }
            @for line in self.remarks() { p { (line) } }
            section {
                (cactus(&self.runs, &axis))
                @for (run, colour) in self.runs.iter().zip(COLOURS.iter().cycle()).skip(1) {
                    (scatter(&self.runs[0], run, colour, &axis))
                }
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

/// Seconds on a logarithmic scale, from a millisecond to past the longest result.
struct TimeAxis {
    decades: f64,
}

impl TimeAxis {
    fn of(runs: &[Run]) -> Self {
        let times = runs.iter().flat_map(|run| run.results.values()).map(|record| record.seconds);
        Self { decades: (2.0 * times.fold(0.05, f64::max) / SHORTEST).log10().min(10.0) }
    }

    fn place(&self, seconds: f64) -> f64 {
        (10.0 * SIDE * (seconds.max(SHORTEST) / SHORTEST).log10() / self.decades).round() / 10.0
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let seconds = (0..=self.decades as i32).map(|decade| 10f64.powi(decade) / 1000.0);
        seconds.map(|seconds| (self.place(seconds), seconds.to_string())).collect()
    }
}

/// An axis: its label, and the place and text of each tick.
type Axis<'a> = (&'a str, Vec<(f64, String)>);

/// The marks are drawn with y growing upwards.
fn plot(
    caption: Markup,
    (x_label, x_ticks): Axis,
    (y_label, y_ticks): Axis,
    marks: Markup,
) -> Markup {
    html! {
        figure {
            svg role="img" viewBox="-62 -10 376 355" {
                @for (x, text) in x_ticks {
                    path.grid d={ "M" (x) " 0V" (SIDE) } {}
                    text x=(x) y="316" { (text) }
                }
                @for (y, text) in y_ticks {
                    path.grid d={ "M0 " (SIDE - y) "H" (SIDE) } {}
                    text.y x="-6" y=(SIDE - y) { (text) }
                }
                rect.frame width=(SIDE) height=(SIDE) {}
                text x="150" y="336" { (x_label) }
                text transform="rotate(-90)" x="-150" y="-48" { (y_label) }
                g transform={ "matrix(1 0 0 -1 0 " (SIDE) ")" } { (marks) }
            }
            figcaption { (caption) }
        }
    }
}

fn cactus(runs: &[Run], axis: &TimeAxis) -> Markup {
    let most = runs.iter().map(|run| run.solved().count()).max().unwrap_or(0);
    let step = most / 5 + 1;
    let place = |count: usize| SIDE * count as f64 / (5 * step) as f64;
    let stairs = |run: &Run| -> String {
        let mut times: Vec<_> = run.solved().map(|(_, record)| record.seconds).collect();
        times.sort_by(f64::total_cmp);
        let stair = |(count, &time)| format!("V{}H{:.1}", axis.place(time), place(count));
        (1..).zip(&times).map(stair).collect()
    };
    let coloured = || runs.iter().zip(COLOURS.iter().cycle());
    let marks = html! {
        @for (run, colour) in coloured() { path.curve stroke=(colour) d={ "M0 0" (stairs(run)) } {} }
    };
    let caption = html! {
        "Problems solved within each time."
        @for (run, colour) in coloured() {
            br; b style={ "color:" (colour) } { (run.name) } ": " (run.solved().count())
        }
    };
    let counts = (0..=5).map(|tick| (place(tick * step), (tick * step).to_string())).collect();
    plot(caption, ("problems solved", counts), ("seconds", axis.ticks()), marks)
}

fn scatter(first: &Run, other: &Run, colour: &str, axis: &TimeAxis) -> Markup {
    let place =
        |record: &Record| if record.is_solved() { axis.place(record.seconds) } else { SIDE };
    let marks = html! {
        line.frame x2=(SIDE) y2=(SIDE) {}
        @for (problem, left) in &first.results {
            @if let Some(right) = other.results.get(problem) {
                circle cx=(place(left)) cy=(place(right)) r="3" fill=(colour) { title { (problem) } }
            }
        }
    };
    let caption = html! { "Seconds for each problem. Unsolved ones lie on the far edges." };
    plot(caption, (&first.name, axis.ticks()), (&other.name, axis.ticks()), marks)
}
