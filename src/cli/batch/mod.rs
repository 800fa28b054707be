//! Many problems: running them, recording the results, and reporting on them.

mod child;
mod command;
mod html;
pub mod ltb;
mod problems;
mod report;
mod results;
#[cfg(test)]
mod tests;

pub use child::Runner;
pub(super) use command::{or_complain, report, run};
pub use problems::{Shard, collect};
pub use report::Report;
pub use results::{Conditions, Journal, Record, parse_records};
