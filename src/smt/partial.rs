//! Theories for a client that makes its own nodes, and is content with partial assignments.
//!
//! Before each search the client has its new nodes absorbed. After it, the client may ask for a
//! review of the nodes that matter to it. No model results: the reviews only help to refute.

use super::{ENode, Lemmas, Solver};
use crate::logic::{Args, Bank};
use crate::runtime::budget::{Budget, Stop};

impl Solver {
    /// Tells the theories of the client's new nodes, and adds the lemmas of a review. Returns whether
    /// any of those is new.
    pub fn absorb(
        &mut self,
        bank: &mut Bank,
        lemmas: Lemmas,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        self.theories.obligations.is_partial = true;
        self.encoding.has_numeric_functions = true;
        let count = self.theories.graph.terms.len();
        for node in (self.absorbed..count).map(ENode::new) {
            let terms = &self.theories.graph.terms;
            let args: Args = terms.args(node).iter().map(|&arg| self.encoding.term(arg)).collect();
            let term = bank.make(terms.operator(node).head(), &args);
            if node <= ENode::FALSE {
                self.import(bank, term);
            } else {
                self.identify(bank, node, term);
            }
            budget.spend(10)?;
        }
        let has_learned = self.learn(bank, lemmas)?;
        self.define(bank, budget)?;
        self.absorbed = self.theories.graph.terms.len();
        self.derived.extend((count..self.absorbed).map(ENode::new));
        Ok(has_learned)
    }

    /// The nodes that the theories have made, in order.
    pub fn derived_nodes(&self) -> &[ENode] {
        &self.derived
    }

    /// What the theories find wrong with the assignment, as far as it is about the relevant nodes.
    /// Those are in order, and closed under subterms.
    pub fn review(
        &mut self,
        bank: &mut Bank,
        relevant: &[ENode],
        budget: &mut Budget,
    ) -> Result<Lemmas, Stop> {
        let mut lemmas = Lemmas::default();
        let relevant = &relevant[relevant.partition_point(|&node| node <= ENode::FALSE)..];
        self.final_check(bank, relevant, &mut lemmas, budget)?;
        Ok(lemmas)
    }
}
