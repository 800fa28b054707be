//! Deleting clauses, and compacting the arena afterwards.
//!
//! Learned clauses fall into three tiers by glue. The first stays for good, the second survives
//! two reductions without being used, and the third one.

use std::cmp::Reverse;

use super::arena::{ClauseRef, Kind};
use super::{Lit, Solver};

const TIER_ONE: u8 = 2;
pub const TIER_TWO: u8 = 6;

impl Solver {
    /// Deletes the worse three quarters of the idle learned clauses.
    pub(super) fn reduce(&mut self) {
        let held = self.held_clauses();
        let (mut idle, mut clause) = (Vec::new(), self.arena.settled);
        while clause < self.arena.end() {
            let marks = self.arena.marks(clause);
            if marks.kind == Kind::Learned && marks.glue > TIER_ONE {
                if marks.used > 0 {
                    self.arena.mark(clause, |marks| marks.used -= 1);
                } else if held.binary_search(&clause).is_err() {
                    idle.push((Reverse((marks.glue, self.arena.size(clause))), clause));
                }
            }
            clause = self.arena.after(clause);
        }
        idle.sort_unstable();
        for &(_, clause) in &idle[..idle.len() * 3 / 4] {
            self.arena.mark(clause, |marks| marks.kind = Kind::Garbage);
        }
        // Sweeping the input clauses is worth it only once many of them have become true.
        let fixed = self.trail.end_of(0);
        if fixed > self.arena.fixed_when_swept + self.trail.origins.len() / 50 {
            self.arena.fixed_when_swept = fixed;
            self.arena.settled = ClauseRef(0);
        }
        self.collect(&held);
    }

    /// Every place outside the watches that refers to a clause.
    fn for_each_reference(&mut self, mut visit: impl FnMut(&mut ClauseRef)) {
        for lit in &self.trail.lits[self.trail.end_of(0)..] {
            let reason = &mut self.trail.origins[lit.var().index()].reason;
            if reason.is_clause() {
                visit(reason);
            }
        }
        let late = self.late.iter_mut().map(|(_, clause)| clause);
        late.chain(&mut self.pending).chain(&mut self.revisit).for_each(visit);
    }

    /// The clauses that must not go, in order.
    fn held_clauses(&mut self) -> Vec<ClauseRef> {
        self.log.record_fixed(&self.trail, &self.arena);
        let mut held = Vec::new();
        self.for_each_reference(|clause| held.push(*clause));
        held.sort_unstable();
        held.dedup();
        held
    }

    /// Compacts the arena beyond its settled part, without garbage and clauses true at level 0.
    fn collect(&mut self, held: &[ClauseRef]) {
        let first = self.arena.settled;
        self.detach_from(first);
        let mut unwatched = self.pending.clone();
        unwatched.sort_unstable();
        let mut moved = held.to_vec();
        let (mut clause, mut free) = (first, first);
        while clause < self.arena.end() {
            let (next, kind) = (self.arena.after(clause), self.arena.marks(clause).kind);
            let place = held.binary_search(&clause);
            let lits = self.arena.lits(clause);
            self.ticks += 6 + lits.len() as u64 / 4;
            let live = kind != Kind::Garbage && lits.len() > 1;
            if place.is_ok() || live && !lits.iter().any(|&lit| self.trail.is_fixed(lit)) {
                self.arena.words.copy_within(clause.0 as usize..next.0 as usize, free.0 as usize);
                if let Ok(place) = place {
                    moved[place] = free;
                }
                if live && unwatched.binary_search(&clause).is_err() {
                    self.watches.attach(free, &self.arena);
                }
                if kind == Kind::Input && self.arena.settled == free {
                    self.arena.settled = self.arena.after(free);
                }
                free = self.arena.after(free);
            }
            clause = next;
        }
        self.arena.words.truncate(free.0 as usize);
        self.for_each_reference(|clause| {
            *clause = moved[held.binary_search(clause).expect("every reference is held")];
        });
    }

    fn detach_from(&mut self, first: ClauseRef) {
        let mut watched = vec![false; self.trail.values.len()];
        for clause in self.arena.clauses(first) {
            self.arena.lits(clause).iter().take(2).for_each(|lit| watched[lit.index()] = true);
        }
        for index in (0..watched.len()).filter(|&index| watched[index]) {
            self.ticks += 2 + self.watches.detach_from(Lit::new(index), first) as u64 / 4;
        }
    }
}
