//! Monomials, as words of letters.
//!
//! Where multiplication is associative, a product is its factors one after the other. Elsewhere it is
//! [`TIMES`] and then its two factors. A factor is a subword in both cases.

use std::ops::Range;

pub type Letter = u8;

pub const TIMES: Letter = 1;
/// The letters that an equation holds for all values of.
pub const VARIABLES: Range<Letter> = 2..14;
pub const CONSTANTS: Range<Letter> = 14..32;

const BITS: usize = 5;
const MAX_LENGTH: usize = 128 / BITS;

/// A word or a coefficient outgrew its representation, and its polynomial is dropped.
#[derive(Debug)]
pub struct Overflow;

/// The letters as the digits of a number. So words are ordered by length first, and a context keeps
/// their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(u128);

impl Word {
    pub fn of(letter: Letter) -> Self {
        Self(letter.into())
    }

    pub fn len(self) -> usize {
        (128 - self.0.leading_zeros() as usize).div_ceil(BITS)
    }

    pub fn slice(self, range: Range<usize>) -> Self {
        Self(self.0 >> (BITS * (self.len() - range.end)) & ((1 << (BITS * range.len())) - 1))
    }

    pub fn letters(self) -> impl DoubleEndedIterator<Item = Letter> + Clone {
        (0..self.len()).rev().map(move |at| (self.0 >> (BITS * at)) as Letter % (1 << BITS))
    }

    pub fn then(self, other: Self) -> Result<Self, Overflow> {
        let fits = self.len() + other.len() <= MAX_LENGTH;
        fits.then(|| Self(self.0 << (BITS * other.len()) | other.0)).ok_or(Overflow)
    }

    pub fn times(self, other: Self, is_associative: bool) -> Result<Self, Overflow> {
        if is_associative { self } else { Self::of(TIMES).then(self)? }.then(other)
    }

    /// What is left and right of a subword.
    pub fn around(self, range: Range<usize>) -> [Self; 2] {
        [self.slice(0..range.start), self.slice(range.end..self.len())]
    }

    /// The offset of the first occurrence of `part`.
    pub fn find(self, part: Self) -> Option<usize> {
        let last = self.len().checked_sub(part.len())?;
        (0..=last).find(|&at| self.slice(at..at + part.len()) == part)
    }

    /// The number of factors.
    pub fn degree(self) -> usize {
        self.letters().filter(|&letter| letter != TIMES).count()
    }

    /// Whether no letter occurs more often than in `other`.
    pub fn is_within(self, other: Self) -> bool {
        let mut counts = [0i8; 1 << BITS];
        other.letters().for_each(|letter| counts[usize::from(letter)] += 1);
        self.letters().all(|letter| {
            counts[usize::from(letter)] -= 1;
            counts[usize::from(letter)] >= 0
        })
    }
}
