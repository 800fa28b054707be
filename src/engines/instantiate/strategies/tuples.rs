//! The search for tuples of terms under which no literal of a clause is true.
//!
//! Tuples come in stages: by their latest term, as in the enumeration paper, or by the sum of their
//! terms' positions. Variables are bound one at a time, and a literal is evaluated as soon as its
//! last variable is. One that is true masks every tuple that agrees on the variables bound so far.

use std::ops::ControlFlow;

use crate::engines::instantiate::matching::database::TermDatabase;
use crate::engines::instantiate::options::TupleOrder;
use crate::engines::instantiate::quantifier::{Disjunct, Quantifier, Slot, Subterm};
use crate::runtime::deep;
use crate::smt::ENode;

/// What becomes known when a variable is bound.
#[derive(Default)]
struct Level {
    variable: usize,
    subterms: Vec<Slot>,
    literals: Vec<Disjunct>,
}

/// The order of work for one quantifier. The first level binds nothing: it is the ground part.
pub struct Schedule(Vec<Level>);

impl Schedule {
    /// Binds first the variables of the literals that have few, so that masks come early.
    pub fn new(quantifier: &Quantifier) -> Self {
        let mut literals: Vec<_> = quantifier
            .literals
            .iter()
            .map(|literal| quantifier.variables_of(literal.atom))
            .collect();
        literals.sort_by_key(|variables| variables.count_ones());
        let mut order: Vec<_> = (0..quantifier.arity()).collect();
        order.sort_by_cached_key(|&variable| {
            let bit = quantifier.variables_of(Slot::new(variable));
            literals
                .iter()
                .take(64)
                .position(|variables| variables & bit != 0)
                .unwrap_or(usize::MAX)
        });
        let mut depths = vec![0; quantifier.slot_count()];
        let mut levels = vec![Level::default()];
        for variable in order {
            depths[variable] = levels.len();
            levels.push(Level { variable, ..Level::default() });
        }
        for (slot, subterm) in quantifier.applications() {
            depths[slot.index()] =
                subterm.args.iter().map(|arg| depths[arg.index()]).max().unwrap_or(0);
            levels[depths[slot.index()]].subterms.push(slot);
        }
        for &literal in &quantifier.literals {
            levels[depths[literal.atom.index()]].literals.push(literal);
        }
        Self(levels)
    }
}

/// Why a search did not run to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interruption {
    Enough,
    OutOfTicks,
}

pub struct Search<'a, E> {
    pub database: &'a TermDatabase,
    pub quantifier: &'a Quantifier,
    pub schedule: &'a Schedule,
    /// By variable.
    pub domains: &'a [&'a [ENode]],
    pub order: TupleOrder,
    /// Gives the value of a subterm from those of its arguments, or [`ENode::NONE`].
    pub evaluate: E,
    pub progress: &'a mut Progress,
}

/// What a search has found and may yet spend.
#[derive(Default)]
pub struct Progress {
    /// The stage to start from, and then the one reached.
    pub stage: usize,
    pub wanted: usize,
    pub ticks: u64,
    pub tick_limit: u64,
    /// The tuples, end to end.
    pub found: Vec<ENode>,
    tuple: Vec<ENode>,
    values: Vec<ENode>,
    /// By level: the latest stage that this level and the deeper ones can make up.
    reach: Vec<usize>,
}

impl<E: Fn(&Subterm, &[ENode]) -> ENode> Search<'_, E> {
    pub fn run(&mut self) -> ControlFlow<Interruption> {
        let levels = &self.schedule.0;
        self.progress.tuple.resize(self.quantifier.arity(), ENode::NONE);
        self.progress.values.resize(self.quantifier.slot_count(), ENode::NONE);
        self.progress.ticks += 4 + levels.len() as u64;
        if self.is_masked(&levels[0]) {
            return ControlFlow::Continue(());
        }
        let reach = &mut self.progress.reach;
        reach.clear();
        reach.resize(levels.len() + 1, 0);
        for depth in (1..levels.len()).rev() {
            let last = self.domains[levels[depth].variable].len() - 1;
            reach[depth] = match self.order {
                TupleOrder::Max => reach[depth + 1].max(last),
                TupleOrder::Sum => reach[depth + 1] + last,
            };
        }
        while self.progress.stage <= self.progress.reach[1] {
            self.bind(1, self.progress.stage)?;
            self.progress.stage += 1;
        }
        ControlFlow::Continue(())
    }

    /// Tries the terms for the variable at `depth`. It and the later ones must make up `owed`.
    fn bind(&mut self, depth: usize, remaining: usize) -> ControlFlow<Interruption> {
        let Some(level) = self.schedule.0.get(depth) else { return self.progress.keep_tuple() };
        let (domain, later) = (self.domains[level.variable], self.progress.reach[depth + 1]);
        let (least, most) = match self.order {
            TupleOrder::Max => (if remaining > later { remaining } else { 0 }, self.progress.stage),
            TupleOrder::Sum => (remaining.saturating_sub(later), remaining),
        };
        for (position, &term) in domain.iter().enumerate().take(most + 1).skip(least) {
            if self.progress.ticks > self.progress.tick_limit {
                return ControlFlow::Break(Interruption::OutOfTicks);
            }
            self.progress.tuple[level.variable] = term;
            self.progress.values[level.variable] = self.database.class(term);
            if !self.is_masked(level) {
                let is_reached = self.order == TupleOrder::Sum || position == remaining;
                deep(|| {
                    self.bind(depth + 1, if is_reached { remaining - position } else { remaining })
                })?;
            }
        }
        ControlFlow::Continue(())
    }

    fn is_masked(&mut self, level: &Level) -> bool {
        let values = &mut self.progress.values;
        for &slot in &level.subterms {
            values[slot.index()] = (self.evaluate)(self.quantifier.subterm(slot), values);
        }
        self.progress.ticks += 1 + 2 * level.subterms.len() as u64;
        level.literals.iter().any(|literal| literal.value(values) == Some(true))
    }
}

impl Progress {
    fn keep_tuple(&mut self) -> ControlFlow<Interruption> {
        self.found.extend_from_slice(&self.tuple);
        self.wanted -= 1;
        if self.wanted == 0 {
            ControlFlow::Break(Interruption::Enough)
        } else {
            ControlFlow::Continue(())
        }
    }
}
