//! Normal forms of terms, with the instances of the laws that lead to them.
//!
//! The term of a polynomial is `n1 w1 + (n2 w2 + (... + 0))`. Each operation returns a polynomial,
//! and cites what makes its term equal to that operation on the terms of the operands.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::{Law, Laws, Map};
use super::polynomial::{Polynomial, Summand};
use super::ring::{Element, Ring, Shape};
use super::word::{CONSTANTS, Letter, Overflow, TIMES, VARIABLES, Word};
use crate::evidence::{Premise, StepId};
use crate::logic::Term;
use crate::runtime::deep;

/// The laws have the variables below this number.
const FIRST_VARIABLE: u32 = 4;

pub struct Normalizer<'a> {
    laws: Laws<'a>,
    /// The ground terms that the letters of [`CONSTANTS`] stand for.
    pub constants: Vec<Term>,
    monomials: FxHashMap<Word, Element<'a>>,
    /// What the next step cites, and the normal forms that follow from that.
    premises: Vec<Premise>,
    cited: FxHashSet<(Law, [Term; 3])>,
    known: FxHashMap<Term, Polynomial>,
}

impl<'a> Normalizer<'a> {
    pub fn new(laws: Laws<'a>) -> Self {
        let (constants, monomials, premises, cited, known) = Default::default();
        Self { laws, constants, monomials, premises, cited, known }
    }

