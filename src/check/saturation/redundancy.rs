//! Whether a clause follows from small enough instances of the saturated set.
//!
//! It does if some sequence of these steps leads to a tautology or to a subsumed clause:
//!
//! - ordered rewriting with a unit equation;
//! - resolving a literal `X != Y`.
//!
//! Neither makes a clause greater. Subsumption is between multisets, so the instance that subsumes
//! is no greater either. The one instance that can be too large is an equation that rewrites a whole
//! side of a positive equation, and [`Bound`] guards against that.

use std::iter::zip;

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::{Index, Retrieval::Generalisations, preorder};
use super::terms::{self, Bindings, is_tautology, matches, replace, sides, variables};
use super::{Checker, Clause};
use crate::check::Outcome;
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// The search for a sequence of steps ends after this many clauses.
const MAX_VISITED: usize = 20_000;

/// Which instances of unit equations may be used.
#[derive(Clone, Copy)]
pub enum Bound<'a> {
    None,
    /// Those that are below a literal of this premise, or of the clause that they rewrite.
    Premise(&'a [Literal]),
}

#[derive(Default)]
pub struct Simplifiers {
    /// Each with its largest literal first, and with its [`predicate_bits`].
    clauses: Vec<(Clause, u64)>,
    /// By sign, the clauses under the atom of their first literal.
    first_atoms: [Index<usize>; 2],
    /// The unit equations, each way round in which the left side binds all variables.
    rules: Index<[Term; 2]>,
    /// What each term that has been tried rewrites to at its top.
    reducts: FxHashMap<Term, Vec<Term>>,
}

impl Simplifiers {
    pub fn insert(&mut self, bank: &mut Bank, clause: &[Literal]) {
        let mut clause = clause.to_vec();
        clause.sort_by_cached_key(|literal| {
            let subterms = preorder(bank, literal.atom()).into_iter();
            std::cmp::Reverse(subterms.filter(|&term| !bank.is_variable(term)).count())
        });
        let first = clause[0];
        let mut keys = vec![first.atom()];
        if let Some([s, t]) = sides(bank, first) {
            keys.push(bank.make(Head::Equal, &[t, s]));
            for [left, right] in [[s, t], [t, s]] {
                let binds_all = variables(bank, [left]) == variables(bank, [left, right]);
                if clause.len() == 1 && first.is_positive() && binds_all {
                    self.rules.insert(bank, left, [left, right]);
                }
            }
        }
        for key in keys {
            self.first_atoms[usize::from(first.is_positive())].insert(
                bank,
                key,
                self.clauses.len(),
            );
        }
        let bits = predicate_bits(bank, &clause);
        self.clauses.push((clause, bits));
    }

