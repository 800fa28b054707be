//! The ground solver: CDCL(T) over an e-graph.

mod egraph;
mod theory;

pub use egraph::{EGraph, ENode, IndexTable, Operator, Terms, signature_hash};
pub use theory::{Heuristic, Theories};

use crate::runtime::budget::{Budget, Stop};
use crate::sat::{self, Answer, Lit};

pub struct Solver {
    pub sat: sat::Solver,
    pub theories: Theories,
}

impl Solver {
    pub fn new(config: sat::Config) -> Self {
        Self { sat: sat::Solver::new(config), theories: Theories::default() }
    }

    /// The literal of an atom of the e-graph. Its variable is made when it is first asked for.
    pub fn atom(&mut self, atom: ENode) -> Lit {
        let known = self.theories.variable(atom);
        known.unwrap_or_else(|| self.theories.add_variable(self.sat.new_var(), atom)).lit(true)
    }

    /// Searches on from the current assignment.
    pub fn search(
        &mut self,
        heuristic: &mut impl Heuristic,
        budget: &mut Budget,
    ) -> Result<Answer, Stop> {
        self.theories.graph.register_new_terms();
        self.sat.solve(&mut self.theories.with(heuristic), &[], budget)
    }

    pub fn restart(&mut self, heuristic: &mut impl Heuristic) {
        self.sat.restart(&mut self.theories.with(heuristic));
    }
}
