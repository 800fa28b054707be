//! SMT-LIB 2.6: scripts, read one command at a time, and the text of sorts and terms.
//!
//! A [`Stream`] cuts its input into s-expressions. A [`Script`] carries out those that declare or
//! assert, and hands back the rest as a [`Command`] for whoever answers.

mod declare;
mod names;
mod printer;
mod script;
mod sexp;
mod stream;
mod term;
#[cfg(test)]
mod tests;

pub use printer::{quote, sort_text, string_literal};
pub use script::{Assertion, Command, Script};
pub use sexp::{Expression, Sexp};
pub use stream::Stream;

use super::{Error, Source};
use crate::logic::Problem;

/// The question of a script's first `check-sat`, or all its assertions if it has none.
pub fn read_problem(source: &Source) -> Result<Problem, Error> {
    let mut stream = Stream::new(&source.name, &source.text[..]);
    let mut script = Script::default();
    let mut assumptions = Vec::new();
    while let Some(expression) = stream.next_expression() {
        match script.execute(&expression?)? {
            Command::CheckSat(given) => {
                assumptions = given;
                break;
            }
            Command::Exit => break,
            _ => {}
        }
    }
    Ok(script.problem(&assumptions))
}
