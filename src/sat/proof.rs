//! From the log to a refutation in small steps.
//!
//! The log is read backwards from the conflict at level 0, so only what was used appears. Each
//! chain of resolutions is replayed, which finds the fixed literals that it relied on and yields
//! the intermediate clauses at which a long chain is cut.

use rustc_hash::FxHashMap;

use super::arena::ClauseRef;
use super::log::Source;
use super::{Lit, Solver, Theory};
use crate::runtime::deep;

/// A chain is cut once it has this many premises, or as many as its resolvent has literals.
const CHAIN_LENGTH: usize = 24;

#[derive(Clone, Copy, Debug)]
pub enum Leaf {
    /// The input clause with this tag.
    Input(u32),
    /// The theory's lemma with this tag.
    Lemma(u32),
    Assumption,
}

#[derive(Clone, Debug)]
pub enum Justification {
    Leaf(Leaf),
    /// Unit propagation over these earlier lines refutes the negation of the clause.
    Resolution(Vec<usize>),
}

#[derive(Clone, Debug)]
pub struct Line {
    pub lits: Vec<Lit>,
    pub justification: Justification,
}

/// Lines that are all used, the last of which is the empty clause.
pub struct Proof {
    pub lines: Vec<Line>,
}

impl Solver {
    /// The tags of the clauses that took part in conflicts, with [`super::Config::proof`].
    pub fn tags_in_conflicts(&self) -> impl Iterator<Item = u32> {
        self.log.resolved_inputs()
    }

    /// The refutation, after `Unsat` and with [`super::Config::proof`].
    pub fn proof(&mut self, theory: &mut impl Theory) -> Proof {
        self.log.record_fixed(&self.trail, &self.arena);
        let (conflict, failed) = (self.refuted, self.failed.first().copied());
        let fixed = self.trail.lits.len() as u32;
        let mut tracer = Tracer {
            resolvent: LitSet { lits: Vec::new(), places: vec![None; self.trail.values.len()] },
            solver: self,
            theory,
            lines: Vec::new(),
            clauses: FxHashMap::default(),
            units: FxHashMap::default(),
        };
        if let Some(conflict) = conflict {
            tracer.replay(&[conflict], fixed);
        } else {
            let failed = failed.expect("the answer was `Unsat`");
            let denial = tracer.unit(!failed);
            let assumption = tracer.add(vec![failed], Justification::Leaf(Leaf::Assumption));
            tracer.add(Vec::new(), Justification::Resolution(vec![denial, assumption]));
        }
        Proof { lines: tracer.lines }
    }
}

struct Tracer<'a, T> {
    solver: &'a mut Solver,
    theory: &'a mut T,
    lines: Vec<Line>,
    /// The lines of the logged clauses and of the fixed literals that have one.
    clauses: FxHashMap<u32, usize>,
    units: FxHashMap<Lit, usize>,
    /// Empty between chains.
    resolvent: LitSet,
}

struct LitSet {
    lits: Vec<Lit>,
    /// By literal: its index in `lits`.
    places: Vec<Option<u32>>,
}

impl LitSet {
    fn insert(&mut self, lit: Lit) {
        self.places[lit.index()].get_or_insert_with(|| {
            self.lits.push(lit);
            self.lits.len() as u32 - 1
        });
    }

    /// Returns whether it was there.
    fn remove(&mut self, lit: Lit) -> bool {
        let Some(place) = self.places[lit.index()].take() else { return false };
        self.lits.swap_remove(place as usize);
        if let Some(moved) = self.lits.get(place as usize) {
            self.places[moved.index()] = Some(place);
        }
        true
    }

    fn take(&mut self) -> Vec<Lit> {
        self.lits.iter().for_each(|lit| self.places[lit.index()] = None);
        std::mem::take(&mut self.lits)
    }
}

/// A stretch of a chain: the logged clauses and fixed literals that it uses, and where it ends.
#[derive(Default)]
struct Segment {
    clauses: Vec<u32>,
    units: Vec<Lit>,
    resolvent: Vec<Lit>,
}

