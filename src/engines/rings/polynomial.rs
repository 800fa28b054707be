//! Polynomials over the integers, in letters that do not commute.

use std::cmp::{Ordering, Reverse};

use super::word::{Letter, Overflow, VARIABLES, Word};

/// A proof has a definition for each number up to its largest coefficient.
const MAX_COEFFICIENT: i64 = 2_000;
const MAX_SUMMANDS: usize = 20_000;

pub type Summand = (i64, Word);

/// The greatest word comes first, and no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<Summand>);

/// For each variable that changes, the words whose sum replaces it.
pub type Substitution = Vec<(Letter, Vec<Word>)>;

impl Polynomial {
    pub fn sum(mut summands: Vec<Summand>) -> Result<Self, Overflow> {
        summands.sort_unstable_by_key(|&(_, word)| Reverse(word));
        summands.dedup_by(|later, earlier| {
            earlier.0 += if later.1 == earlier.1 { later.0 } else { 0 };
            later.1 == earlier.1
        });
        summands.retain(|&(coefficient, _)| coefficient != 0);
        Self::checked(summands)
    }

    fn checked(summands: Vec<Summand>) -> Result<Self, Overflow> {
        let fits = summands.len() <= MAX_SUMMANDS
            && summands.iter().all(|(coefficient, _)| coefficient.abs() <= MAX_COEFFICIENT);
        fits.then_some(Self(summands)).ok_or(Overflow)
    }

    pub fn summands(&self) -> &[Summand] {
        &self.0
    }

    pub fn words(&self) -> impl Iterator<Item = Word> + Clone {
        self.0.iter().map(|&(_, word)| word)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of letters in it.
    pub fn size(&self) -> usize {
        self.words().map(Word::len).sum()
    }

    /// In increasing order.
    pub fn variables(&self) -> Vec<Letter> {
        let seen = self.words().flat_map(Word::letters).fold(0u32, |seen, it| seen | 1 << it);
        VARIABLES.filter(|variable| seen & 1 << variable != 0).collect()
    }

    /// Adds `factor` times `other`, with each of its words put between the two of `context`.
    pub fn plus(&self, factor: i64, other: &Self, context: [Word; 2]) -> Result<Self, Overflow> {
        let mut result = Vec::with_capacity(self.0.len() + other.0.len());
        let mut own = self.0.iter().copied().peekable();
        for &(coefficient, word) in &other.0 {
            let (mut coefficient, word) = (factor * coefficient, context[0].then(word)?);
            let word = word.then(context[1])?;
            while let Some(next) = own.next_if(|next| next.1 >= word) {
                match next.1.cmp(&word) {
                    Ordering::Equal => coefficient += next.0,
                    _ => result.push(next),
                }
            }
            result.extend((coefficient != 0).then_some((coefficient, word)));
        }
        result.extend(own);
        Self::checked(result)
    }

    pub fn times(&self, other: &Self, is_associative: bool) -> Result<Self, Overflow> {
        if self.0.len() * other.0.len() > MAX_SUMMANDS {
            return Err(Overflow);
        }
        let pairs = self.0.iter().flat_map(|one| other.0.iter().map(move |other| (one, other)));
        let product =
            |(&(a, u), &(b, v)): (&Summand, &Summand)| Ok((a * b, u.times(v, is_associative)?));
        Self::sum(pairs.map(product).collect::<Result<_, _>>()?)
    }

    pub fn substituted(&self, substitution: &Substitution) -> Result<Self, Overflow> {
        let mut summands = Vec::new();
        for &(coefficient, word) in &self.0 {
            let start = summands.len();
            summands.push((coefficient, Word::default()));
            for letter in word.letters() {
                let (own, end) = ([Word::of(letter)], summands.len());
                let values = substitution.iter().find(|it| it.0 == letter);
                let values = values.map_or(&own[..], |it| &it.1);
                if end * values.len() > MAX_SUMMANDS {
                    return Err(Overflow);
                }
                for at in start..end {
                    let prefix = summands[at].1;
                    summands[at].1 = prefix.then(values[0])?;
                    for &value in &values[1..] {
                        summands.push((coefficient, prefix.then(value)?));
                    }
                }
            }
        }
        Self::sum(summands)
    }
}
