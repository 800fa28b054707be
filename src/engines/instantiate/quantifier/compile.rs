//! From prepared clauses to quantifiers.
//!
//! The syntactic rules of CCFV need no ground term, so they are applied here, once. `x ≠ s` in a
//! clause binds `x` to `s`. And `f(u) ≠ f(s)` gives a variant of the clause with `u ≠ s`, whose
//! conflicting instances are those of the clause in which `f(u)` is no existing term.

use super::{Disjunct, Kind, Quantifier, Slot, arithmetic};
use crate::engines::instantiate::Options;
use crate::evidence::{Derivation, Rule, Step, StepId};
use crate::logic::{Bank, Head, Literal, Term};
use crate::prepare::Prepared;
use crate::runtime::budget::{Budget, Stop};
use crate::smt::Operator;

/// A clause yields at most this many variants, as their number can be exponential.
const MAX_VARIANTS: usize = 8;

/// Clauses further from the goal than this all count as equally far.
const MAX_DISTANCE: u32 = 6;

/// How far back from a clause its definition is looked for.
const MAX_PREPARATION_STEPS: usize = 32;

/// Compiles the clauses, each followed by its variants.
pub fn compile(
    bank: &mut Bank,
    prepared: &Prepared,
    options: &Options,
    budget: &mut Budget,
) -> Result<Vec<Quantifier>, Stop> {
    let mut quantifiers = Vec::with_capacity(prepared.clauses.len());
    for (source, clause) in prepared.clauses.iter().enumerate() {
        let patterns = clause.triggers.iter().map(|pattern| pattern.to_vec()).collect();
        let mut whole = Draft { literals: clause.literals.to_vec(), patterns, ..Draft::default() };
        whole.solve_variables(bank, budget)?;
        let mut wholes = whole.by_wildcards(bank);
        if prepared.theories {
            wholes = arithmetic::rewrite(wholes, clause.distance, bank, options, budget)?;
        }
        let name = defined_symbol(&prepared.derivation, clause.step);
        for whole in wholes {
            let (mut drafts, mut count) = (vec![whole], 0);
            while let Some(mut draft) = drafts.pop() {
                draft.solve_variables(bank, budget)?;
                for position in draft.settled..draft.literals.len() {
                    if count + drafts.len() < MAX_VARIANTS && draft.kind != Kind::Pattern {
                        drafts.extend(draft.decompose(bank, position));
                    }
                }
                let mut quantifier = draft.finish(bank, source, clause.distance.min(MAX_DISTANCE));
                let is_name = |it: &Disjunct| Some(quantifier.subterm(it.atom).operator) == name;
                quantifier.guard = quantifier.literals.iter().copied().find(is_name);
                budget.spend(20 + 12 * quantifier.slot_count() as u64)?;
                quantifiers.push(quantifier);
                count += 1;
            }
        }
    }
    Ok(quantifiers)
}

/// The name whose definition a clause was clausified from.
fn defined_symbol(derivation: &Derivation, step: StepId) -> Option<Operator> {
    let parent = |step: &&Step| step.premises.first().map(|premise| &derivation[premise.step]);
    std::iter::successors(Some(&derivation[step]), parent).take(MAX_PREPARATION_STEPS).find_map(
        |step| match step.rule {
            Rule::Definition(symbol) => Some(Operator::of(Head::Symbol(symbol))),
            _ => None,
        },
    )
}

/// An instance of a prepared clause, or a consequence of one by congruence.
#[derive(Clone, Default)]
pub struct Draft {
    pub literals: Vec<Literal>,
    pub patterns: Vec<Vec<Term>>,
    pub kind: Kind,
    pub is_patterned: bool,
    pub solved: Vec<(Term, Term)>,
    /// Other variants decompose the literals before this position.
    pub settled: usize,
}

fn disequation(bank: &Bank, literal: Literal) -> Option<(Term, Term)> {
    let atom = literal.atom();
    (!literal.is_positive() && bank.head(atom) == Head::Equal)
        .then(|| (bank.args(atom)[0], bank.args(atom)[1]))
}

