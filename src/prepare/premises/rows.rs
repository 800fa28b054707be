//! Many short lists in one allocation. A large theory has millions.

use std::ops::Index;

use crate::logic::Symbol;

pub struct Rows<T> {
    items: Vec<T>,
    /// Where each row starts, and last where the final one ends.
    starts: Vec<u32>,
}

impl<T> Rows<T> {
    pub fn new() -> Self {
        Self { items: Vec::new(), starts: vec![0] }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|row| &self[row])
    }
}

impl Rows<Symbol> {
    /// For each of so many symbols, the rows that have it, in increasing order.
    pub fn transposed(&self, symbols: usize) -> Rows<u32> {
        let mut starts = vec![0; symbols + 1];
        self.items.iter().for_each(|symbol| starts[symbol.index()] += 1);
        (0..symbols).for_each(|symbol| starts[symbol + 1] += starts[symbol]);
        // Each entry is now the end of its row, and moves to the start as the row fills backwards.
        let mut items = vec![0; self.items.len()];
        for row in (0..self.len()).rev() {
            for symbol in &self[row] {
                starts[symbol.index()] -= 1;
                items[starts[symbol.index()] as usize] = row as u32;
            }
        }
        Rows { items, starts }
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_lists_the_rows_of_each_symbol() {
        let mut rows = Rows::new();
        for row in [&[2, 0][..], &[], &[0]] {
            rows.push(row.iter().map(|&symbol| Symbol(symbol)));
        }
        assert_eq!(rows.transposed(4).iter().collect::<Vec<_>>(), [&[0, 2][..], &[], &[0], &[]]);
    }
}
