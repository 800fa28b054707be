//! Equations that hold in every ground instance although rewriting cannot join them as they stand.

use super::rewrite::Rewriter;
use super::{Draft, Scope, Usable};
use crate::engines::saturate::clause::{Clause, Edit};
use crate::engines::saturate::flat::{self, Cell};
use crate::engines::saturate::options::Options;

/// The cells of `x * (y * z) = y * (x * z)`. Equations up to this size are what joins the others.
const AXIOM_CELLS: usize = 11;
/// Five variables can be ordered in 541 ways.
const MAX_VARIABLES: usize = 5;

/// The symbols that are known to be associative and commutative.
pub struct AcSymbols {
    enabled: bool,
    associative: Vec<u32>,
    commutative: Vec<u32>,
    both: Vec<u32>,
    pub work: u64,
}

impl AcSymbols {
    pub fn new(options: &Options) -> Self {
        Self {
            enabled: options.ac,
            associative: Vec::new(),
            commutative: Vec::new(),
            both: Vec::new(),
            work: 0,
        }
    }

    /// Looks whether a unit equation in canonical form is one of the two laws.
    pub fn notice(&mut self, equation: &[Cell]) {
        let f = equation[1].code();
        if !self.enabled
            || equation[1].is_variable()
            || flat::args(flat::sides(equation).0).count() != 2
        {
            return;
        }
        let reads =
            |codes: &[u32]| equation[1..].iter().map(|cell| cell.code()).eq(codes.iter().copied());
        if reads(&[f, 0, 1, f, 1, 0]) {
            self.commutative.push(f);
        } else if reads(&[f, f, 0, 1, 2, f, 0, f, 1, 2]) {
            self.associative.push(f);
        } else {
            return;
        }
        if self.associative.contains(&f) && self.commutative.contains(&f) && !self.both.contains(&f)
        {
            self.both.push(f);
        }
    }

    /// Whether the clause has a positive equation, larger than the laws, that follows from them.
    pub fn has_tautology(&mut self, clause: &[Cell]) -> bool {
        !self.both.is_empty()
            && flat::literals(clause).any(|literal| {
                literal[0].is_positive_equality() && literal.len() > AXIOM_CELLS && {
                    let (left, right) = flat::sides(literal);
                    left.len() == right.len() && {
                        self.work += literal.len() as u64 / 2;
                        self.hash(left) == self.hash(right)
                    }
                }
            })
    }

    /// A hash that ignores the order and nesting of AC arguments. A collision only drops a clause,
    /// and a search that drops clauses this way claims no saturation.
    fn hash(&self, term: &[Cell]) -> u64 {
        let mix =
            |value: u64| (value ^ value >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(31);
        let head = mix(u64::from(term[0].code()) + 1);
        if !self.both.contains(&term[0].code()) {
            return flat::args(term)
                .fold(head, |hash, arg| mix(hash.wrapping_mul(3) ^ self.hash(arg)));
        }
        let (mut sum, mut at) = (head, 0);
        while at < term.len() {
            if term[at].code() == term[0].code() {
                at += 1;
            } else {
                sum = sum.wrapping_add(self.hash(flat::subterm(term, at)));
                at += term[at].size();
            }
        }
        mix(sum)
    }
}

/// Ground joinability (Martin and Nipkow): the sides meet under every total preorder of the variables.
pub fn on_ground(
    clause: &Clause,
    rewriter: &mut Rewriter,
    usable: Usable,
    scope: &mut Scope,
) -> bool {
    let variables = flat::variable_count(&clause.cells);
    if !(2..=MAX_VARIABLES).contains(&variables) || clause.cells.len() <= AXIOM_CELLS {
        return false;
    }
    let mut draft = Draft::default();
    let mut joins_with = |ranks: &[u32]| {
        draft.clear();

        draft.assumptions.extend_from_slice(&clause.assumptions);
        let ranked =
            |cell: &Cell| ranks.get(cell.index()).map_or(*cell, |&rank| Cell::variable(rank));
        draft.cells.extend(clause.cells.iter().map(ranked));
        joins(&mut draft, rewriter, usable, scope)
    };
    every_preorder(&[], variables, &mut joins_with)
}

/// Connectedness (Bachmair and Dershowitz): a critical pair is redundant if equations, used either
/// way, join its sides through terms that are all below its peak. Such a way is looked for by
/// rewriting as if the variables were in one order or the opposite.
pub fn below_peak(
    pair: &Draft,
    peak: &[Cell],
    rewriter: &mut Rewriter,
    usable: Usable,
    scope: &mut Scope,
) -> bool {
    let last =
        flat::variable_count(peak).max(flat::variable_count(&pair.cells)).saturating_sub(1) as u32;
    [false, true].into_iter().any(|reversed| {
        let renamed = |cell: &Cell| {
            if reversed && cell.is_variable() { Cell::variable(last - cell.code()) } else { *cell }
        };
        let cells = pair.cells.iter().map(renamed).collect();
        let mut draft = Draft { cells, assumptions: pair.assumptions.clone(), ..Draft::default() };
        let mut equation = pair.cells.clone();
        joins(&mut draft, rewriter, usable, scope)
            && draft.edits.iter().all(|edit| {
                let Edit::Rewrite { at, by, reversed } = *edit else { return false };
                flat::rewrite(&mut equation, at.into(), &usable.store[by].cells, reversed).is_some()
                    && flat::args(&equation).all(|side| scope.order.greater(peak, side))
            })
    })
}

/// Whether the sides meet if each variable is taken to be greater than those before it.
fn joins(draft: &mut Draft, rewriter: &mut Rewriter, usable: Usable, scope: &mut Scope) -> bool {
    scope.order.ordered_variables = true;
    let result = rewriter.normalise(draft, usable, scope, true);
    scope.order.ordered_variables = false;
    result.is_ok() && draft.conditions.is_empty() && {
        let (left, right) = flat::sides(&draft.cells);
        flat::same(left, right)
    }
}

/// Whether `test` holds for all ways to extend `ranks` to `count` variables. Strict orders come
/// first, because they are the likeliest to fail.
fn every_preorder(ranks: &[u32], count: usize, test: &mut impl FnMut(&[u32]) -> bool) -> bool {
    if ranks.len() == count {
        return test(ranks);
    }
    let classes = ranks.iter().max().map_or(0, |rank| rank + 1);
    let apart = (0..=classes).map(|rank| (rank, 1));
    apart.chain((0..classes).map(|rank| (rank, 0))).all(|(new, shift)| {
        let mut extended: Vec<u32> =
            ranks.iter().map(|&r| if r >= new { r + shift } else { r }).collect();
        extended.push(new);
        every_preorder(&extended, count, test)
    })
}
