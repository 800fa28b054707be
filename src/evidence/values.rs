//! Models of problems with theories.
//!
//! A *value* is a term: `$true`, `$false`, a numeral, a distinct object of an uninterpreted sort, a
//! constructor applied to values, or stores of values into a constant array. Two different terms
//! may be one array.

use std::collections::BTreeMap;

use crate::logic::{Bank, Symbol, Term};

/// A function that is constant outside finitely many points.
#[derive(Clone, Debug)]
pub struct Function {
    /// Arguments and the result there. The first entry that fits counts.
    pub entries: Vec<(Box<[Term]>, Term)>,
    pub default: Term,
}

impl Function {
    pub fn constant(default: Term) -> Self {
        Self { entries: Vec::new(), default }
    }
}

/// By symbol. A division or a selector has a function too, which counts only where its theory
/// leaves the result open. A symbol without one may have any value.
pub type Functions = BTreeMap<Symbol, Function>;

pub struct Interpretation {
    pub bank: Bank,
    pub functions: Functions,
}
