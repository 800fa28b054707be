//! Refutations as text: TSTP, one formula to a line, and Graphviz.

mod abbreviate;
mod dot;
mod lines;
mod proof;

use std::collections::BTreeSet;

pub use dot::dot;
pub use proof::{core, proof};

use crate::logic::{Bank, Head, Problem, Sort, SymbolKind, Term};
use crate::syntax::Printer;

/// For a typed problem, declares the sorts and the symbols of these terms.
pub(super) fn declarations(
    problem: &Problem,
    bank: &Bank,
    printer: &Printer,
    terms: impl Iterator<Item = Term>,
) -> String {
    if !problem.typed {
        return String::new();
    }
    let (mut sorts, mut symbols) = (BTreeSet::new(), BTreeSet::new());
    let mut seen = vec![false; bank.term_count()];
    for term in terms {
        bank.walk(term, |term| {
            sorts.insert(bank.sort(term));
            if let Head::Symbol(symbol) = bank.head(term)
                && (bank.declaration(symbol).kind != SymbolKind::Distinct
                    || bank.sort(term) != Sort::INDIVIDUAL)
            {
                symbols.insert(symbol);
            }
            !std::mem::replace(&mut seen[term.index()], true)
        });
    }
    let sorts = sorts.into_iter().filter(|&sort| sort > Sort::INDIVIDUAL);
    let sorts = sorts.map(|sort| format!("{}: $tType", bank.sort_name(sort)));
    let symbols = symbols.into_iter().map(|symbol| printer.declaration(symbol).to_string());
    let numbered = (1..).zip(sorts.chain(symbols));
    numbered.map(|(number, text)| format!("tff(t{number},type,{text}).\n")).collect()
}
