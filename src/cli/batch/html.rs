//! A report as one page that needs no other file. Every name passes through [`escape`].

use std::fmt::Write;

use super::Record;
use super::report::{Report, Run, Table};

const PAGE: &str = include_str!("page.html");
/// A palette that colour-blind readers can tell apart (Okabe and Ito).
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// The side of a plot's square, in its own units.
const SIDE: f64 = 300.0;
const SHORTEST: f64 = 0.001;

impl Report {
    pub fn html(&self) -> String {
        let mut body = String::new();
        for line in self.remarks() {
            let class = if line.starts_with("CONTRADICTION") { " class=bad" } else { "" };
            let _ = writeln!(body, "<p{class}>{}</p>", escape(&line));
        }
        let axis = TimeAxis::of(&self.runs);
        let scatters = self.runs.iter().enumerate().skip(1);
        let scatters: String =
            scatters.map(|(at, run)| scatter(&self.runs[0], run, at, &axis)).collect();
        let summaries = self.summaries().map(|summary| table(&summary, "")).concat();
        let details = table(&self.details(), " id=problems");
        let _ = write!(
            body,
            "<section>{}{scatters}</section>\n<section>{summaries}</section>\n\
             <h2>Problems</h2><p>Click a heading to sort.</p>{details}",
            cactus(&self.runs, &axis)
        );
        PAGE.replace("<!-- report -->", &body)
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

fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

fn table(rows: &Table, attributes: &str) -> String {
    let row = |cells: &Vec<String>, open: &str, close: &str| {
        let cells = cells.iter().map(|cell| format!("{open}{}{close}", escape(cell)));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let heading = row(&rows[0], "<th><button>", "</button></th>");
    let body: String = rows[1..].iter().map(|cells| row(cells, "<td>", "</td>")).collect();
    format!("<table{attributes}><thead>{heading}</thead><tbody>\n{body}</tbody></table>\n")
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
        SIDE * (seconds.max(SHORTEST) / SHORTEST).log10() / self.decades
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let seconds = (0..=self.decades as i32).map(|decade| 10f64.powi(decade) / 1000.0);
        seconds.map(|seconds| (self.place(seconds), seconds.to_string())).collect()
    }
}

/// An axis: its label, and the place and text of each tick.
type Axis<'a> = (&'a str, Vec<(f64, String)>);

/// The marks are drawn with y growing upwards.
fn plot(caption: &str, (x_label, x_ticks): Axis, (y_label, y_ticks): Axis, marks: &str) -> String {
    let mut svg = String::new();
    for (x, text) in x_ticks {
        let _ = write!(
            svg,
            "<path class=grid d='M{x:.1} 0V{SIDE}'/><text x={x:.1} y=316>{text}</text>"
        );
    }
    for (y, text) in y_ticks {
        let y = SIDE - y;
        let _ = write!(
            svg,
            "<path class=grid d='M0 {y:.1}H{SIDE}'/><text class=y x=-6 y={y:.1}>{text}</text>"
        );
    }
    let (x_label, y_label) = (escape(x_label), escape(y_label));
    format!(
        "<figure><svg role=img viewBox='-62 -10 376 355'>{svg}<path class=frame d='M0 0H{SIDE}V{SIDE}H0z'/>\
         <text x=150 y=336>{x_label}</text><text transform='rotate(-90)' x=-150 y=-48>{y_label}</text>\
         <g transform='matrix(1 0 0 -1 0 {SIDE})'>{marks}</g></svg><figcaption>{caption}</figcaption></figure>\n"
    )
}

fn cactus(runs: &[Run], axis: &TimeAxis) -> String {
    let most = runs.iter().map(|run| run.solved().count()).max().unwrap_or(0);
    let step = most / 5 + 1;
    let place = |count: usize| SIDE * count as f64 / (5 * step) as f64;
    let (mut marks, mut caption) = (String::new(), "Problems solved within each time.".to_owned());
    for (run, colour) in runs.iter().zip(COLOURS.iter().cycle()) {
        let mut times: Vec<_> = run.solved().map(|(_, record)| record.seconds).collect();
        times.sort_by(f64::total_cmp);
        let stair = |(count, &time)| format!("V{:.1}H{:.1}", axis.place(time), place(count));
        let stairs: String = (1..).zip(&times).map(stair).collect();
        let _ = write!(marks, "<path class=curve stroke='{colour}' d='M0 0{stairs}'/>");
        let _ = write!(
            caption,
            "<br><b style='color:{colour}'>{}</b>: {}",
            escape(&run.name),
            times.len()
        );
    }
    let counts = (0..=5).map(|tick| (place(tick * step), (tick * step).to_string())).collect();
    plot(&caption, ("problems solved", counts), ("seconds", axis.ticks()), &marks)
}

fn scatter(first: &Run, other: &Run, index: usize, axis: &TimeAxis) -> String {
    let place =
        |record: &Record| if record.is_solved() { axis.place(record.seconds) } else { SIDE };
    let mut marks = format!("<path class=frame d='M0 0L{SIDE} {SIDE}'/>");
    for (problem, left) in &first.results {
        if let Some(right) = other.results.get(problem) {
            let (x, y, colour) = (place(left), place(right), COLOURS[index % COLOURS.len()]);
            let title = escape(problem);
            let _ = write!(
                marks,
                "<circle cx={x:.1} cy={y:.1} r=3 fill='{colour}'><title>{title}</title></circle>"
            );
        }
    }
    let caption = "Seconds for each problem. Unsolved ones lie on the far edges.";
    plot(caption, (&first.name, axis.ticks()), (&other.name, axis.ticks()), &marks)
}