fn variables_of(bank: &Bank, terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let mut variables: Vec<_> = terms.flat_map(|term| bank.free_variables(term)).collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

impl Draft {
    /// Those of the literals.
    pub fn variables(&self, bank: &Bank) -> Vec<Term> {
        variables_of(bank, self.literals.iter().map(|literal| literal.atom()))
    }

    fn bind(&mut self, bank: &mut Bank, variable: Term, value: Term) {
        let mut replace =
            |term| bank.substitute(term, &|other| (other == variable).then_some(value));
        for literal in &mut self.literals {
            *literal = Literal::new(replace(literal.atom()), literal.is_positive());
        }
        let earlier = self.solved.iter_mut().map(|(_, earlier)| earlier);
        earlier.chain(self.patterns.iter_mut().flatten()).for_each(|term| *term = replace(*term));
        self.solved.push((variable, value));
    }

    /// The instance for one variable. It is not one that the patterns were meant for.
    pub fn bound(&self, bank: &mut Bank, variable: Term, value: Term) -> Self {
        let mut instance = Self { patterns: Vec::new(), is_patterned: false, ..self.clone() };
        instance.bind(bank, variable, value);
        instance
    }

    /// A copy for each pattern that has variables beyond the clause's, and itself with the others.
    fn by_wildcards(mut self, bank: &Bank) -> Vec<Self> {
        if self.patterns.is_empty() {
            return vec![self];
        }
        let own = self.variables(bank);
        let has_wildcard = |pattern: &Vec<Term>| {
            variables_of(bank, pattern.iter().copied()).iter().any(|it| !own.contains(it))
        };
        let patterns = std::mem::take(&mut self.patterns).into_iter().filter(|_| !own.is_empty());
        let (wild, plain): (Vec<_>, Vec<_>) = patterns.partition(has_wildcard);
        self.is_patterned = !own.is_empty();
        let copy = |pattern| Self { patterns: vec![pattern], kind: Kind::Pattern, ..self.clone() };
        let mut drafts: Vec<_> = wild.into_iter().map(copy).collect();
        drafts.push(Self { patterns: plain, ..self });
        drafts
    }

    /// Removes each literal `x ≠ s` where `x` is not in `s`, and puts `s` for `x`.
    fn solve_variables(&mut self, bank: &mut Bank, budget: &mut Budget) -> Result<(), Stop> {
        while let Some((position, variable, value)) = self.solvable(bank) {
            self.literals.remove(position);
            self.settled = self.settled.min(position);
            let terms =
                self.literals.iter().map(|it| it.atom()).chain(self.solved.iter().map(|it| it.1));
            budget.charge(terms.map(|term| 10 + u64::from(bank.size(term).min(1 << 16))).sum());
            self.bind(bank, variable, value);
            budget.spend(1)?;
        }
        self.literals.retain(|&literal| disequation(bank, literal).is_none_or(|(s, t)| s != t));
        Ok(())
    }

    fn solvable(&self, bank: &Bank) -> Option<(usize, Term, Term)> {
        self.literals.iter().enumerate().find_map(|(position, &literal)| {
            let (left, right) = disequation(bank, literal)?;
            let (variable, value) = bank.as_binding([left, right])?;
            Some((position, variable, value))
        })
    }

    /// The variant with `u ≠ s` in place of the literal at `position`, if that is `f(u) ≠ f(s)`.
    fn decompose(&self, bank: &mut Bank, position: usize) -> Option<Draft> {
        let literal = self.literals[position];
        let (left, right) = disequation(bank, literal)?;
        if bank.head(left) != bank.head(right) || bank.is_ground(literal.atom()) {
            return None;
        }
        let pairs = bank.args(left).iter().zip(bank.args(right)).filter(|(u, s)| u != s);
        let pairs: Vec<_> = pairs.map(|(&u, &s)| [u, s]).collect();
        let parts = pairs.iter().map(|pair| Literal::new(bank.make(Head::Equal, pair), false));
        let mut variant =
            Draft { settled: position, kind: Kind::Variant, patterns: Vec::new(), ..self.clone() };
        variant.literals.splice(position..=position, parts);
        Some(variant)
    }

    fn finish(self, bank: &Bank, source: usize, distance: u32) -> Quantifier {
        let atoms = self.literals.iter().map(|literal| literal.atom());
        let variables = variables_of(bank, atoms.chain(self.patterns.iter().flatten().copied()));
        let mut slots = variables.iter().copied().zip((0..).map(Slot)).collect();
        let mut quantifier = Quantifier {
            source,
            solved: self.solved,
            kind: self.kind,
            is_patterned: self.is_patterned,
            distance,
            variables,
            subterms: Vec::new(),
            literal_subterms: 0,
            patterns: Vec::new(),
            literals: Vec::new(),
            guard: None,
        };
        for literal in self.literals {
            let atom = quantifier.number(bank, literal.atom(), &mut slots);
            quantifier.literals.push(Disjunct { atom, positive: literal.is_positive() });
        }
        quantifier.literal_subterms = quantifier.subterms.len();
        for pattern in self.patterns {
            let pattern =
                pattern.iter().map(|&term| quantifier.number(bank, term, &mut slots)).collect();
            quantifier.patterns.push(pattern);
        }
        quantifier
    }
}
