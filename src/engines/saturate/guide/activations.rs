//! How often the search has already activated clauses like this one, or children of its parents.
//!
//! These counts let the network avoid a kind of clause that is derived often and leads to no proof. They are
//! kept by hash, and a collision only blurs a feature.

use crate::engines::saturate::clause::ClauseId;
use crate::engines::saturate::flat::{self, Cell};
use crate::learn::network::scale;

const TABLE_BITS: u32 = 14;
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct ActivationCounts {
    counts: Vec<u16>,
}

impl ActivationCounts {
    pub fn new() -> Self {
        Self { counts: vec![0; 1 << TABLE_BITS] }
    }

    pub fn note(&mut self, clause: &[Cell], parents: Option<[ClauseId; 2]>) {
        for slot in similarity_slots(clause)
            .into_iter()
            .chain(parents.into_iter().flatten().map(parent_slot))
        {
            self.counts[slot] = self.counts[slot].saturating_add(1);
        }
    }

    pub fn features(&self, clause: &[Cell], parents: Option<[ClauseId; 2]>) -> [f32; 5] {
        let count = |slot: usize| scale(self.counts[slot].into());
        let [symbols, predicates, tops] = similarity_slots(clause).map(count);
        let [first, second] =
            parents.map_or([0.0; 2], |parents| parents.map(parent_slot).map(count));
        [symbols, predicates, tops, first.min(second), first.max(second)]
    }
}

/// The slots of the clauses with the same set of symbols, with the same predicates, and with the
/// same predicates over the same heads.
fn similarity_slots(clause: &[Cell]) -> [usize; 3] {
    let mix = |hash: u64, code: u32| (hash.rotate_left(29) ^ u64::from(code)).wrapping_mul(MIX);
    let (mut predicates, mut tops) = (0u64, 0u64);
    for literal in flat::literals(clause) {
        let predicate = mix(mix(1, literal[0].code()), 0);
        let heads =
            flat::args(literal).map(|arg| if arg[0].is_variable() { 0 } else { arg[0].code() });
        predicates = predicates.wrapping_add(predicate);
        tops = tops.wrapping_add(heads.fold(!predicate, mix));
    }
    [flat::symbol_bits(clause), predicates, tops].map(slot)
}

fn parent_slot(parent: ClauseId) -> usize {
    slot(!u64::from(parent.0))
}

fn slot(hash: u64) -> usize {
    ((hash ^ hash >> 32).wrapping_mul(MIX) >> (64 - TABLE_BITS)) as usize
}
