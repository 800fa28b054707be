//! The notation of Prover9 and Mace4, after McCune's manual (version 2009-11A).
//!
//! A file is a sequence of terms, each ended by a full stop. As in Prolog, one table of operators,
//! which the file may change, says how to parse them all. Only then is a term taken as a command
//! or as a formula. Names are kept as TPTP spells them, and evidence is printed in TPTP.

mod formula;
mod operators;
mod parser;
mod printer;
mod reader;
#[cfg(test)]
mod tests;
mod token;

pub(super) use printer::{print, spell};
pub use reader::read_expression;
pub(super) use reader::{is_recognised, read};
