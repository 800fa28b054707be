//! The text of symbols, strings and sorts.

use std::borrow::Cow;

use super::sexp::is_symbol_byte;
use crate::logic::{Bank, Sort, SortKind};

const RESERVED: &[&str] = &["!", "_", "as", "exists", "forall", "lambda", "let", "match", "par"];

/// A name as a symbol, with bars if it needs them.
pub fn quote(name: &str) -> Cow<'_, str> {
    let is_simple = name.bytes().all(is_symbol_byte)
        && name.starts_with(|first: char| !first.is_ascii_digit())
        && !looks_like_number(name)
        && !RESERVED.contains(&name);
    if is_simple { name.into() } else { format!("|{name}|").into() }
}

/// Whether it is like `3`, `-3.0` or `1/3`.
pub(super) fn looks_like_number(text: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    text.strip_prefix('-').unwrap_or(text).splitn(2, ['.', '/']).all(is_digits)
}

pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

pub fn sort_text(bank: &Bank, sort: Sort) -> Cow<'_, str> {
    match *bank.sort_kind(sort) {
        SortKind::Bool => "Bool".into(),
        SortKind::Int => "Int".into(),
        SortKind::Rat | SortKind::Real => "Real".into(),
        SortKind::Array { index, element } => {
            instance_text(bank, "Array", &[index, element]).into()
        }
        SortKind::Uninterpreted | SortKind::Datatype(_) => bank.sort_name(sort).into(),
    }
}

pub(super) fn instance_text(bank: &Bank, family: &str, args: &[Sort]) -> String {
    if args.is_empty() {
        return family.to_owned();
    }
    let args: Vec<_> = args.iter().map(|&arg| sort_text(bank, arg)).collect();
    format!("({family} {})", args.join(" "))
}
