//! The TPTP language: reading problems and solutions, and printing formulas.
//!
//! Text goes straight to the typed builder, one annotated formula at a time. There is no syntax
//! tree.

mod diagnose;
mod formula;
mod parser;
mod printer;
mod reader;
mod solution;
mod state;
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
