//! Simplifications that need no other clause: tautologies, false and repeated literals,
//! destructive equality resolution, and linear arithmetic.

use super::{Draft, Scope, Verdict};
use crate::engines::saturate::calculus::Calculus;
use crate::engines::saturate::clause::{ClauseId, Edit, Inference, Kind, Site};
use crate::engines::saturate::flat::{self, Cell, MAX_CELLS, Overflow, same, sides};
use crate::engines::saturate::options::Options;
use crate::engines::saturate::order::Order;
use crate::engines::saturate::theories::linear::Change;

/// Arithmetic does not follow the term order, so it and rewriting may undo each other for ever.
const MAX_EDITS: usize = 500;

pub struct Tidier {
    calculus: Calculus,
    scratch: Vec<Cell>,
    resolves_terms: bool,
    pub work: u64,
}

impl Tidier {
    pub fn new(options: &Options) -> Self {
        let resolves_terms = options.resolve_definitions;
        Self { calculus: Calculus::default(), scratch: Vec::new(), resolves_terms, work: 0 }
    }

    pub fn tidy(&mut self, draft: &mut Draft, scope: &mut Scope) -> Result<Verdict, Overflow> {
        let mut at = 0;
        let calculates = !scope.signature.arithmetic.is_empty() && !draft.lineage.is_theory_axiom();
        while at < draft.cells.len() {
            if calculates && let Some(verdict) = self.calculate(draft, at, scope)? {
                if verdict == Verdict::Redundant {
                    return Ok(verdict);
                }
                continue;
            }
            let literal = flat::subterm(&draft.cells, at);
            let head = literal[0];
            let mut is_false = false;
            if head.is_equality() {
                let (left, right) = sides(literal);
                if same(left, right) {
                    if head.is_positive() {
                        return Ok(Verdict::Redundant);
                    }
                    is_false = true;
                } else if head.is_positive() {
                    let is_object = |side: &[Cell]| scope.signature.is_distinct_object(side[0]);
                    is_false = literal.len() == 3 && is_object(left) && is_object(right);
                } else if self.binds_variable(left, right, scope) {
                    resolve_at(
                        &mut self.calculus,
                        &draft.cells,
                        at,
                        scope.order,
                        &mut self.scratch,
                    )?;
                    self.work += std::mem::take(&mut self.calculus.unifier.work);
                    std::mem::swap(&mut draft.cells, &mut self.scratch);
                    draft.edits.push(Edit::EqualityResolution { at: at as u16 });
                    at = 0;
                    continue;
                }
            }
            self.work += 1 + at as u64 / 32;
            let twin = flat::literals(&draft.cells[..at]).find(|other| same_atom(other, literal));
            if twin.is_some_and(|twin| twin[0] != head) {
                return Ok(Verdict::Redundant);
            }
            if is_false || twin.is_some() {
                draft.cells.drain(at..at + head.size());
                draft.edits.push(Edit::LiteralRemoval { at: at as u16 });
            } else {
                at += head.size();
            }
        }
        Ok(Verdict::Keep)
    }

    /// Makes one change by linear arithmetic to the literal at `start`, if there is one to make.
    fn calculate(
        &mut self,
        draft: &mut Draft,
        start: usize,
        scope: &Scope,
    ) -> Result<Option<Verdict>, Overflow> {
        let literal = flat::subterm(&draft.cells, start);
        self.work += 4 + 3 * literal.len() as u64;
        let change = |offset| Some((start + offset, scope.signature.simplify(literal, offset)?));
        let Some((at, change)) = (0..literal.len()).find_map(change) else { return Ok(None) };
        match change {
            Change::True => return Ok(Some(Verdict::Redundant)),
            Change::False => drop(draft.cells.drain(flat::span(&draft.cells, at))),
            Change::Into(cells) if draft.cells.len() + cells.len() > MAX_CELLS => {
                return Err(Overflow);
            }
            Change::Into(cells) => flat::replace(&mut draft.cells, at, &cells),
        }
        draft.edits.push(Edit::Arithmetic { at: at as u16 });
        if draft.edits.len() > MAX_EDITS { Err(Overflow) } else { Ok(Some(Verdict::Keep)) }
    }

    /// Whether `left != right` is to be resolved away. Between two variables that is always safe;
    /// with a term it can cost completeness (Waldmann, 2024).
    fn binds_variable(&self, left: &[Cell], right: &[Cell], scope: &mut Scope) -> bool {
        if left[0].is_variable() && right[0].is_variable() {
            return true;
        }
        let binds = |x: &[Cell], t: &[Cell]| x[0].is_variable() && !t.contains(&x[0]);
        let resolves = self.resolves_terms && (binds(left, right) || binds(right, left));
        if resolves {
            scope.completeness.lose();
        }
        resolves
    }
}

/// Puts into `out` the result of equality resolution on the literal at `at`, whose sides unify.
pub fn resolve_at(
    calculus: &mut Calculus,
    clause: &[Cell],
    at: usize,
    order: &mut Order,
    out: &mut Vec<Cell>,
) -> Result<(), Overflow> {
    let site = Site::new(ClauseId(0), at, false);
    let inference = Inference { kind: Kind::EqualityResolution, first: site, second: site };
    out.clear();
    calculus.conclude(inference, [clause; 2], order, out)?.then_some(()).ok_or(Overflow)
}

pub fn same_atom(a: &[Cell], b: &[Cell]) -> bool {
    if a[0] != b[0] && a[0] != b[0].negated() {
        return false;
    }
    same(&a[1..], &b[1..])
        || a[0].is_equality() && same(sides(a).0, sides(b).1) && same(sides(a).1, sides(b).0)
}
