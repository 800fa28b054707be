//! Removes `$true`, `$false` and equations `t = t` from inside a formula.

use super::formula::{subformulas, with_subformulas};
use crate::logic::{Args, Bank, Formula, Head, Symbol, Term};
use crate::runtime::deep;

/// The result is a constant or contains none. A predicate for which `value` has one takes it.
pub fn simplify(
    bank: &mut Bank,
    formula: Formula,
    value: &impl Fn(Symbol) -> Option<bool>,
) -> Formula {
    let head = bank.head(formula);
    match head {
        Head::Symbol(symbol) => return value(symbol).map_or(formula, constant),
        Head::Equal if bank.args(formula)[0] == bank.args(formula)[1] => return Term::TRUE,
        Head::Variable(_) | Head::Equal | Head::True | Head::False => return formula,
        Head::Not
        | Head::And
        | Head::Or
        | Head::Implies
        | Head::Iff
        | Head::Forall
        | Head::Exists => {}
    }
    let mut operands = Args::from_slice(subformulas(bank, formula));
    deep(|| operands.iter_mut().for_each(|operand| *operand = simplify(bank, *operand, value)));
    if operands.iter().all(|&operand| operand != Term::TRUE && operand != Term::FALSE) {
        return with_subformulas(bank, formula, &operands);
    }
    match (head, &operands[..]) {
        (Head::And | Head::Or, _) => {
            let decisive = constant(head == Head::Or);
            if operands.contains(&decisive) {
                return decisive;
            }
            operands.retain(|operand| *operand != constant(head == Head::And));
            bank.junction(head, &operands)
        }
        (Head::Implies, [Term::FALSE, _] | [_, Term::TRUE]) => Term::TRUE,
        (Head::Implies | Head::Iff, &[Term::TRUE, other]) | (Head::Iff, &[other, Term::TRUE]) => {
            other
        }
        (Head::Implies | Head::Iff, &[other, Term::FALSE] | &[Term::FALSE, other])
        | (Head::Not, &[other]) => negate(bank, other),
        (Head::Forall | Head::Exists, _) => operands[0],
        (Head::Not | Head::Implies | Head::Iff, _) => unreachable!("an operand is a constant"),
        (Head::Variable(_) | Head::Symbol(_) | Head::Equal | Head::True | Head::False, _) => {
            unreachable!("an atom has no operand")
        }
    }
}

fn constant(value: bool) -> Formula {
    if value { Term::TRUE } else { Term::FALSE }
}

fn negate(bank: &mut Bank, formula: Formula) -> Formula {
    match formula {
        Term::TRUE => Term::FALSE,
        Term::FALSE => Term::TRUE,
        _ => bank.not(formula),
    }
}
