//! Takes clauses away, such that a model of those that are left can be changed into a model of all.
//!
//! The *flat resolvent* of `p(s) ∨ C` and `¬p(t) ∨ D` is `s ≠ t ∨ C ∨ D`.
//!
//! - A function `f(X)` is replaced everywhere by a term. It can be given the value of that term.
//! - A clause goes if it is blocked: all the flat resolvents of one literal are tautologies, even
//!   without their literals of that predicate. The literal can be made true wherever the clause needs
//!   it (Kiesl, Suda, Seidl, Tompits and Biere, 2017). A literal of a pure predicate has no resolvents.
//! - The clauses of a predicate that occurs at most once in each are replaced by their flat
//!   resolvents (Khasidashvili and Korovin, 2016).

use std::collections::BTreeSet;
use std::iter::zip;

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{self, is_tautology, key, map_atoms, renamed_apart, size, variables, without};
use super::{Checker, Clause};
use crate::check::{Outcome, require};
use crate::logic::{Bank, Head, Literal, Symbol, SymbolKind, Term};
use crate::runtime::deep;

/// A literal `X != t` stays if resolving it would make the clause this many times as large.
const GROWTH_LIMIT: u64 = 4;

/// The index of a clause, and that of one of its literals.
type Place = (usize, usize);

#[derive(Default)]
struct ClauseSet {
    /// Two variants of each with no variable in common; `None` once it is removed.
    clauses: Vec<Option<[Clause; 2]>>,
    /// By predicate and sign.
    places: FxHashMap<(Symbol, bool), BTreeSet<Place>>,
}

impl ClauseSet {
    fn insert(&mut self, bank: &mut Bank, clause: &[Literal]) {
        for (position, &literal) in clause.iter().enumerate() {
            if let Some(predicate) = predicate(bank, literal) {
                let places = self.places.entry((predicate, literal.is_positive())).or_default();
                places.insert((self.clauses.len(), position));
            }
        }
        self.clauses.push(Some(renamed_apart(bank, clause)));
    }

    fn remove(&mut self, bank: &Bank, index: usize) {
        let Some([clause, _]) = self.clauses[index].take() else { return };
        for (position, &literal) in clause.iter().enumerate() {
            if let Some(predicate) = predicate(bank, literal) {
                let places = self.places.entry((predicate, literal.is_positive())).or_default();
                places.remove(&(index, position));
            }
        }
    }

    fn places(&self, predicate: Symbol, positive: bool) -> impl Iterator<Item = Place> {
        self.places.get(&(predicate, positive)).into_iter().flatten().copied()
    }

    fn flat_resolvent(&self, bank: &mut Bank, places: [Place; 2]) -> Clause {
        let [first, second] = [0, 1].map(|variant| {
            &self.clauses[places[variant].0].as_ref().expect("it has a place")[variant]
        });
        let [s, t] =
            [first[places[0].1], second[places[1].1]].map(|it| bank.args(it.atom()).to_vec());
        let differ = |(s, t)| Literal::new(bank.make(Head::Equal, &[s, t]), false);
        let differences = zip(s, t).map(differ).collect();
        [differences, without(first, places[0].1), without(second, places[1].1)].concat()
    }
}

fn predicate(bank: &Bank, literal: Literal) -> Option<Symbol> {
    if let Head::Symbol(symbol) = bank.head(literal.atom()) { Some(symbol) } else { None }
}

/// The functions that are to be replaced.
#[derive(Default)]
struct Unfolding {
    /// The head and the body of each.
    definitions: FxHashMap<Symbol, [Term; 2]>,
}

impl Unfolding {
    /// A body is put in as it stands, so this ends whatever the definitions are.
    fn apply(&self, bank: &mut Bank, term: Term) -> Term {
        let term = deep(|| bank.map_args(term, |bank, arg| self.apply(bank, arg)));
        let Head::Symbol(symbol) = bank.head(term) else { return term };
        let Some(&[head, body]) = self.definitions.get(&symbol) else { return term };
        let bindings: Vec<_> =
            zip(bank.args(head), bank.args(term)).map(|(&x, &t)| (x, t)).collect();
        bank.substitute(body, &|variable| terms::value(&bindings, variable))
    }
}