impl<T: Theory> Tracer<'_, T> {
    fn add(&mut self, lits: Vec<Lit>, justification: Justification) -> usize {
        self.lines.push(Line { lits, justification });
        self.lines.len() - 1
    }

    fn clause(&mut self, id: u32) -> usize {
        if let Some(&line) = self.clauses.get(&id) {
            return line;
        }
        let (source, lits, chain) = self.solver.log.entry(id);
        let line = match source {
            Source::Input { tag } => self.add(lits.to_vec(), Justification::Leaf(Leaf::Input(tag))),
            Source::Lemma { tag } => self.add(lits.to_vec(), Justification::Leaf(Leaf::Lemma(tag))),
            Source::Learned { fixed } => {
                let chain = chain.to_vec();
                deep(|| self.replay(&chain, fixed))
            }
        };
        self.clauses.insert(id, line);
        line
    }

    fn unit(&mut self, lit: Lit) -> usize {
        if let Some(&line) = self.units.get(&lit) {
            return line;
        }
        let position = self.solver.trail.origin(lit).position;
        let logged = self.solver.log.fixed_by.get(position as usize).copied().flatten();
        let id = logged.or_else(|| {
            let reason = self.solver.reason(lit, self.theory);
            (reason != ClauseRef::NONE).then(|| self.solver.arena.id(reason))
        });
        if let Some(logged) = self.solver.log.fixed_by.get_mut(position as usize) {
            // The arena may drop the lemma before the next proof is asked for.
            *logged = id;
        }
        let line = match id {
            Some(id) => deep(|| self.replay(&[id], position)),
            None => self.add(vec![lit], Justification::Leaf(Leaf::Assumption)),
        };
        self.units.insert(lit, line);
        line
    }

    /// Adds the lines of a chain, after those that it needs, and returns the last.
    fn replay(&mut self, chain: &[u32], fixed: u32) -> usize {
        let mut last = None;
        for Segment { clauses, units, resolvent } in self.segments(chain, fixed) {
            let mut premises = Vec::from_iter(last);
            premises.extend(clauses.into_iter().map(|id| self.clause(id)));
            premises.extend(units.into_iter().map(|lit| self.unit(lit)));
            premises.sort_unstable();
            premises.dedup();
            last = Some(match premises[..] {
                [only] => only,
                _ => self.add(resolvent, Justification::Resolution(premises)),
            });
        }
        last.expect("a chain has a segment")
    }

    /// Resolves the chain in order, and with the first `fixed` literals of the trail.
    fn segments(&mut self, chain: &[u32], fixed: u32) -> Vec<Segment> {
        let (trail, resolvent) = (&self.solver.trail, &mut self.resolvent);
        let (mut segments, mut segment) = (Vec::new(), Segment::default());
        for (index, &id) in chain.iter().enumerate() {
            if segment.clauses.len() + segment.units.len() >= CHAIN_LENGTH.max(resolvent.lits.len())
            {
                segment.resolvent = resolvent.lits.clone();
                segments.push(std::mem::take(&mut segment));
            }
            let lits = self.solver.log.entry(id).1;
            let pivot = lits.iter().copied().find(|&lit| resolvent.remove(!lit));
            if index > 0 && pivot.is_none() {
                // Minimisation explored this clause for a literal that it then had to keep.
                continue;
            }
            segment.clauses.push(id);
            for &lit in lits {
                if trail.is_false(lit) && trail.origin(lit).position < fixed {
                    segment.units.push(!lit);
                } else if Some(lit) != pivot {
                    resolvent.insert(lit);
                }
            }
        }
        segments.push(Segment { resolvent: resolvent.take(), ..segment });
        segments
    }
}

impl Proof {
    /// The tags of the input clauses that were used.
    pub fn tags(&self) -> impl Iterator<Item = u32> {
        self.lines.iter().filter_map(|line| match line.justification {
            Justification::Leaf(Leaf::Input(tag)) => Some(tag),
            _ => None,
        })
    }
}
