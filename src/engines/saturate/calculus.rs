//! The rules of the superposition calculus (Bachmair and Ganzinger), where σ is the unifier:
//!
//! ```text
//! resolution            A ∨ C,  ¬A' ∨ D      ⊢ (C ∨ D)σ
//! superposition         l = r ∨ C,  D[l']    ⊢ (C ∨ D[r])σ       lσ ≰ rσ; every l' in D is replaced
//! factoring             A ∨ A' ∨ C           ⊢ (A ∨ C)σ
//! equality resolution   s ≠ s' ∨ C           ⊢ Cσ
//! equality factoring    s = t ∨ s' = t' ∨ C  ⊢ (t ≠ t' ∨ s' = t' ∨ C)σ       sσ ≰ tσ
//! ```
//!
//! An inference is a few words that name its premises and positions. Its conclusion is a function of
//! those, so it can be put off, and drawn again when the proof is written.

use std::cmp::Ordering::{Equal, Less};
use std::ops::Range;

use super::clause::{Inference, Kind};
use super::flat::{self, Cell, Overflow, literal_of, opposite_side};
use super::order::Order;
use super::unify::Unifier;

#[derive(Default)]
pub struct Calculus {
    pub unifier: Unifier,
    scratch: Vec<Cell>,
}

impl Calculus {
    /// Appends the conclusion to `out`, or returns false if the rule does not apply. A rule with one
    /// premise ignores the second clause.
    pub fn conclude(
        &mut self,
        Inference { kind, first, second }: Inference,
        [left, right]: [&[Cell]; 2],
        order: &mut Order,
        out: &mut Vec<Cell>,
    ) -> Result<bool, Overflow> {
        let (right, shift) = if kind.is_binary() { (right, left.len()) } else { (&[][..], 0) };
        let (a, b) = (usize::from(first.offset), usize::from(second.offset) + shift);
        self.unifier.load(left, right);
        let applies = match kind {
            Kind::Resolution | Kind::Factoring => self.unifier.unify_args(a, b)?,
            Kind::EqualityResolution => self.unifier.unify(a + 1, opposite_side(left, a, a + 1))?,
            Kind::Superposition | Kind::EqualityFactoring => {
                self.unifier.unify(a, b)?
                    && !(first.unoriented && self.is_smaller_side(a, order)?)
                    && !(second.unoriented && self.is_smaller_side(b, order)?)
            }
        };
        if !applies
            || first.needs_maximality_check && self.is_smaller_literal(a, 0..left.len(), order)?
            || second.needs_maximality_check
                && self.is_smaller_literal(b, shift..self.unifier.cells().len(), order)?
        {
            return Ok(false);
        }
        match kind {
            Kind::Resolution => self.emit_all_but([a, b], out)?,
            Kind::Factoring | Kind::EqualityResolution => self.emit_all_but([b, b], out)?,
            Kind::Superposition => self.superpose(a, b, shift, out)?,
            Kind::EqualityFactoring => self.factor_equations(left, a, b, out)?,
        }
        Ok(true)
    }

    /// Right after a superposition into a unit equation, the instance of the side that was rewritten.
    pub fn peak(&mut self, inference: Inference, shift: usize) -> Result<Vec<Cell>, Overflow> {
        let (cells, into) = (self.unifier.cells(), shift + usize::from(inference.second.offset));
        let side = opposite_side(cells, shift, opposite_side(cells, shift, into));
        let mut peak = Vec::new();
        self.unifier.emit(side, &mut peak).map(|()| peak)
    }

    /// Whether the side of an equation that holds `at` has become no greater than the other.
    fn is_smaller_side(&mut self, at: usize, order: &mut Order) -> Result<bool, Overflow> {
        let cells = self.unifier.cells();
        let literal = literal_of(cells, at);
        let other = opposite_side(cells, literal, at);
        let own = opposite_side(cells, literal, other);
        self.scratch.clear();
        self.unifier.emit(own, &mut self.scratch)?;
        self.unifier.emit(other, &mut self.scratch)?;
        let (own, other) = self.scratch.split_at(self.scratch[0].size());
        Ok(matches!(order.compare(own, other), Some(Less | Equal)))
    }

    /// Whether the literal that holds `at` has become smaller than another literal of its premise.
    fn is_smaller_literal(
        &mut self,
        at: usize,
        premise: Range<usize>,
        order: &mut Order,
    ) -> Result<bool, Overflow> {
        let own = literal_of(self.unifier.cells(), at);
        self.scratch.clear();
        self.unifier.emit(own, &mut self.scratch)?;
        let (own_size, mut other) = (self.scratch.len(), premise.start);
        while other < premise.end {
            if other != own {
                self.scratch.truncate(own_size);
                self.unifier.emit(other, &mut self.scratch)?;
                let (own, other) = self.scratch.split_at(own_size);
                if order.compare_literals(own, other) == Some(Less) {
                    return Ok(true);
                }
            }
            other += self.unifier.cells()[other].size();
        }
        Ok(false)
    }

    fn emit_all_but(&mut self, dropped: [usize; 2], out: &mut Vec<Cell>) -> Result<(), Overflow> {
        let mut at = 0;
        while let Some(head) = self.unifier.cells().get(at).copied() {
            if !dropped.contains(&at) {
                self.unifier.emit(at, out)?;
            }
            at += head.size();
        }
        Ok(())
    }

    fn superpose(
        &mut self,
        from: usize,
        into: usize,
        shift: usize,
        out: &mut Vec<Cell>,
    ) -> Result<(), Overflow> {
        let equation = literal_of(self.unifier.cells(), from);
        let replacement = opposite_side(self.unifier.cells(), equation, from);
        let mut at = 0;
        while let Some(head) = self.unifier.cells().get(at).copied() {
            if at >= shift {
                self.unifier.emit_replacing(at, (into, replacement), out)?;
            } else if at != equation {
                self.unifier.emit(at, out)?;
            }
            at += head.size();
        }
        Ok(())
    }

    fn factor_equations(
        &mut self,
        clause: &[Cell],
        a: usize,
        b: usize,
        out: &mut Vec<Cell>,
    ) -> Result<(), Overflow> {
        let (dropped, start) = (literal_of(clause, a), out.len());
        out.push(clause[dropped].negated());
        for side in [a, b] {
            self.unifier.emit(opposite_side(clause, literal_of(clause, side), side), out)?;
        }
        flat::close(out, start)?;
        self.emit_all_but([dropped; 2], out)
    }
}
