//! Cactus and scatter plots, each an SVG image that stands alone or goes into a page.

use maud::{Markup, html};

use super::report::{Report, Run, printable};
use super::results::Record;

/// A palette that colour-blind readers can tell apart (Okabe and Ito).
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
/// The side of a plot's square, in its own units.
const SIDE: f64 = 300.0;
const SHORTEST: f64 = 0.001;
const GREY: &str = "#888";
/// The height of a line of the legend, which lies under the plot.
const LINE: usize = 15;

pub struct Plot {
    pub file: String,
    pub caption: &'static str,
    pub svg: Markup,
}

impl Report {
    /// The cactus plot, and a scatter plot of each run against the first.
    pub fn plots(&self) -> Vec<Plot> {
        let (axis, best) = (TimeAxis::of(&self.runs), self.virtual_best());
        let mut coloured: Vec<_> = self.runs.iter().zip(COLOURS.into_iter().cycle()).collect();
        let scatters = (1..).zip(&coloured).skip(1).map(|(number, (run, colour))| Plot {
            file: format!("scatter-{number}.svg"),
            caption: "Seconds for each problem. Unsolved ones lie on the far edges.",
            svg: scatter(&self.runs[0], run, colour, &axis),
        });
        let mut plots: Vec<_> = scatters.collect();
        coloured.extend(best.iter().map(|best| (best, GREY)));
        let (file, caption) = ("cactus.svg".to_owned(), "Problems solved within each time.");
        plots.insert(0, Plot { file, caption, svg: cactus(&coloured, &axis) });
        plots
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

/// The marks are drawn with y growing upwards. The legend has a text and a colour for each line.
fn plot(
    (x_label, x_ticks): Axis,
    (y_label, y_ticks): Axis,
    marks: Markup,
    legend: &[(String, &str)],
) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" role="img"
            viewBox={ "-62 -10 376 " (360 + LINE * legend.len()) }
            font-family="sans-serif" font-size="11" text-anchor="middle" fill="currentColor" {
            @for (x, text) in x_ticks {
                path stroke=(GREY) opacity="0.25" d={ "M" (x) " 0V" (SIDE) } {}
                text x=(x) y="316" { (text) }
            }
            @for (y, text) in y_ticks {
                path stroke=(GREY) opacity="0.25" d={ "M0 " (SIDE - y) "H" (SIDE) } {}
                text text-anchor="end" x="-6" y=(SIDE - y + 4.0) { (text) }
            }
            rect stroke=(GREY) fill="none" width=(SIDE) height=(SIDE) {}
            text x="150" y="336" { (printable(x_label)) }
            text transform="rotate(-90)" x="-150" y="-48" { (printable(y_label)) }
            g transform={ "matrix(1 0 0 -1 0 " (SIDE) ")" } { (marks) }
            @for (line, (text, colour)) in legend.iter().enumerate() {
                rect fill=(colour) y=(351 + LINE * line) width="18" height="3" {}
                text text-anchor="start" x="24" y=(356 + LINE * line) { (printable(text)) }
            }
        }
    }
}

fn cactus(runs: &[(&Run, &str)], axis: &TimeAxis) -> Markup {
    let most = runs.iter().map(|(run, _)| run.solved().count()).max().unwrap_or(0);
    let step = most / 5 + 1;
    let place = |count: usize| SIDE * count as f64 / (5 * step) as f64;
    let stairs = |run: &Run| -> String {
        let mut times: Vec<_> = run.solved().map(|(_, record)| record.seconds).collect();
        times.sort_by(f64::total_cmp);
        let stair = |(count, &time)| format!("V{}H{:.1}", axis.place(time), place(count));
        (1..).zip(&times).map(stair).collect()
    };
    let marks = html! {
        @for (run, colour) in runs.iter().rev() {
            path stroke=(colour) stroke-width="2" fill="none" d={ "M0 0" (stairs(run)) } {}
        }
    };
    let entry = |run: &Run| format!("{}: {}", run.name, run.solved().count());
    let legend: Vec<_> = runs.iter().map(|&(run, colour)| (entry(run), colour)).collect();
    let counts = (0..=5).map(|tick| (place(tick * step), (tick * step).to_string())).collect();
    plot(("problems solved", counts), ("seconds", axis.ticks()), marks, &legend)
}

fn scatter(first: &Run, other: &Run, colour: &str, axis: &TimeAxis) -> Markup {
    let place =
        |record: &Record| if record.is_solved() { axis.place(record.seconds) } else { SIDE };
    let marks = html! {
        line stroke=(GREY) x2=(SIDE) y2=(SIDE) {}
        @for (problem, left) in &first.results {
            @if let Some(right) = other.results.get(problem) {
                circle cx=(place(left)) cy=(place(right)) r="3" fill=(colour) opacity="0.6" {
                    title { (printable(problem)) }
                }
            }
        }
    };
    let [x_label, y_label] = [first, other].map(|run| format!("{} (seconds)", run.name));
    plot((&x_label, axis.ticks()), (&y_label, axis.ticks()), marks, &[])
}