impl Checker<'_> {
    pub(super) fn reduce(&mut self, clauses: Vec<Clause>) -> Outcome<Vec<Clause>> {
        let unfolding = self.unfolding()?;
        let mut set = ClauseSet::default();
        for clause in clauses {
            let Some(clause) = self.tidy(clause)? else { continue };
            let unfolded = map_atoms(&clause, |atom| unfolding.apply(&mut self.bank, atom));
            if let Some(clause) = self.tidy(unfolded)? {
                set.insert(&mut self.bank, &clause);
            }
        }
        self.remove_blocked(&mut set)?;
        for &predicate in &self.certificate.removed.predicates {
            self.eliminate(&mut set, predicate)?;
        }
        Ok(set.clauses.into_iter().flatten().map(|[clause, _]| clause).collect())
    }

    /// The body of a definition may have functions that later ones define.
    fn unfolding(&mut self) -> Outcome<Unfolding> {
        let mut unfolding = Unfolding::default();
        for &[head, body] in self.certificate.removed.functions.iter().rev() {
            let bank = &mut self.bank;
            let Head::Symbol(symbol) = bank.head(head) else {
                return Err("a definition defines no function".into());
            };
            let mut parameters = bank.args(head).to_vec();
            parameters.sort_unstable();
            require(
                parameters == variables(bank, [head, body])
                    && bank.sort(head) == bank.sort(body)
                    && bank.declaration(symbol).kind != SymbolKind::Distinct,
                "a definition does not give a function one value everywhere",
            )?;
            terms::limit_size(bank.size(body).into())?;
            self.budget.spend(10 * u64::from(bank.size(body)))?;
            let body = unfolding.apply(bank, body);
            unfolding.definitions.insert(symbol, [head, body]);
        }
        Ok(unfolding)
    }

    /// An equivalent clause without repeated literals, `t != t` and `X != t`; `None` for a tautology.
    fn tidy(&mut self, mut clause: Clause) -> Outcome<Option<Clause>> {
        let limit = GROWTH_LIMIT * size(&self.bank, &clause);
        loop {
            self.charge(&clause)?;
            let bank = &mut self.bank;
            if is_tautology(bank, &clause) {
                return Ok(None);
            }
            let mut seen = FxHashSet::default();
            clause.retain(|&literal| {
                terms::sides(bank, literal).is_none_or(|[s, t]| s != t)
                    && seen.insert(key(bank, literal))
            });
            match (0..clause.len()).find_map(|position| terms::solve(bank, &clause, position)) {
                Some(solved) if size(bank, &solved) <= limit => clause = solved,
                _ => return Ok(Some(clause)),
            }
        }
    }

    fn remove_blocked(&mut self, set: &mut ClauseSet) -> Outcome {
        // By clause, the literals that have a resolvent with it that is no tautology.
        let mut waiting = vec![Vec::new(); set.clauses.len()];
        let mut pending: Vec<Place> = set.places.values().flatten().copied().collect();
        pending.sort_unstable();
        while let Some(place) = pending.pop() {
            let Some([clause, _]) = &set.clauses[place.0] else { continue };
            match self.obstacle(set, place, clause[place.1])? {
                Some(partner) => waiting[partner].push(place),
                None => {
                    set.remove(&self.bank, place.0);
                    pending.append(&mut waiting[place.0]);
                }
            }
        }
        Ok(())
    }

    /// A clause that keeps the literal from blocking its own.
    fn obstacle(&mut self, set: &ClauseSet, place: Place, own: Literal) -> Outcome<Option<usize>> {
        let symbol = predicate(&self.bank, own).expect("equations have no places");
        // Clauses are tried from the last, so the first partner is the least likely to go soon.
        for partner in set.places(symbol, !own.is_positive()) {
            let mut resolvent = set.flat_resolvent(&mut self.bank, [place, partner]);
            resolvent.retain(|&literal| predicate(&self.bank, literal) != Some(symbol));
            if self.tidy(resolvent)?.is_some() {
                return Ok(Some(partner.0));
            }
        }
        Ok(None)
    }

    fn eliminate(&mut self, set: &mut ClauseSet, symbol: Symbol) -> Outcome {
        let [positive, negative]: [Vec<Place>; 2] =
            [true, false].map(|sign| set.places(symbol, sign).collect());
        let old: BTreeSet<usize> = positive.iter().chain(&negative).map(|place| place.0).collect();
        let is_singular = old.len() == positive.len() + negative.len();
        require(is_singular, "an eliminated predicate occurs twice in one clause")?;
        for &first in &positive {
            for &second in &negative {
                let resolvent = set.flat_resolvent(&mut self.bank, [first, second]);
                if let Some(resolvent) = self.tidy(resolvent)? {
                    set.insert(&mut self.bank, &resolvent);
                }
            }
        }
        old.into_iter().for_each(|index| set.remove(&self.bank, index));
        Ok(())
    }
}
