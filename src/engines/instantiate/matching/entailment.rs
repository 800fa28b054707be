//! Tests in the middle of a join, for literals of the clause that are not part of the query.
//!
//! Once such a literal is true, E entails every instance that the rest of the join could give.

use smallvec::SmallVec;

use super::database::{Row, TermDatabase};
use crate::engines::instantiate::quantifier::{Disjunct, Quantifier, Slot, Subterm};
use crate::smt::ENode;

pub struct Test {
    literal: Disjunct,
    /// The literal's variables, and the registers that hold their classes.
    pub variables: SmallVec<[(Slot, u32); 4]>,
    /// Its other subterms, arguments first.
    subterms: Vec<(Slot, Subterm)>,
}

impl Test {
    pub fn new(quantifier: &Quantifier, literal: Disjunct, registers: &[u32]) -> Self {
        let below = quantifier.below([literal.atom]);
        let variables = (0..quantifier.arity()).filter(|&variable| below[variable]);
        let subterms = quantifier.applications().filter(|(slot, _)| below[slot.index()]);
        Self {
            literal,
            variables: variables
                .map(|variable| (Slot::new(variable), registers[variable]))
                .collect(),
            subterms: subterms.map(|(slot, subterm)| (slot, subterm.clone())).collect(),
        }
    }

    pub fn ticks(&self) -> u64 {
        1 + 2 * self.subterms.len() as u64
    }

    /// Whether the literal is true. `values` is scratch space, with room for every slot.
    pub fn is_true(
        &self,
        database: &TermDatabase,
        registers: &[ENode],
        values: &mut [ENode],
    ) -> bool {
        for &(variable, register) in &self.variables {
            values[variable.index()] = registers[register as usize];
        }
        for (slot, subterm) in &self.subterms {
            values[slot.index()] = database.evaluate(subterm, values);
        }
        self.literal.value(values) == Some(true)
    }

    /// The row that has just made the literal true. A true equation has none.
    pub fn reason(&self, database: &TermDatabase, values: &[ENode]) -> Option<Row> {
        database.row_of(&self.subterms.last()?.1, values)
    }
}
