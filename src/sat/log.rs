//! A record of every clause, which outlives its deletion.
//!
//! The search pays as little as it can: it notes which clauses were resolved, and ignores literals
//! that are false at level 0. The proof recovers their part from the trail.

use super::arena::{Arena, ClauseRef};
use super::{Lit, Trail};

#[derive(Clone, Copy)]
pub enum Source {
    Input {
        tag: u32,
    },
    Lemma {
        tag: u32,
    },
    /// It was resolved when `fixed` literals were at level 0.
    Learned {
        fixed: u32,
    },
}

/// The ends of an entry's literals and chain. They begin where those of the entry before end.
#[derive(Clone, Copy)]
struct Entry {
    source: Source,
    lits_end: usize,
    chain_end: usize,
}

#[derive(Default)]
pub struct Log {
    enabled: bool,
    entries: Vec<Entry>,
    lits: Vec<Lit>,
    chains: Vec<u32>,
    /// By position on the trail: the clause that fixed the literal, unless the theory did.
    pub fixed_by: Vec<Option<u32>>,
}

impl Log {
    pub fn new(enabled: bool) -> Self {
        Self { enabled, ..Self::default() }
    }

    pub fn input(&mut self, lits: &[Lit], tag: u32) -> u32 {
        self.add(Source::Input { tag }, lits, &[])
    }

    pub fn lemma(&mut self, lits: &[Lit], tag: u32) -> u32 {
        self.add(Source::Lemma { tag }, lits, &[])
    }

    pub fn learned(&mut self, lits: &[Lit], chain: &[u32], fixed: usize) -> u32 {
        self.add(Source::Learned { fixed: fixed as u32 }, lits, chain)
    }

    /// Returns the clause's name, which is 0 for all while the log is off.
    fn add(&mut self, source: Source, lits: &[Lit], chain: &[u32]) -> u32 {
        let id = self.entries.len() as u32;
        if self.enabled {
            self.lits.extend_from_slice(lits);
            self.chains.extend_from_slice(chain);
            let (lits_end, chain_end) = (self.lits.len(), self.chains.len());
            self.entries.push(Entry { source, lits_end, chain_end });
        }
        id
    }

    /// Copies the reasons of level 0, so that the arena can let them go.
    pub fn record_fixed(&mut self, trail: &Trail, arena: &Arena) {
        if self.enabled {
            let news = &trail.lits[self.fixed_by.len()..trail.end_of(0)];
            let reasons = news.iter().map(|&lit| trail.origin(lit).reason);
            let id = |reason: ClauseRef| reason.is_clause().then(|| arena.id(reason));
            self.fixed_by.extend(reasons.map(id));
        }
    }

    /// The tag of each input clause, once for each conflict that it was resolved in.
    pub fn resolved_inputs(&self) -> impl Iterator<Item = u32> {
        self.chains.iter().filter_map(|&id| match self.entries[id as usize].source {
            Source::Input { tag } => Some(tag),
            Source::Lemma { .. } | Source::Learned { .. } => None,
        })
    }

    /// The source, the literals and the chain of a clause.
    pub fn entry(&self, id: u32) -> (Source, &[Lit], &[u32]) {
        let entry = self.entries[id as usize];
        let before = id.checked_sub(1).map(|id| self.entries[id as usize]);
        let (lits, chain) = before.map_or((0, 0), |entry| (entry.lits_end, entry.chain_end));
        (entry.source, &self.lits[lits..entry.lits_end], &self.chains[chain..entry.chain_end])
    }
}
