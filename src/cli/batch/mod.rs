//! Many problems: running them, recording the results, and reporting on them.

mod child;
mod command;
mod contents;
mod foreign;
mod html;
mod matching;
mod plots;
mod problems;
mod report;
mod results;
mod scores;
#[cfg(test)]
mod tests;

pub(super) use command::{or_complain, report, run};
pub use contents::Contents;
pub use problems::Shard;
pub use results::is_result_file;
#[cfg(feature = "fuzzing")]
pub use {report::Report, results::parse_records};