    pub fn ring(&self) -> &'a Ring {
        self.laws.ring
    }

    pub fn is_associative(&self) -> bool {
        self.laws.has_associative_product()
    }

    pub fn cite(&mut self, law: Law, values: &[Element]) {
        let terms = [0, 1, 2].map(|at| values.get(at).map_or(Term::TRUE, |value| value.term));
        if self.cited.insert((law, terms)) {
            self.premises.extend(self.laws.cite(law, values));
        }
    }

    pub fn cite_step(&mut self, premise: Premise) {
        self.premises.push(premise);
    }

    pub fn citations(&self) -> usize {
        self.premises.len()
    }

    /// Forgets the citations, and returns them.
    pub fn restart(&mut self) -> Vec<Premise> {
        (self.cited, self.known) = Default::default();
        std::mem::take(&mut self.premises)
    }

    /// Concludes an equation from the citations.
    pub fn conclude(&mut self, sides: [Element; 2]) -> StepId {
        let premises = self.restart();
        self.ring().infer(self.ring().equation(sides), "ring_normal_form", premises)
    }

    pub fn forget_constants(&mut self, kept: usize) {
        self.constants.truncate(kept);
        self.monomials.clear();
    }

    pub fn letter(&self, letter: Letter) -> Element<'a> {
        match letter.checked_sub(CONSTANTS.start) {
            Some(index) => self.ring().element(self.constants[usize::from(index)]),
            None => self.ring().variable(FIRST_VARIABLE + u32::from(letter)),
        }
    }

    /// The product of some letters, among which `None` stands for `inner`.
    fn product(
        &self,
        letters: &mut dyn Iterator<Item = Option<Letter>>,
        inner: Element<'a>,
    ) -> Option<Element<'a>> {
        let first = match letters.next()? {
            Some(TIMES) => self.product(letters, inner)? * self.product(letters, inner)?,
            letter => letter.map_or(inner, |letter| self.letter(letter)),
        };
        let rest = if self.is_associative() { self.product(letters, inner) } else { None };
        Some(rest.map_or(first, |rest| first * rest))
    }

    pub fn in_context(&self, [left, right]: [Word; 2], inner: Element<'a>) -> Element<'a> {
        let mut letters = left.letters().map(Some).chain([None]).chain(right.letters().map(Some));
        self.product(&mut letters, inner).expect("a context and a factor make a word")
    }

    pub fn monomial(&mut self, word: Word) -> Element<'a> {
        if let Some(&known) = self.monomials.get(&word) {
            return known;
        }
        let product = self.product(&mut word.letters().map(Some), self.ring().zero());
        *self.monomials.entry(word).or_insert(product.expect("it is a word"))
    }

    /// For each offset, the term of the summands from there on.
    fn tails(&mut self, summands: &[Summand]) -> Vec<Element<'a>> {
        let mut tails = vec![self.ring().zero(); summands.len() + 1];
        for (at, &(number, word)) in summands.iter().enumerate().rev() {
            tails[at] = number * self.monomial(word) + tails[at + 1];
        }
        tails
    }

    pub fn term(&mut self, polynomial: &Polynomial) -> Element<'a> {
        let term = self.tails(polynomial.summands())[0];
        self.known.insert(term.term, polynomial.clone());
        term
    }

    /// The element must be made of letters.
    pub fn normalize(&mut self, element: Element<'a>) -> Result<Polynomial, Overflow> {
        if let Some(known) = self.known.get(&element.term) {
            return Ok(known.clone());
        }
        let polynomial = deep(|| self.normalize_parts(element))?;
        self.known.insert(element.term, polynomial.clone());
        Ok(polynomial)
    }

    fn normalize_parts(&mut self, element: Element<'a>) -> Result<Polynomial, Overflow> {
        if let Some(word) = self.word(element)? {
            let monomial = self.monomial(word);
            self.cite(Law::RightZero, &[monomial]);
            return Polynomial::sum(vec![(1, word)]);
        }
        match element.shape() {
            Shape::Zero | Shape::Other => Ok(Polynomial::default()),
            Shape::Sum(left, right) => {
                let (left, right) = (self.normalize(left)?, self.normalize(right)?);
                self.add(&left, &right)
            }
            Shape::Multiple(number, inner) => {
                let inner = self.normalize(inner)?;
                self.map(Map::Scale(number), None, &inner)
            }
            Shape::Product(left, right) => {
                for (map, factor, other) in [(Map::Left, left, right), (Map::Right, right, left)] {
                    if let Some(word) = self.word(factor)? {
                        let other = self.normalize(other)?;
                        return self.map(map, Some(word), &other);
                    }
                }
                let (left, right) = (self.normalize(left)?, self.normalize(right)?);
                self.multiply(&left, &right)
            }
        }
    }

    /// The word whose monomial equals the element, if that is a product of letters.
    fn word(&mut self, element: Element<'a>) -> Result<Option<Word>, Overflow> {
        Ok(match element.shape() {
            Shape::Other => {
                let mut letters = VARIABLES.chain(CONSTANTS.take(self.constants.len()));
                letters.find(|&letter| self.letter(letter).term == element.term).map(Word::of)
            }
            Shape::Product(left, right) => {
                let Some(left) = deep(|| self.word(left))? else { return Ok(None) };
                let Some(right) = deep(|| self.word(right))? else { return Ok(None) };
                Some(self.join(left, right)?)
            }
            Shape::Zero | Shape::Sum(..) | Shape::Multiple(..) => None,
        })
    }

    fn join(&mut self, left: Word, right: Word) -> Result<Word, Overflow> {
        for at in 1..if self.is_associative() { left.len() } else { 1 } {
            let factors = [left.slice(at - 1..at), left.slice(at..left.len()), right];
            let factors = factors.map(|word| self.monomial(word));
            self.cite(Law::AssociativeProduct, &factors);
        }
        left.times(right, self.is_associative())
    }

    fn add(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial, Overflow> {
        let sum = left.plus(1, right, Default::default())?;
        let (left, right) = (left.summands(), right.summands());
        let (lefts, rights, mut i, mut j) = (self.tails(left), self.tails(right), 0, 0);
        while let (Some(&(m, ours)), Some(&(n, theirs))) = (left.get(i), right.get(j)) {
            let (u, v) = (self.monomial(ours), self.monomial(theirs));
            match ours.cmp(&theirs) {
                Ordering::Greater => self.cite(Law::Associative, &[m * u, lefts[i + 1], rights[j]]),
                Ordering::Less => {
                    self.cite(Law::LeftCommutative, &[lefts[i], n * v, rights[j + 1]])
                }
                Ordering::Equal => self.cite(Law::Merge(m, n), &[u, lefts[i + 1], rights[j + 1]]),
            }
            (i, j) = (i + usize::from(ours >= theirs), j + usize::from(ours <= theirs));
        }
        match i == left.len() {
            true => self.cite(Law::LeftZero, &[rights[j]]),
            false => self.cite(Law::RightZero, &[lefts[i]]),
        }
        Ok(sum)
    }

    /// `factor` is what the map multiplies by, unless that is a number.
    fn map(
        &mut self,
        map: Map,
        factor: Option<Word>,
        of: &Polynomial,
    ) -> Result<Polynomial, Overflow> {
        let image = |&(number, word): &Summand| match (map, factor) {
            (Map::Left, Some(factor)) => Ok((number, self.join(factor, word)?)),
            (Map::Right, Some(factor)) => Ok((number, self.join(word, factor)?)),
            (Map::Scale(scale), _) => Ok((scale * number, word)),
            (_, None) => unreachable!("a product has two factors"),
        };
        let image = Polynomial::sum(of.summands().iter().map(image).collect::<Result<_, _>>()?)?;
        let factor = factor.map(|word| self.monomial(word));
        self.distribute(map, factor, of);
        Ok(image)
    }

    /// Cites that the image of a polynomial is the sum of the multiples of the images of its words.
    fn distribute(&mut self, map: Map, factor: Option<Element<'a>>, over: &Polynomial) {
        let [x, y, z] = [0, 1, 2].map(|number| self.ring().variable(number));
        let (tails, factor) = (self.tails(over.summands()), factor.unwrap_or(z));
        for (&(number, word), &tail) in over.summands().iter().zip(&tails[1..]) {
            let monomial = self.monomial(word);
            self.cite(Law::OfSum(map, number), &[monomial, tail, factor]);
        }
        self.cite(Law::OfZero(map), &[x, y, factor]);
    }

    fn multiply(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial, Overflow> {
        left.times(right, self.is_associative())?;
        let factor = self.term(right);
        self.distribute(Map::Right, Some(factor), left);
        left.summands().iter().rev().try_fold(Polynomial::default(), |rest, &(number, word)| {
            let row = self.map(Map::Left, Some(word), right)?;
            let row = self.map(Map::Scale(number), None, &row)?;
            self.add(&row, &rest)
        })
    }
}
