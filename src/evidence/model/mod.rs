//! Finite interpretations: their tables, the table that a formula defines, and their text.

mod apply;
mod diagram;
mod grid;
mod print;
mod read;
mod table;
mod tabulate;
#[cfg(test)]
mod tests;

pub use diagram::{Branch, DiagramNode, Diagrams};
pub use grid::{Paragraph, element_labels, paragraphs};
pub use print::tstp;
pub use read::{Unreadable, is_model, read};
pub use table::Table;
pub use tabulate::Tabulator;

use crate::logic::{Bank, Sort};

/// A finite interpretation. The elements of a sort are `0..size`; false is 0 and true is 1.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// By sort. The entry of `$o` is ignored.
    pub sizes: Vec<u32>,
    /// By symbol.
    pub tables: Vec<Table>,
}

impl Model {
    pub fn size(&self, sort: Sort) -> u32 {
        if sort == Sort::BOOL { 2 } else { self.sizes[sort.index()] }
    }

    pub fn sizes_of(&self, sorts: &[Sort]) -> Vec<u32> {
        sorts.iter().map(|&sort| self.size(sort)).collect()
    }

    /// Gives an element to each of the bank's sorts, and a table to each symbol, that has none.
    pub fn extend_to(&mut self, bank: &Bank) {
        self.sizes.resize(self.sizes.len().max(bank.sort_count()), 1);
        self.sizes.iter_mut().for_each(|size| *size = (*size).max(1));
        self.tables.resize(self.tables.len().max(bank.symbol_count()), Table::default());
    }
}
