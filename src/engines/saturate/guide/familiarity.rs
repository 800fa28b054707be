//! Which parts of a clause have been seen before: in the goal, the input or the active clauses.
//!
//! Parts are remembered by hash, without their variables' names. A collision only blurs a feature.

use crate::engines::saturate::flat::Cell;
use crate::learn::network::{ratio, scale};

pub const IN_INPUT: u8 = 1;
pub const IN_GOAL: u8 = 2;
pub const IN_ACTIVE: u8 = 4;

const TABLE_BITS: u32 = 17;
const MIX: u32 = 0x9e37_79b1;

#[derive(Clone, Copy)]
enum Part {
    /// A symbol with its parent and its place there.
    Pair,
    /// A term with arguments.
    Term {
        size: usize,
    },
    Atom,
}

pub struct Familiarity {
    marks: Vec<u8>,
    open: Vec<Open>,
}

/// A term whose end has not been reached yet.
struct Open {
    start: usize,
    end: usize,
    /// Of its head and its arguments so far.
    hash: u32,
    /// Of its head and the place of its next argument.
    place: u32,
}

impl Familiarity {
    pub fn new() -> Self {
        Self { marks: vec![0; 1 << TABLE_BITS], open: Vec::new() }
    }

    pub fn mark(&mut self, clause: &[Cell], mark: u8) {
        for_each_part(clause, &mut self.open, |_, slot| self.marks[slot] |= mark);
    }

    pub fn features(&mut self, clause: &[Cell]) -> [f32; 11] {
        // For pairs, terms and atoms: how many there are, are in the goal, and are new.
        let [mut all, mut in_goal, mut novel] = [[0; 3]; 3];
        let (mut largest_in_goal, mut repeated, mut seen) = (0, 0, [0u64; 4]);
        let depth = for_each_part(clause, &mut self.open, |part, slot| {
            let marks = self.marks[slot];
            let (kind, known) = match part {
                Part::Pair => (0, IN_INPUT),
                Part::Term { size } => {
                    let (word, bit) = (&mut seen[slot / 64 % 4], 1 << (slot % 64));
                    repeated += if *word & bit != 0 { size } else { 0 };
                    *word |= bit;
                    largest_in_goal =
                        largest_in_goal.max(if marks & IN_GOAL != 0 { size } else { 0 });
                    (1, IN_INPUT | IN_ACTIVE)
                }
                Part::Atom => (2, IN_INPUT | IN_ACTIVE),
            };
            all[kind] += 1;
            in_goal[kind] += usize::from(marks & IN_GOAL != 0);
            novel[kind] += usize::from(marks & known == 0);
        });
        [
            ratio(in_goal[0], all[0]),
            scale(all[0] - in_goal[0]),
            scale(novel[0]),
            ratio(in_goal[1], all[1]),
            scale(all[1] - in_goal[1]),
            scale(novel[1]),
            scale(in_goal[2]),
            scale(novel[2]),
            scale(largest_in_goal),
            scale(repeated),
            scale(depth),
        ]
    }
}

/// Visits each part with its slot in the table, and returns the depth of the clause.
fn for_each_part(
    clause: &[Cell],
    open: &mut Vec<Open>,
    mut visit: impl FnMut(Part, usize),
) -> usize {
    let slot = |hash: u32| (hash.wrapping_mul(MIX) >> (32 - TABLE_BITS)) as usize;
    let mut depth = 0;
    for (at, cell) in clause.iter().enumerate() {
        let symbol = if cell.is_variable() { 0 } else { cell.code() / 2 };
        if let Some(parent) = open.last_mut() {
            if symbol != 0 {
                visit(Part::Pair, slot(parent.place ^ symbol));
            }
            parent.place = parent.place.wrapping_add(1 << 20);
        }
        let mut hash = symbol.wrapping_mul(MIX);
        if cell.size() > 1 {
            open.push(Open { start: at, end: at + cell.size(), hash, place: hash });
            depth = depth.max(open.len());
            continue;
        }
        while let Some(parent) = open.last_mut() {
            parent.hash = (parent.hash.rotate_left(13) ^ hash).wrapping_mul(MIX);
            if parent.end > at + 1 {
                break;
            }
            let size = parent.end - parent.start;
            hash = parent.hash;
            open.pop();
            visit(if open.is_empty() { Part::Atom } else { Part::Term { size } }, slot(hash));
        }
    }
    depth
}
