//! From the log to a refutation in small steps, and from there to a [`Derivation`].
//!
//! The log is read backwards from the conflict at level 0, so only what was used appears. Each
//! chain of resolutions is replayed, which finds the fixed literals that it relied on and yields
//! the intermediate clauses at which a long chain is cut.

use rustc_hash::FxHashMap;

use super::log::Source;
use super::{Lit, Solver, Theory};
use crate::evidence::{Derivation, Premise, Rule, StepId};
use crate::logic::{Bank, Literal, Term};
use crate::runtime::deep;

/// A chain is cut once it has this many premises, or as many as its resolvent has literals.
const CHAIN_LENGTH: usize = 24;

#[derive(Clone, Debug)]
pub enum Justification {
    /// The input clause with this tag.
    Input(u32),
    Lemma,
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
    /// The refutation, after `Unsat` without failed assumptions and with [`super::Config::proof`].
    pub fn proof(&mut self, theory: &mut impl Theory) -> Proof {
        let conflict = self.refuted.expect("the clauses were refuted");
        self.log.record_fixed(&self.trail, &self.arena);
        let fixed = self.trail.lits.len() as u32;
        let (lines, clauses, units) = Default::default();
        let resolvent = LitSet { lits: Vec::new(), places: vec![None; self.trail.values.len()] };
        let mut tracer = Tracer { solver: self, theory, lines, clauses, units, resolvent };
        tracer.replay(&[conflict], fixed);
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
            Source::Input { tag } => self.add(lits.to_vec(), Justification::Input(tag)),
            Source::Lemma => self.add(lits.to_vec(), Justification::Lemma),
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
        let id = self.solver.log.fixed_by[position as usize].unwrap_or_else(|| {
            let lemma = self.solver.reason(lit, self.theory);
            self.solver.arena.id(lemma)
        });
        let line = deep(|| self.replay(&[id], position));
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
            Justification::Input(tag) => Some(tag),
            _ => None,
        })
    }

    /// Appends the refutation as kernel steps, and returns the step of `$false`.
    ///
    /// `literal` gives the meaning of a propositional literal. `premise` gives for a tag an instance
    /// of a step from which the tagged clause follows by the kernel rule; it may add steps itself.
    pub fn derive(
        &self,
        bank: &mut Bank,
        derivation: &mut Derivation,
        mut literal: impl FnMut(&mut Bank, Lit) -> Literal,
        mut premise: impl FnMut(&mut Bank, &mut Derivation, u32) -> Premise,
    ) -> StepId {
        let mut steps: Vec<StepId> = Vec::with_capacity(self.lines.len());
        for line in &self.lines {
            let mut literals: Vec<_> = line.lits.iter().map(|&lit| literal(bank, lit)).collect();
            literals.sort_unstable();
            literals.dedup();
            let formula = bank.clause_formula(&literals);
            steps.push(match &line.justification {
                Justification::Input(tag) => {
                    let premise = premise(bank, derivation, *tag);
                    if states(bank, derivation[premise.step].formula, &literals) {
                        premise.step
                    } else {
                        derivation.add(formula, Rule::Inference("instantiation"), [premise])
                    }
                }
                Justification::Lemma => derivation.add(formula, Rule::Inference("congruence"), []),
                Justification::Resolution(lines) => {
                    let premises = lines.iter().map(|&line| steps[line].into());
                    derivation.add(formula, Rule::Inference("unit_propagation"), premises)
                }
            });
        }
        *steps.last().expect("a proof ends in the empty clause")
    }
}

/// Whether the formula is the clause of these sorted literals, in any order.
fn states(bank: &Bank, formula: Term, literals: &[Literal]) -> bool {
    bank.as_clause(formula).is_some_and(|mut own| {
        own.sort_unstable();
        own == literals
    })
}
