//! Unification, matching and replacement, as in the textbook. A variable stands only for terms of
//! its own sort.

use std::iter::zip;

use super::Clause;
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// Terms are walked as trees, so the check gives up on a clause with more symbols than this.
const MAX_SIZE: u64 = 100_000;

/// Variables with their values.
pub type Bindings = Vec<(Term, Term)>;

pub fn sides(bank: &Bank, literal: Literal) -> Option<[Term; 2]> {
    let args = bank.args(literal.atom());
    (bank.head(literal.atom()) == Head::Equal).then(|| [args[0], args[1]])
}

pub fn size(bank: &Bank, clause: &[Literal]) -> u64 {
    clause.iter().map(|literal| u64::from(bank.size(literal.atom()))).sum()
}

pub fn limit_size(size: u64) -> Result<(), Stop> {
    if size > MAX_SIZE { Err(Stop::Memory) } else { Ok(()) }
}

/// The variables that occur in the terms, bound or not, in increasing order.
pub fn variables(bank: &Bank, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut found = Vec::new();
    for term in terms {
        bank.walk(term, |term| {
            found.extend(bank.is_variable(term).then_some(term));
            !bank.is_ground(term)
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}

pub fn number(bank: &Bank, variable: Term) -> u32 {
    let Head::Variable(number) = bank.head(variable) else { unreachable!("it is a variable") };
    number
}

pub fn atoms(clause: &[Literal]) -> impl Iterator<Item = Term> {
    clause.iter().map(|literal| literal.atom())
}

pub fn map_atoms(clause: &[Literal], mut change: impl FnMut(Term) -> Term) -> Clause {
    let changed = |literal: &Literal| Literal::new(change(literal.atom()), literal.is_positive());
    clause.iter().map(changed).collect()
}

/// The literals other than the one at `position`.
pub fn without(clause: &[Literal], position: usize) -> Clause {
    [&clause[..position], &clause[position + 1..]].concat()
}

/// Two variants of the clause, one with even and one with odd variables.
pub fn renamed_apart(bank: &mut Bank, clause: &[Literal]) -> [Clause; 2] {
    let old = variables(bank, atoms(clause));
    [0, 1].map(|parity| {
        let new: Vec<Term> =
            zip(0.., &old).map(|(n, &old)| bank.variable(2 * n + parity, bank.sort(old))).collect();
        let value = |variable| Some(new[old.binary_search(&variable).ok()?]);
        map_atoms(clause, |atom| bank.substitute(atom, &value))
    })
}

pub fn value(bindings: &[(Term, Term)], variable: Term) -> Option<Term> {
    bindings.iter().find(|binding| binding.0 == variable).map(|binding| binding.1)
}

/// Extends the bindings so that they take `pattern` to `target`. After a failure they hold leftovers.
pub fn matches(bank: &Bank, pattern: Term, target: Term, bindings: &mut Bindings) -> bool {
    if bank.is_ground(pattern) {
        return pattern == target;
    }
    if !bank.is_variable(pattern) {
        let mut pairs = zip(bank.args(pattern), bank.args(target));
        return bank.head(pattern) == bank.head(target)
            && deep(|| pairs.all(|(&pattern, &target)| matches(bank, pattern, target, bindings)));
    }
    if let Some(known) = value(bindings, pattern) {
        return known == target;
    }
    bindings.push((pattern, target));
    bank.sort(pattern) == bank.sort(target)
}

/// The term with `new` in place of each outermost occurrence of `old`.
pub fn replace(bank: &mut Bank, term: Term, old: Term, new: Term) -> Term {
    if term == old {
        new
    } else if bank.size(term) <= bank.size(old) {
        term
    } else {
        deep(|| bank.map_args(term, |bank, arg| replace(bank, arg, old, new)))
    }
}

/// A most general unifier. The value of a variable may have variables that have values themselves.
#[derive(Default)]
pub struct Unifier {
    /// By the number of the variable, which [`renamed_apart`] has made small and its own.
    values: Vec<Option<Term>>,
}

impl Unifier {
    pub fn of(bank: &Bank, pair: [Term; 2], budget: &mut Budget) -> Result<Option<Self>, Stop> {
        let mut unifier = Self::default();
        let mut pending = vec![pair];
        while let Some(pair) = pending.pop() {
            budget.spend(3)?;
            let [mut s, mut t] = pair.map(|term| unifier.resolve(bank, term));
            if s == t {
                continue;
            }
            if !bank.is_variable(s) {
                (s, t) = (t, s);
            }
            if bank.is_variable(s) {
                if bank.sort(s) != bank.sort(t) || unifier.occurs(bank, s, t, budget)? {
                    return Ok(None);
                }
                let number = number(bank, s) as usize;
                unifier.values.resize(unifier.values.len().max(number + 1), None);
                unifier.values[number] = Some(t);
            } else if bank.head(s) == bank.head(t) {
                pending.extend(zip(bank.args(s), bank.args(t)).map(|(&s, &t)| [s, t]));
            } else {
                return Ok(None);
            }
        }
        Ok(Some(unifier))
    }

    fn resolve(&self, bank: &Bank, mut term: Term) -> Term {
        while let Head::Variable(number) = bank.head(term)
            && let Some(&Some(value)) = self.values.get(number as usize)
        {
            term = value;
        }
        term
    }

    fn occurs(&self, bank: &Bank, x: Term, term: Term, budget: &mut Budget) -> Result<bool, Stop> {
        budget.spend(1)?;
        let term = self.resolve(bank, term);
        if !bank.is_ground(term) {
            for &arg in bank.args(term) {
                if deep(|| self.occurs(bank, x, arg, budget))? {
                    return Ok(true);
                }
            }
        }
        Ok(term == x)
    }

    pub fn apply(&self, bank: &mut Bank, term: Term) -> Term {
        let term = self.resolve(bank, term);
        if bank.is_ground(term) || bank.is_variable(term) {
            return term;
        }
        deep(|| bank.map_args(term, |bank, arg| self.apply(bank, arg)))
    }

    pub fn instance(&self, bank: &mut Bank, clause: &[Literal]) -> Clause {
        map_atoms(clause, |atom| self.apply(bank, atom))
    }
}

/// Whether the clause has a literal `t = t`, or a literal and its complement.
pub fn is_tautology(bank: &Bank, clause: &[Literal]) -> bool {
    let is_trivial = |&literal: &Literal| {
        literal.is_positive() && sides(bank, literal).is_some_and(|[s, t]| s == t)
    };
    let mut keys: Vec<_> = clause.iter().map(|&literal| key(bank, literal)).collect();
    keys.sort_unstable();
    clause.iter().any(is_trivial) || keys.windows(2).any(|k| k[0].0 == k[1].0 && k[0].1 != k[1].1)
}

/// A literal, without regard to which side of an equation is which.
pub fn key(bank: &Bank, literal: Literal) -> ([Term; 2], bool) {
    let [s, t] = sides(bank, literal).unwrap_or([literal.atom(); 2]);
    ([s.min(t), s.max(t)], literal.is_positive())
}

/// If the literal at `position` is `X != t` and `t` lacks `X`, the other literals with `t` for `X`.
/// They are equivalent to the clause.
pub fn solve(bank: &mut Bank, clause: &[Literal], position: usize) -> Option<Clause> {
    let [left, right] =
        sides(bank, clause[position]).filter(|_| !clause[position].is_positive())?;
    let (x, t) = [(right, left), (left, right)]
        .into_iter()
        .find(|&(x, t)| bank.is_variable(x) && !variables(bank, [t]).contains(&x))?;
    let value = |variable| (variable == x).then_some(t);
    Some(map_atoms(&without(clause, position), |atom| bank.substitute(atom, &value)))
}
