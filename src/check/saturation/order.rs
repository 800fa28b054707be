//! The Knuth-Bendix order and the lexicographic path order, by their definitions, and their
//! extension to literals.
//!
//! With any precedence and any positive weights, both are reduction orders that are total on ground
//! terms. A variable weighs 1. Equations are below all other literals.

use std::iter::zip;

use rustc_hash::FxHashMap;

use super::terms::sides;
use crate::evidence::saturation::{OrderKind, TermOrder};
use crate::logic::{Bank, Head, Literal, Term};
use crate::runtime::deep;

/// The path order forgets its answers when it has this many.
const MAX_REMEMBERED: usize = 1 << 20;

pub struct Order {
    kind: OrderKind,
    predicates_first: bool,
    /// By symbol. No two have one rank.
    ranks: Vec<usize>,
    weights: Vec<u32>,
    /// Without these answers the path order would take exponential time.
    remembered: FxHashMap<(Term, Term), bool>,
    /// Steps that the caller has yet to pay for.
    pub work: u64,
}

impl Order {
    /// Symbols that `order` does not list are the lowest, and weigh 1.
    pub fn new(bank: &Bank, order: &TermOrder) -> Self {
        let mut ranks: Vec<usize> = (0..bank.symbol_count()).collect();
        let mut weights = vec![1; bank.symbol_count()];
        for (rank, &(symbol, weight)) in zip(bank.symbol_count().., &order.symbols) {
            ranks[symbol.index()] = rank;
            weights[symbol.index()] = weight;
        }
        let TermOrder { kind, predicates_first, .. } = *order;
        Self { kind, predicates_first, ranks, weights, remembered: FxHashMap::default(), work: 0 }
    }

    /// Whether every ground instance of `s` is greater than that of `t`.
    pub fn greater(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        self.work += 3;
        if s == t || bank.is_variable(s) {
            return false;
        }
        deep(|| match self.kind {
            OrderKind::Kbo => self.knuth_bendix(bank, s, t),
            OrderKind::Lpo => self.path(bank, s, t),
        })
    }

    pub fn is_at_most(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        s == t || self.greater(bank, t, s)
    }

    pub fn greater_literal(&mut self, bank: &Bank, a: Literal, b: Literal) -> bool {
        let (s, t) = (a.atom(), b.atom());
        match (sides(bank, a), sides(bank, b)) {
            (Some(left), Some(right)) => {
                let copies = |literal: Literal| if literal.is_positive() { 1 } else { 2 };
                self.greater_multiset(bank, left.repeat(copies(a)), right.repeat(copies(b)))
            }
            (Some(_), None) => false,
            (None, Some(_)) => true,
            (None, None) if s == t => !a.is_positive() && b.is_positive(),
            (None, None) if self.predicates_first && bank.head(s) != bank.head(t) => {
                self.rank(bank, s) > self.rank(bank, t)
            }
            (None, None) => self.greater(bank, s, t),
        }
    }

    fn greater_multiset(&mut self, bank: &Bank, mut left: Vec<Term>, mut right: Vec<Term>) -> bool {
        right.retain(|t| left.iter().position(|s| s == t).map(|at| left.remove(at)).is_none());
        !left.is_empty() && right.iter().all(|&t| left.iter().any(|&s| self.greater(bank, s, t)))
    }

    /// `None` for a variable.
    fn rank(&self, bank: &Bank, term: Term) -> Option<usize> {
        let Head::Symbol(symbol) = bank.head(term) else { return None };
        Some(self.ranks[symbol.index()])
    }

    fn knuth_bendix(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        let mut surplus: FxHashMap<Term, i64> = FxHashMap::default();
        let mut weight = 0;
        let mut pending = vec![(s, 1), (t, -1)];
        while let Some((term, sign)) = pending.pop() {
            self.work += 1;
            if let Head::Symbol(symbol) = bank.head(term) {
                weight += sign * i64::from(self.weights[symbol.index()]);
                pending.extend(bank.args(term).iter().map(|&arg| (arg, sign)));
            } else {
                weight += sign;
                *surplus.entry(term).or_default() += sign;
            }
        }
        surplus.values().all(|&count| count >= 0)
            && (weight > 0 || weight == 0 && self.is_lexically_greater(bank, s, t))
    }

    fn path(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        if let Some(&answer) = self.remembered.get(&(s, t)) {
            return answer;
        }
        let answer = bank.args(s).iter().any(|&arg| self.is_at_most(bank, t, arg))
            || self.is_lexically_greater(bank, s, t)
                && bank.args(t).iter().all(|&arg| self.greater(bank, s, arg));
        if self.remembered.len() == MAX_REMEMBERED {
            self.remembered.clear();
        }
        self.remembered.insert((s, t), answer);
        answer
    }

    /// By the heads, and then by the first arguments that differ.
    fn is_lexically_greater(&mut self, bank: &Bank, s: Term, t: Term) -> bool {
        let (Some(left), Some(right)) = (self.rank(bank, s), self.rank(bank, t)) else {
            return false;
        };
        if left != right {
            return left > right;
        }
        let difference = zip(bank.args(s), bank.args(t)).find(|(s, t)| s != t);
        difference.is_some_and(|(&s, &t)| self.greater(bank, s, t))
    }
}
