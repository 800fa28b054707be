//! The forms in which other provers state a definition, each turned into the one that we check.

use crate::check::formula::{Shape, Signed};
use crate::check::normal::pattern;
use crate::check::symbols::UsedSymbols;
use crate::logic::{Args, Bank, Formula, Head, Term};

/// An equivalence or equation that entails `formula` and has a new symbol on its left.
pub fn complete(bank: &mut Bank, symbols: &UsedSymbols, formula: Formula) -> Option<Formula> {
    let is_new = |bank: &Bank, term: Term| {
        pattern(bank, term).is_some_and(|symbol| symbols.is_new(bank, symbol))
    };
    if let (head @ (Head::Iff | Head::Equal), &[left, right]) =
        (bank.head(formula), bank.args(formula))
    {
        return [(left, right), (right, left)].into_iter().find_map(|(name, body)| {
            let (name, body) = match bank.head(name) {
                Head::Not => (bank.args(name)[0], bank.not(body)),
                _ => (name, body),
            };
            is_new(bank, name).then(|| bank.make(head, &[name, body]))
        });
    }
    let mut disjuncts = disjuncts(bank, formula);
    if let [Signed { formula: atom, positive: false }] = disjuncts[..]
        && let (Head::Symbol(symbol), &[term]) = (bank.head(atom), bank.args(atom))
        && bank.is_ground(term)
    {
        // Vampire splits a disequality by `~p(t)`, and means `p(X) <=> X != t`.
        let variable = bank.variable(0, bank.sort(term));
        let equation = bank.make(Head::Equal, &[variable, term]);
        let sides = [bank.apply(symbol, &[variable]), bank.not(equation)];
        return is_new(bank, sides[0]).then(|| bank.make(Head::Iff, &sides));
    }
    // One half of an equivalence: `~p | body` or `p | ~body`.
    let name = disjuncts.remove(disjuncts.iter().position(|part| is_new(bank, part.formula))?);
    let others: Args = disjuncts.iter().map(|part| part.build(bank)).collect();
    let others = bank.junction(Head::Or, &others);
    let body = Signed::new(others, !name.positive).build(bank);
    Some(bank.make(Head::Iff, &[name.formula, body]))
}

fn disjuncts(bank: &Bank, formula: Formula) -> Vec<Signed> {
    let (mut pending, mut disjuncts) = (vec![Signed::asserted(formula)], Vec::new());
    while let Some(signed) = pending.pop() {
        match signed.shape(bank) {
            Shape::Negation | Shape::Disjunction => pending.extend(signed.operands(bank).rev()),
            _ => disjuncts.push(signed),
        }
    }
    disjuncts
}
