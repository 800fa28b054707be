//! The matcher against a naive version, the papers' examples, and whole searches.

mod examples;
mod matcher;
mod searches;
mod theories;

use super::{Options, run};
use crate::prepare::{self, Prepared};
use crate::runtime::options::OptionSet;
use crate::testing::{self, Verdict};

/// Options from text such as `domain=declared forget=0`.
fn options(settings: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in settings.split_whitespace().filter_map(|each| each.split_once('=')) {
        options.set(name, value).unwrap();
    }
    options
}

/// A problem with one clause for each item between semicolons.
fn clauses(text: &str) -> String {
    text.split(';').map(|clause| format!("cnf(c, axiom, {clause}).\n")).collect()
}

fn prepared(text: &str) -> Prepared {
    testing::prepare(&testing::read(&clauses(text)), &prepare::Options::plain())
}

fn verdict(text: &str, expression: &str, settings: &str) -> Verdict {
    testing::solve(&clauses(text), &prepare::Options::plain(), 5_000_000, |prepared, context| {
        run(prepared, &expression.parse().unwrap(), &options(settings), context)
    })
}
