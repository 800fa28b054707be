//! Guesses the Skolem terms of a step that does not list them, as E's steps do not.
//!
//! Atoms of the premise are matched against atoms of the conclusion, and each match votes for what
//! became of its variables. The guess is checked afterwards, so a wrong one only leaves the step
//! unconfirmed.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::check::formula::subformulas;
use crate::logic::{Args, Bank, Formula, Head, Symbol, Term};

/// Matching is quadratic, so larger formulas are not tried.
pub const MAX_SIZE: u32 = 20_000;

/// The parts of a formula in negation normal form.
#[derive(Default)]
struct Survey {
    literals: BTreeSet<(Formula, bool)>,
    /// Each existential variable, outermost first, with the universal ones in scope.
    existentials: Vec<(Term, Args)>,
}

/// Both formulas are closed, rectified and in negation normal form.
pub fn guess(
    bank: &mut Bank,
    premise: Formula,
    conclusion: Formula,
    is_new: impl Fn(&Bank, Symbol) -> bool,
) -> Vec<(Term, Term)> {
    let (before, after) = (Survey::of(bank, premise), Survey::of(bank, conclusion));
    let is_skolem = |term| matches!(bank.head(term), Head::Symbol(symbol) if is_new(bank, symbol));
    let mut votes: FxHashMap<(Term, Term), u32> = FxHashMap::default();
    for &(atom, sign) in &before.literals {
        let images = after.literals.iter().filter(|image| image.1 == sign);
        let matches = images.flat_map(|&(image, _)| [(image, false), (image, true)]);
        let pairs: BTreeSet<(Term, Term)> = matches
            .filter_map(|(image, flipped)| matching(bank, atom, image, flipped))
            .filter(|pairs| {
                pairs.iter().all(|&(variable, term)| match before.is_existential(variable) {
                    true => is_skolem(term),
                    false => bank.is_variable(term),
                })
            })
            .flatten()
            .collect();
        pairs.into_iter().for_each(|pair| *votes.entry(pair).or_default() += 1);
    }
    elect(bank, &before.existentials, &votes)
}

/// Gives out the symbols, the clearest choices first, and finds their arguments likewise.
fn elect(
    bank: &mut Bank,
    existentials: &[(Term, Args)],
    votes: &FxHashMap<(Term, Term), u32>,
) -> Vec<(Term, Term)> {
    let mut ranking: Vec<_> = votes.iter().map(|(&pair, &count)| (Reverse(count), pair)).collect();
    ranking.sort_unstable();
    let mut bindings: Vec<(Term, Term)> = Vec::new();
    for (_, (variable, image)) in ranking {
        let Some((_, scope)) = existentials.iter().find(|entry| entry.0 == variable) else {
            continue;
        };
        let head = bank.head(image);
        if bindings.iter().any(|&(other, term)| other == variable || bank.head(term) == head) {
            continue;
        }
        let mut args = Args::new();
        for &arg in bank.args(image) {
            let free =
                scope.iter().filter(|&&u| !args.contains(&u) && bank.sort(u) == bank.sort(arg));
            args.extend(free.copied().min_by_key(|&u| Reverse(votes.get(&(u, arg)))));
        }
        if args.len() == bank.args(image).len() {
            bindings.push((variable, bank.make(head, &args)));
        }
    }
    bindings
}

/// The values of the variables of `atom` that make it `image`, with an equation's sides `flipped`.
fn matching(
    bank: &Bank,
    atom: Formula,
    image: Formula,
    flipped: bool,
) -> Option<Vec<(Term, Term)>> {
    if bank.head(atom) != bank.head(image) || (flipped && bank.head(atom) != Head::Equal) {
        return None;
    }
    let mut images = Args::from_slice(bank.args(image));
    if flipped {
        images.reverse();
    }
    let mut pending: Vec<_> = bank.args(atom).iter().copied().zip(images).collect();
    let mut pairs = Vec::new();
    while let Some((pattern, term)) = pending.pop() {
        if bank.is_variable(pattern) {
            if pairs.iter().any(|&(variable, value)| (variable == pattern) != (value == term)) {
                return None;
            }
            pairs.push((pattern, term));
        } else if bank.head(pattern) == bank.head(term) {
            pending.extend(bank.args(pattern).iter().copied().zip(bank.args(term).iter().copied()));
        } else {
            return None;
        }
    }
    Some(pairs)
}

impl Survey {
    fn of(bank: &Bank, formula: Formula) -> Self {
        let (mut survey, mut pending) = (Self::default(), vec![(formula, Args::new())]);
        while let Some((formula, mut scope)) = pending.pop() {
            if let Some(literal) = bank.as_literal(formula) {
                survey.literals.insert((literal.atom(), literal.is_positive()));
                continue;
            }
            match bank.head(formula) {
                Head::Forall => scope.extend_from_slice(bank.binder(formula).0),
                Head::Exists => {
                    let variables = bank.binder(formula).0.iter();
                    survey
                        .existentials
                        .extend(variables.map(|&variable| (variable, scope.clone())));
                }
                _ => {}
            }
            pending.extend(subformulas(bank, formula).iter().map(|&part| (part, scope.clone())));
        }
        survey
    }

    fn is_existential(&self, variable: Term) -> bool {
        self.existentials.iter().any(|entry| entry.0 == variable)
    }
}
