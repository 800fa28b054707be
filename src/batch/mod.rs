//! Many problems: running them, recording the results, and reporting on them.

mod child;
mod html;
pub mod ltb;
mod problems;
mod report;
mod results;
#[cfg(test)]
mod tests;

pub use child::Runner;
pub use problems::{Shard, collect};
pub use report::Report;
pub use results::{Conditions, Journal, Record, parse_records};
