//! The TPTP language: reading problems and solutions, and printing formulas.
//!
//! Text goes straight into the term bank, one annotated formula at a time, and is type checked on
//! the way. There is no syntax tree.

mod formula;
mod guess;
mod parser;
mod printer;
mod reader;
mod signature;
mod solution;
#[cfg(test)]
mod tests;
mod token;
mod types;
mod written;

pub use printer::{Printer, quote};
pub use reader::{Reader, identity};
#[cfg(any(test, feature = "fuzzing"))]
pub use solution::read_solution;
pub use solution::{Annotated, Solution, Tree};
pub use written::{Written, as_written};
