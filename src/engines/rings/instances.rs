//! The instances of an identity.
//!
//! Its linearizations say all that it says of sums, so a variable needs only words as values. These
//! are over the letters of the goals and the constants, and no rule reduces them.

use super::basis::{Basis, EquationId, Multiple};
use super::polynomial::{Polynomial, Substitution};
use super::word::{CONSTANTS, Letter, TIMES, VARIABLES, Word};
use crate::runtime::budget::{Budget, Stop};

/// The most factors that the values of an instance have in all.
const MAX_DEGREE: usize = 12;

pub struct Alphabet<'a> {
    pub goals: &'a [Polynomial],
    letters: Vec<Letter>,
    pub is_associative: bool,
    /// Whether the words of each hypothesis have one degree. A proof then needs no word with more
    /// of a letter than the goal has.
    pub is_graded: bool,
}

impl<'a> Alphabet<'a> {
    pub fn new(hypotheses: &[Polynomial], goals: &'a [Polynomial], is_associative: bool) -> Self {
        let letters_of =
            |all: &[Polynomial]| -> Vec<_> { words(all).flat_map(Word::letters).collect() };
        let mut letters = letters_of(hypotheses);
        letters.retain(|letter| CONSTANTS.contains(letter));
        letters.extend(letters_of(goals).into_iter().filter(|&letter| letter != TIMES));
        letters.sort_unstable();
        letters.dedup();
        let is_graded = hypotheses.iter().all(|it| {
            it.words().zip(it.words().skip(1)).all(|(one, next)| one.degree() == next.degree())
        });
        Self { goals, letters, is_associative, is_graded }
    }

    pub fn max_degree(&self) -> usize {
        let of_goals = words(self.goals).map(Word::degree).max().filter(|_| self.is_graded);
        of_goals.unwrap_or(MAX_DEGREE)
    }

    /// Whether a proof may need the word.
    pub fn is_relevant(&self, word: Word) -> bool {
        !self.is_graded || words(self.goals).any(|goal| word.is_within(goal))
    }

    /// Those whose values have `degree` factors in all.
    pub fn instances(
        &self,
        of: EquationId,
        degree: usize,
        basis: &Basis,
        budget: &mut Budget,
    ) -> Result<Vec<Multiple>, Stop> {
        let polynomial = basis.polynomial(of);
        let variables = polynomial.variables();
        let values = self.values(degree + 1 - variables.len(), basis, budget)?;
        let mut partial: Vec<(Substitution, usize)> = vec![(Vec::new(), degree)];
        for (&variable, later) in variables.iter().zip((0..variables.len()).rev()) {
            for (substitution, left) in std::mem::take(&mut partial) {
                let least = if later == 0 { left } else { 1 };
                for value in values[least..=left - later].iter().flatten() {
                    budget.spend(40)?;
                    let mut longer = substitution.clone();
                    longer.push((variable, vec![*value]));
                    if self.may_be_relevant(polynomial, &longer) {
                        partial.push((longer, left - value.degree()));
                    }
                }
            }
        }
        let instance = |(substitution, _)| Multiple { substitution, ..Multiple::new(1, of) };
        Ok(partial.into_iter().map(instance).collect())
    }

    /// Whether some word is still relevant with the values that its variables have so far.
    fn may_be_relevant(&self, polynomial: &Polynomial, substitution: &Substitution) -> bool {
        let value = |letter| match substitution.iter().find(|it| it.0 == letter) {
            Some((_, value)) => value[0],
            None if VARIABLES.contains(&letter) => Word::default(),
            None => Word::of(letter),
        };
        polynomial.words().any(|word| {
            let word = word.letters().map(value).try_fold(Word::default(), Word::then);
            word.is_ok_and(|word| self.is_relevant(word))
        })
    }

    /// The irreducible words, by degree.
    fn values(
        &self,
        max_degree: usize,
        basis: &Basis,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Word>>, Stop> {
        let mut values: Vec<Vec<Word>> = vec![Vec::new()];
        for degree in 1..=max_degree {
            let mut words = Vec::new();
            if degree == 1 {
                words.extend(self.letters.iter().copied().map(Word::of));
            }
            for first in (1..degree).take(if self.is_associative { 1 } else { degree }) {
                for left in &values[first] {
                    let rights = values[degree - first].iter();
                    budget.spend(5 * rights.len() as u64)?;
                    words.extend(rights.flat_map(|&right| left.times(right, self.is_associative)));
                }
            }
            words.retain(|&word| self.is_relevant(word) && !basis.is_reducible(word, budget));
            values.push(words);
        }
        Ok(values)
    }
}

fn words(polynomials: &[Polynomial]) -> impl Iterator<Item = Word> {
    polynomials.iter().flat_map(Polynomial::words)
}

/// `p(x + y) - p(x) - p(y)` with a new variable `y`, for each variable `x`.
pub fn linearizations(of: EquationId, basis: &Basis) -> Vec<Vec<Multiple>> {
    let variables = basis.polynomial(of).variables();
    let Some(new) = VARIABLES.into_iter().find(|it| !variables.contains(it)) else {
        return Vec::new();
    };
    let difference = |&old: &Letter| {
        let at = |factor, values: &[Letter]| {
            let substitution = vec![(old, values.iter().copied().map(Word::of).collect())];
            Multiple { substitution, ..Multiple::new(factor, of) }
        };
        vec![at(1, &[old, new]), Multiple::new(-1, of), at(-1, &[new])]
    };
    variables.iter().map(difference).collect()
}

/// `p(2x) - 2^n p(x)`, which lacks the words of `p` that have the variable `x` most often, `n` times.
/// It is for the first variable that some words have less often.
pub fn separation(of: EquationId, basis: &Basis) -> Option<Vec<Multiple>> {
    let polynomial = basis.polynomial(of);
    polynomial.variables().into_iter().find_map(|variable| {
        let degree = |word: Word| word.letters().filter(|&letter| letter == variable).count();
        let degrees = polynomial.words().map(degree);
        let (least, most) = (degrees.clone().min()?, degrees.max()?);
        let substitution = vec![(variable, vec![Word::of(variable); 2])];
        let doubled = Multiple { substitution, ..Multiple::new(1, of) };
        (least < most).then(|| vec![doubled, Multiple::new(-(1 << most), of)])
    })
}

/// The polynomial with its variables named in the order in which they first occur.
pub fn renamed(polynomial: &Polynomial) -> Polynomial {
    let (mut renaming, mut names) = (Substitution::new(), VARIABLES);
    for letter in polynomial.words().flat_map(Word::letters) {
        if VARIABLES.contains(&letter) && renaming.iter().all(|it| it.0 != letter) {
            renaming.extend(names.next().map(|name| (letter, vec![Word::of(name)])));
        }
    }
    polynomial.substituted(&renaming).expect("a renaming keeps the size")
}
