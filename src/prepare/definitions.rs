//! What the definitions of predicates and of functions have in common.

use rustc_hash::FxHashSet;

use crate::logic::{Bank, Head, Symbol, Term};

/// Whether `head` has distinct variables as arguments, among them all that are free in `body`, and
/// a symbol that `body` lacks.
pub fn is_definition(bank: &Bank, head: Term, body: Term) -> bool {
    if !bank.args(head).iter().all(|&arg| bank.is_variable(arg)) {
        return false;
    }
    let variables = bank.free_variables(head);
    variables.len() == bank.args(head).len()
        && !bank.symbols_in([body]).iter().any(|&symbol| bank.head(head) == Head::Symbol(symbol))
        && bank.free_variables(body).iter().all(|free| variables.binary_search(free).is_ok())
}

/// Chooses greedily among candidates, each with the symbol that it defines and its body, so that no
/// symbol is defined twice or occurs in a body. Those can all be unfolded in one pass.
pub fn independent<T>(bank: &Bank, candidates: impl Iterator<Item = (Symbol, Term, T)>) -> Vec<T> {
    let (mut defined, mut mentioned) = (FxHashSet::default(), FxHashSet::default());
    let mut chosen = Vec::new();
    for (symbol, body, candidate) in candidates {
        let symbols = bank.symbols_in([body]);
        if !mentioned.contains(&symbol)
            && !symbols.iter().any(|other| defined.contains(other))
            && defined.insert(symbol)
        {
            mentioned.extend(symbols);
            chosen.push(candidate);
        }
    }
    chosen
}
