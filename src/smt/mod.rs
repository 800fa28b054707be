//! The ground solver: CDCL(T) for equality, arithmetic, arrays and datatypes.
//!
//! The [`egraph`] and the linear part of [`arithmetic`] follow the SAT solver's trail, through
//! [`theory`]. All else is clauses: [`axioms`] when [`encode`] first meets a term, and lemmas when
//! the [`final_check`] finds fault with an assignment. Every such clause is an instance of a schema
//! that the checker knows.
//!
//! A client gives either formulas of the bank, or clauses over nodes that it makes itself. Without
//! theories the latter cost nothing beyond congruence closure.

mod arithmetic;
mod arrays;
mod axioms;
mod classes;
mod combination;
mod comparisons;
mod datatypes;
mod egraph;
mod encode;
mod final_check;
mod lemmas;
mod model;
mod obligations;
mod partial;
mod proof;
mod theory;
mod values;

use rustc_hash::FxHashSet;

pub use arithmetic::{Normalizer, Polynomial, embed, is_integer};
pub use egraph::{EGraph, ENode, IndexTable, Operator, Terms, signature_hash};
pub use lemmas::Lemmas;
pub use proof::{Export, Given};
pub use theory::{Heuristic, Theories};

use crate::evidence::values::Functions;
use crate::logic::Bank;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::{self, Answer, Decision, Lit, Trail};
use encode::Encoding;
use lemmas::Clause;
use proof::Origins;

/// The equations that the e-graph proposes may outnumber the other variables by this factor.
const PROPOSALS_PER_VARIABLE: usize = 1;

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub sat: sat::Config,
    /// Whether a decision on a comparison of numbers takes the value that it has in the simplex.
    pub follows_values: bool,
    /// Bounds are propagated along sums of at most this many monomials.
    pub row_limit: usize,
    /// Whether an `ite` is lifted out of its comparisons with constants.
    pub lifts: bool,
    /// Two terms get an equation when this many explanations have joined them by a third; 0 is never.
    pub transitivity: u32,
    /// Whether difference constraints are decided by shortest paths.
    pub differences: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            sat: sat::Config::default(),
            follows_values: true,
            row_limit: 8,
            lifts: true,
            transitivity: 0,
            differences: false,
        }
    }
}

pub struct Solver {
    pub sat: sat::Solver,
    pub theories: Theories,
    encoding: Encoding,
    origins: Origins,
    /// The lemmas of final checks.
    learned: FxHashSet<Clause>,
    final_checks: u64,
    /// The nodes before this one have their terms.
    absorbed: usize,
    /// The nodes that the theories have made for a client that makes its own.
    derived: Vec<ENode>,
    /// How many equations the e-graph has proposed.
    proposed: usize,
}

impl Solver {
    pub fn new(config: Config) -> Self {
        let mut solver = Self {
            sat: sat::Solver::new(config.sat),
            theories: Theories::default(),
            encoding: Encoding::default(),
            origins: Origins::default(),
            learned: FxHashSet::default(),
            final_checks: 0,
            proposed: 0,
            absorbed: 0,
            derived: Vec::new(),
        };
        solver.theories.follows_values = config.follows_values;
        solver.theories.arithmetic.row_limit = config.row_limit;
        solver.theories.graph.transitivity.threshold = config.transitivity;
        solver.theories.arithmetic.uses_differences = config.differences;
        solver.encoding.comparisons.lifts = config.lifts;
        solver
    }

    /// The literal of an atom of the e-graph. Its variable is made when it is first asked for.
    pub fn atom(&mut self, atom: ENode) -> Lit {
        let known = self.theories.variable(atom);
        known.unwrap_or_else(|| self.theories.add_variable(self.sat.new_var(), atom)).lit(true)
    }

    /// Searches on from the current assignment, without a final check.
    pub fn search(
        &mut self,
        heuristic: &mut impl Heuristic,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<Answer, Stop> {
        self.theories.graph.register_new_terms();
        let answer = self.sat.solve(&mut self.theories.with(heuristic), assumptions, budget)?;
        // The simplex gives up silently, so only a search within its budget has found values.
        if answer == Answer::Sat && !self.theories.arithmetic.is_empty() {
            budget.spend(0)?;
        }
        Ok(answer)
    }

    /// A model of the clauses and the assumptions, or `None` if they are contradictory.
    pub fn solve(
        &mut self,
        bank: &mut Bank,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Result<Option<Functions>, Stop> {
        loop {
            self.define(bank, budget)?;
            let mut pause = Pause::default();
            if self.search(&mut pause, assumptions, budget)? == Answer::Unsat {
                return Ok(None);
            }
            if pause.has_paused {
                self.add_proposed_equations(bank);
                continue;
            }
            let nodes: Vec<_> = (2..self.theories.graph.terms.len()).map(ENode::new).collect();
            let mut lemmas = Lemmas::default();
            if let Some(model) = self.final_check(bank, &nodes, &mut lemmas, budget)? {
                return Ok(Some(model));
            }
            if !self.learn(bank, lemmas)? {
                return Err(Stop::Exhausted);
            }
        }
    }

    fn add_proposed_equations(&mut self, bank: &mut Bank) {
        for pair in std::mem::take(&mut self.theories.graph.transitivity.proposals) {
            if self.proposed < PROPOSALS_PER_VARIABLE * (self.sat.variable_count() - self.proposed)
            {
                let [one, other] = pair.map(|node| self.encoding.term(node));
                // An equation of numbers would bring a row of the simplex with it.
                if bank.is_numeric(bank.sort(one)) {
                    continue;
                }
                let (before, equation) =
                    (self.sat.variable_count(), lemmas::equal(bank, one, other));
                self.import(bank, equation.atom());
                self.proposed += self.sat.variable_count() - before;
            }
        }
    }

    pub fn restart(&mut self, heuristic: &mut impl Heuristic) {
        self.sat.restart(&mut self.theories.with(heuristic));
    }

    pub fn counters(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        let own = [
            ("variables", self.sat.variable_count() as u64),
            ("terms", self.theories.graph.terms.len() as u64),
            ("decisions", self.sat.statistics.decisions),
            ("conflicts", self.sat.statistics.conflicts),
            ("final_checks", self.final_checks),
        ];
        own.into_iter().chain(self.theories.arithmetic.counters())
    }
}

/// Interrupts the search at a restart, if the e-graph has proposed equations.
#[derive(Default)]
struct Pause {
    has_paused: bool,
}

impl Heuristic for Pause {
    fn decide(&mut self, theories: &mut Theories, trail: &Trail) -> Decision {
        self.has_paused = trail.level() == 0 && !theories.graph.transitivity.proposals.is_empty();
        if self.has_paused { Decision::Done } else { Decision::Free }
    }
}
