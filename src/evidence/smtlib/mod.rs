//! Proofs and models of SMT-LIB scripts as text. `docs/smtlib.md` describes both forms.

mod proof;
mod read;
mod terms;

pub use proof::proof;
pub use read::{read_model, read_proof};

use crate::logic::{Bank, Op, Symbol, SymbolKind};

/// The name under which a model gives the size of a finite sort.
pub const SIZE: &str = "@size";

/// The name under which a model says what a partial operator gives outside its domain.
pub fn completion_name(bank: &Bank, symbol: Symbol) -> Option<String> {
    let declaration = bank.declaration(symbol);
    let name = match declaration.kind {
        SymbolKind::Interpreted(Op::Divide) => "/",
        SymbolKind::Interpreted(Op::Quotient) => "div",
        SymbolKind::Interpreted(Op::Remainder) => "mod",
        SymbolKind::Interpreted(Op::Selector { .. }) => declaration.name.trim_matches('|'),
        _ => return None,
    };
    Some(format!("@{name}"))
}
