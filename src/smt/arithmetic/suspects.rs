//! A set of unknowns, from which the least is taken first.

use super::Unknown;

#[derive(Default)]
pub struct Suspects {
    words: Vec<u64>,
    /// The words before this one are zero.
    first: usize,
    count: usize,
}

impl Suspects {
    pub fn grow(&mut self, unknowns: usize) {
        self.words.resize(unknowns.div_ceil(64), 0);
    }

    #[inline]
    pub fn insert(&mut self, unknown: Unknown) {
        let (index, bit) = (unknown.index() / 64, 1 << (unknown.0 % 64));
        self.count += usize::from(self.words[index] & bit == 0);
        self.words[index] |= bit;
        self.first = self.first.min(index);
    }

    #[inline]
    pub fn pop_least(&mut self) -> Option<Unknown> {
        if self.count == 0 {
            self.first = usize::MAX;
            return None;
        }
        self.count -= 1;
        self.first += self.words[self.first..].iter().position(|&word| word != 0)?;
        let word = &mut self.words[self.first];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(Unknown::new(64 * self.first + bit))
    }
}
