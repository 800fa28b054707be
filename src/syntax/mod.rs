//! The TPTP language: reading problems and solutions, and printing formulas.
//!
//! Text goes straight into the term bank, one annotated formula at a time, and is type checked on
//! the way. There is no syntax tree.

mod error;
mod formula;
mod guess;
mod parser;
mod printer;
mod reader;
mod signature;
mod solution;
mod source;
#[cfg(test)]
mod tests;
mod token;
mod types;

pub use error::{Error, ErrorKind, Location};
pub use printer::{Printer, quote};
pub use reader::{Reader, identity};
#[cfg(any(test, feature = "fuzzing"))]
pub use solution::read_solution;
pub use solution::{Annotated, Solution, Tree};
pub use source::Source;

/// The most text that a problem may have, with its includes and after decompression.
const MAX_BYTES: usize = 1 << 30;
/// The most brackets, negations and quantifiers around any part of a formula.
const MAX_NESTING: u32 = 1_000_000;
const MAX_ARITY: usize = 10_000;
const MAX_SORTS: usize = 1_000_000;
const MAX_INCLUDE_DEPTH: usize = 100;
const MAX_INCLUDES: usize = 100_000;
/// The most disequalities that all uses of `$distinct` together may stand for.
const MAX_DISTINCT_PAIRS: usize = 5_000_000;

/// Reads a problem from text.
pub fn read_str(text: &str) -> Result<crate::logic::Problem, Error> {
    Reader::default().read(&Source::from_bytes("text", text.into())?)
}
