//! What a formula has in common with the goal: symbols, pairs of symbols, and whole terms.
//!
//! Parts are compared by hash, without their variables' names, and a rare part weighs more than a
//! common one. A collision only blurs a feature.

use super::sine::SineIndex;
use crate::learn::network::log2;
use crate::logic::{Bank, Head, Problem, Role, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// The rest of a larger formula is not looked at.
const MAX_NODES: usize = 2000;
const MIX: u32 = 0x9e37_79b1;

#[derive(Clone, Copy)]
enum Kind {
    Symbol,
    /// A symbol with its parent and its place there.
    Pair,
    Term,
    /// A symbol of an atom that the formula concludes.
    Conclusion,
    /// A symbol of an atom that the formula assumes.
    Condition,
}

const KINDS: usize = 5;
/// Five measures for each kind of part.
pub const OVERLAP_FEATURES: usize = 5 * KINDS;

/// What is known of the parts with one hash.
#[derive(Clone, Copy, Default)]
struct Entry {
    formulas: u32,
    in_goal: bool,
}

pub struct Overlap {
    /// The parts of each input, as indexes into the table.
    parts: Vec<Box<[u32]>>,
    /// A power of two of entries for each kind, one kind after the other.
    table: Vec<Entry>,
    goal_weights: [f32; KINDS],
}

impl Overlap {
    pub fn new(problem: &Problem, sine: &SineIndex, budget: &Budget) -> Result<Self, Stop> {
        let bank = &*problem.bank;
        let bits = (2 * bank.term_count()).next_power_of_two().ilog2().clamp(10, 20);
        let mut walk = Walk { bank, sine, bits, parts: Vec::new(), nodes: 0 };
        let mut table = vec![Entry::default(); KINDS << bits];
        let mut parts = Vec::with_capacity(problem.inputs.len());
        for (index, input) in problem.inputs.iter().enumerate() {
            super::poll(index, budget)?;
            let positive = input.role != Role::NegatedConjecture;
            walk.nodes = 0;
            walk.visit(input.formula, [positive, !positive]);
            walk.parts.sort_unstable();
            walk.parts.dedup();
            for &part in &walk.parts {
                table[part as usize].formulas += 1;
                table[part as usize].in_goal |= input.role.is_goal();
            }
            parts.push(walk.parts.drain(..).collect());
        }
        let mut overlap = Self { parts, table, goal_weights: [0.0; KINDS] };
        for (part, entry) in overlap.table.iter().enumerate() {
            if entry.in_goal && entry.formulas > 1 {
                overlap.goal_weights[part >> bits] += overlap.weight(*entry);
            }
        }
        Ok(overlap)
    }

    fn weight(&self, entry: Entry) -> f32 {
        log2((1 + self.parts.len()) as f32 / entry.formulas as f32)
    }

    pub fn features(&self, input: usize) -> [f32; OVERLAP_FEATURES] {
        // By kind, for the parts outside the goal and those in it: the total weight and the greatest.
        let (mut total, mut greatest) = ([[0.0; 2]; KINDS], [[0f32; 2]; KINDS]);
        let bits = (self.table.len() / KINDS).ilog2();
        for &part in &self.parts[input] {
            let entry = self.table[part as usize];
            let (kind, side) = (part as usize >> bits, usize::from(entry.in_goal));
            total[kind][side] += self.weight(entry);
            greatest[kind][side] = greatest[kind][side].max(self.weight(entry));
        }
        let by_kind: [_; KINDS] = std::array::from_fn(|kind| {
            let [foreign, shared] = total[kind];
            [
                shared / (shared + foreign + 0.1),
                shared / (self.goal_weights[kind].max(shared) + 0.1),
                log2(1.0 + foreign) / 4.0,
                greatest[kind][0] / 8.0,
                greatest[kind][1] / 8.0,
            ]
        });
        by_kind.as_flattened().try_into().expect("five for each kind")
    }
}

/// Collects the parts of one formula.
struct Walk<'a> {
    bank: &'a Bank,
    sine: &'a SineIndex,
    bits: u32,
    parts: Vec<u32>,
    nodes: usize,
}

impl Walk<'_> {
    /// `signs` says whether the node is concluded and whether it is assumed. The result is its hash.
    fn visit(&mut self, node: Term, signs: [bool; 2]) -> u32 {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return 0;
        }
        let (head, own) = (self.bank.head(node), self.code(node));
        let mut hash = own.wrapping_mul(MIX);
        for (place, &arg) in (0..).zip(self.bank.args(node)) {
            let signs = match head {
                Head::Not => [signs[1], signs[0]],
                Head::Implies if place == 0 => [signs[1], signs[0]],
                Head::Iff => [true; 2],
                Head::Implies | Head::And | Head::Or | Head::Forall | Head::Exists => signs,
                Head::Symbol(_) | Head::Equal | Head::Variable(_) | Head::True | Head::False => {
                    signs
                }
            };
            let place = if head == Head::Equal { 0 } else { place };
            hash = (hash.rotate_left(13) ^ deep(|| self.visit(arg, signs))).wrapping_mul(MIX);
            if own != 0 && self.code(arg) != 0 {
                self.add(
                    Kind::Pair,
                    own.wrapping_mul(MIX).wrapping_add(place << 20) ^ self.code(arg),
                );
            }
        }
        if own != 0 && self.bank.size(node) > 1 {
            self.add(Kind::Term, hash);
        }
        if own > 1 {
            self.add(Kind::Symbol, own);
            for (kind, applies) in [Kind::Conclusion, Kind::Condition].into_iter().zip(signs) {
                if applies {
                    self.add(kind, own);
                }
            }
        }
        hash
    }

    /// 0 for a connective or a variable. A constant of one formula alone counts as a variable, which
    /// it probably was before Skolemisation.
    fn code(&self, node: Term) -> u32 {
        match self.bank.head(node) {
            Head::Symbol(symbol) if self.bank.size(node) == 1 && self.sine.count(symbol) == 1 => 0,
            Head::Symbol(symbol) => 2 + symbol.0,
            Head::Equal => 1,
            Head::Variable(_)
            | Head::True
            | Head::False
            | Head::Not
            | Head::And
            | Head::Or
            | Head::Implies
            | Head::Iff
            | Head::Forall
            | Head::Exists => 0,
        }
    }

    fn add(&mut self, kind: Kind, hash: u32) {
        self.parts.push((kind as u32) << self.bits | hash.wrapping_mul(MIX) >> (32 - self.bits));
    }
}
