//! The form in which clauses are kept.
//!
//! The greater side of an equation comes first, then the most specific literal, and variables are
//! numbered by first occurrence. Variants mostly get the same form, and a kept clause is its own key
//! in the subsumption index, where specific literals fail soonest.

use std::cmp::{Ordering, Reverse};

use crate::engines::saturate::flat::{self, CLAUSE_VARIABLES, Cell, Overflow};
use crate::engines::saturate::order::Order;

#[derive(Default)]
pub struct Canonical {
    /// The former name of each variable of the last result.
    pub old_names: Vec<Cell>,
    keys: Vec<(Reverse<usize>, u64, usize)>,
}

impl Canonical {
    pub fn of(&mut self, clause: &[Cell], order: &mut Order) -> Result<Box<[Cell]>, Overflow> {
        self.keys.clear();
        for (at, literal) in flat::parts(clause) {
            let symbols = literal.iter().filter(|cell| !cell.is_variable());
            let sum = symbols.clone().map(|cell| u64::from(cell.code())).sum();
            let specificity = 2 * symbols.count() - usize::from(literal[0].is_equality());
            self.keys.push((Reverse(specificity), sum, at));
        }
        self.keys.sort_unstable();

        let mut cells = Vec::with_capacity(clause.len());
        for &(.., at) in &self.keys {
            let literal = flat::subterm(clause, at);
            if literal[0].is_equality() && is_backwards(literal, order) {
                push_reversed(literal, &mut cells);
            } else {
                cells.extend_from_slice(literal);
            }
        }
        flat::renumber(&mut cells, &mut self.old_names);
        if self.old_names.len() > CLAUSE_VARIABLES as usize {
            return Err(Overflow);
        }
        Ok(cells.into())
    }
}

fn is_backwards(equation: &[Cell], order: &mut Order) -> bool {
    let (left, right) = flat::sides(equation);
    let anonymous = |cell: &Cell| if cell.is_variable() { Cell::variable(0) } else { *cell };
    let by_shape = || left.iter().map(anonymous).cmp(right.iter().map(anonymous));
    order.compare(left, right).unwrap_or_else(by_shape) == Ordering::Less
}

/// Appends the equality literal with its sides exchanged.
pub fn push_reversed(equation: &[Cell], out: &mut Vec<Cell>) {
    let (left, right) = flat::sides(equation);
    out.push(equation[0]);
    out.extend_from_slice(right);
    out.extend_from_slice(left);
}