    fn subsume(&self, bank: &Bank, clause: &[Literal], budget: &mut Budget) -> Result<bool, Stop> {
        let missing = !predicate_bits(bank, clause);
        let mut search =
            Subsumption { bank, clause, taken: vec![false; clause.len()], bindings: Vec::new() };
        for (position, literal) in clause.iter().enumerate() {
            let index = &self.first_atoms[usize::from(literal.is_positive())];
            for candidate in index.find(bank, Generalisations, literal.atom(), budget)? {
                let (general, bits) = &self.clauses[candidate];
                budget.spend(1)?;
                if bits & missing == 0
                    && general.len() <= clause.len()
                    && search.map_first_to(general, position, budget)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// A bit for each predicate and sign. A clause has all the bits of one that subsumes it.
fn predicate_bits(bank: &Bank, clause: &[Literal]) -> u64 {
    let bit = |literal: &Literal| {
        let code = if let Head::Symbol(symbol) = bank.head(literal.atom()) { symbol.0 } else { 0 };
        1 << ((2 * code + u32::from(literal.is_positive())) % 64)
    };
    clause.iter().map(bit).fold(0, |bits, bit| bits | bit)
}

/// A search for a substitution that takes some literals to different literals of `clause`.
struct Subsumption<'a> {
    bank: &'a Bank,
    clause: &'a [Literal],
    taken: Vec<bool>,
    bindings: Bindings,
}

impl Subsumption<'_> {
    fn map(&mut self, general: &[Literal], budget: &mut Budget) -> Result<bool, Stop> {
        if general.is_empty() {
            return Ok(true);
        }
        for position in 0..self.clause.len() {
            if deep(|| self.map_first_to(general, position, budget))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A failure leaves the search as it was.
    fn map_first_to(
        &mut self,
        general: &[Literal],
        position: usize,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        budget.spend(3)?;
        let (bank, pattern, target) = (self.bank, general[0], self.clause[position]);
        if self.taken[position]
            || pattern.is_positive() != target.is_positive()
            || bank.head(pattern.atom()) != bank.head(target.atom())
        {
            return Ok(false);
        }
        let reversed = sides(bank, target).map(|[s, t]| [t, s]);
        let bound = self.bindings.len();
        self.taken[position] = true;
        for args in
            [bank.args(target.atom())].into_iter().chain(reversed.as_ref().map(|it| &it[..]))
        {
            budget.charge(bank.size(pattern.atom()).into());
            let mut pairs = zip(bank.args(pattern.atom()), args);
            if pairs.all(|(&pattern, &target)| matches(bank, pattern, target, &mut self.bindings))
                && self.map(&general[1..], budget)?
            {
                return Ok(true);
            }
            self.bindings.truncate(bound);
        }
        self.taken[position] = false;
        Ok(false)
    }
}

impl Checker<'_> {
    /// Searches depth first, so that the first sequence of steps is the one to a normal form.
    pub(super) fn is_redundant(&mut self, clause: &[Literal], bound: Bound) -> Outcome<bool> {
        let mut visited = FxHashSet::default();
        let mut pending = vec![(clause.to_vec(), bound)];
        while let Some((clause, bound)) = pending.pop().filter(|_| visited.len() < MAX_VISITED) {
            if visited.contains(&clause) {
                continue;
            }
            self.charge(&clause)?;
            if is_tautology(&self.bank, &clause)
                || self.simplifiers.subsume(&self.bank, &clause, self.budget)?
                || self.is_subsumed_in_context(&clause)?
            {
                return Ok(true);
            }
            pending.extend(self.rewritings(&clause, bound)?.into_iter().map(|next| (next, bound)));
            if let Some(solved) = self.identify_variables(&clause) {
                // The premise's variables are no longer those of the clause.
                let bound = if let Bound::None = bound { bound } else { Bound::Premise(&[]) };
                pending.push((solved, bound));
            }
            visited.insert(clause);
        }
        Ok(false)
    }

    fn identify_variables(&mut self, clause: &[Literal]) -> Option<Clause> {
        let position = clause.iter().position(|&literal| {
            let are_variables =
                |[s, t]: [Term; 2]| s != t && self.bank.is_variable(s) && self.bank.is_variable(t);
            !literal.is_positive() && self.sides(literal).is_some_and(are_variables)
        })?;
        terms::solve(&mut self.bank, clause, position)
    }

    /// Whether the clause has a literal `u[s] = u[t]` such that a unit equation subsumes `s = t`.
    fn is_subsumed_in_context(&mut self, clause: &[Literal]) -> Outcome<bool> {
        for &literal in clause.iter().filter(|literal| literal.is_positive()) {
            let mut pair = self.sides(literal);
            while let Some(inner) = pair.and_then(|pair| only_difference(&self.bank, pair)) {
                let equation = Literal::new(self.bank.make(Head::Equal, &inner), true);
                if self.simplifiers.subsume(&self.bank, &[equation], self.budget)? {
                    return Ok(true);
                }
                pair = Some(inner);
            }
        }
        Ok(false)
    }

    /// The results of replacing one redex wherever that is allowed, the innermost redexes last.
    fn rewritings(&mut self, clause: &[Literal], bound: Bound) -> Outcome<Vec<Clause>> {
        let mut results = Vec::new();
        if self.simplifiers.rules.is_empty() {
            return Ok(results);
        }
        let mut subterms: Vec<Term> =
            terms::atoms(clause).flat_map(|atom| preorder(&self.bank, atom)).collect();
        subterms.sort_unstable_by_key(|&term| std::cmp::Reverse((self.bank.size(term), term)));
        subterms.dedup();
        for old in subterms {
            for new in self.reducts(old)? {
                self.charge(clause)?;
                let rewrites_sides = self.is_within(bound, clause, [old, new]);
                let rewrite = |literal: &Literal| {
                    let atom = self.bank.map_args(literal.atom(), |bank, arg| {
                        let is_side = literal.is_positive() && sides(bank, *literal).is_some();
                        let is_spared = is_side && arg == old && !rewrites_sides;
                        if is_spared { arg } else { replace(bank, arg, old, new) }
                    });
                    Literal::new(atom, literal.is_positive())
                };
                results.push(clause.iter().map(rewrite).collect());
            }
        }
        Ok(results)
    }

    fn is_within(&mut self, bound: Bound, clause: &[Literal], rule: [Term; 2]) -> bool {
        let Bound::Premise(premise) = bound else { return true };
        let rule = Literal::new(self.bank.make(Head::Equal, &rule), true);
        premise.iter().chain(clause).any(|&it| self.order.greater_literal(&self.bank, it, rule))
    }

    fn reducts(&mut self, term: Term) -> Outcome<Vec<Term>> {
        if let Some(known) = self.simplifiers.reducts.get(&term) {
            return Ok(known.clone());
        }
        let mut reducts = Vec::new();
        let rules = self.simplifiers.rules.find(&self.bank, Generalisations, term, self.budget)?;
        for [left, right] in rules {
            let mut bindings = Bindings::new();
            if matches(&self.bank, left, term, &mut bindings) {
                let reduct = self.bank.substitute(right, &|x| terms::value(&bindings, x));
                terms::limit_size(self.bank.size(reduct).into())?;
                if !reducts.contains(&reduct) && self.order.greater(&self.bank, term, reduct) {
                    reducts.push(reduct);
                }
            }
            self.budget.spend(10 + std::mem::take(&mut self.order.work))?;
        }
        self.simplifiers.reducts.insert(term, reducts.clone());
        Ok(reducts)
    }
}

/// The arguments in which two terms with one head differ, if there is exactly one such pair.
fn only_difference(bank: &Bank, [s, t]: [Term; 2]) -> Option<[Term; 2]> {
    let mut pairs = zip(bank.args(s), bank.args(t)).filter(|(s, t)| s != t);
    let (&left, &right) = pairs.next()?;
    (bank.head(s) == bank.head(t) && pairs.next().is_none()).then_some([left, right])
}
