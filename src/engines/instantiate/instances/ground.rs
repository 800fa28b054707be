//! The instances as clauses of the ground solver, which finds an assignment that satisfies the agenda.
//!
//! An instance that has had no support for a while (see [`super::relevancy`]) is forgotten: it
//! leaves the agenda, and only propagates until some strategy asks for it again.

use smallvec::SmallVec;

use super::Cost;
use super::agenda::{Agenda, Task};
use super::relevancy::Relevance;
use super::{InstanceId, Support};
use crate::engines::instantiate::options::Options;
use crate::engines::instantiate::quantifier::{Quantifier, Tuple};
use crate::logic::Sort;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::{Answer, Lit};
use crate::smt::EGraph;
use crate::smt::{Config, Solver};
use crate::smt::{ENode, Operator};

/// After this many backjumps in a round the ground problem is hard, and activities decide.
const AGENDA_BACKJUMPS: u32 = 100;

pub struct Ground {
    pub solver: Solver,
    pub agenda: Agenda,
    pub relevance: Relevance,
    values: Vec<ENode>,
}

impl Ground {
    pub fn new(options: &Options) -> Self {
        Self {
            solver: Solver::new(Config::default()),
            agenda: Agenda::new(options.choose),
            relevance: Relevance::default(),
            values: Vec::new(),
        }
    }

    #[inline]
    pub fn graph(&self) -> &EGraph {
        &self.solver.theories.graph
    }

    /// Whether an instance was made, is on the agenda, and had its support in this round.
    pub fn is_in_force(&self, quantifier: u32, tuple: &[ENode]) -> bool {
        let instances = &self.agenda.instances;
        instances.find(quantifier, tuple).is_some_and(|id| {
            let instance = &instances.all[id.index()];
            instance.is_active && instance.needed == self.relevance.round
        })
    }

    /// The decision level of an atom that has a value.
    pub fn level(&self, atom: ENode) -> u32 {
        let variable = self.solver.theories.variable(atom).expect("every atom has a variable");
        self.solver.sat.trail().level_of(variable)
    }

    /// Puts an instance on the agenda. The assignment stays as it is until the next search.
    pub fn add(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        tuple: &[ENode],
        surcharge: Cost,
        support: Support,
    ) {
        let known = self.agenda.instances.find(index, tuple);
        let id = known.unwrap_or_else(|| self.make_instance(index, quantifier, tuple));
        let instance = &mut self.agenda.instances.all[id.index()];
        (instance.needed, instance.surcharge, instance.support) =
            (self.relevance.round, surcharge, support);
        if !std::mem::replace(&mut instance.is_active, true)
            && let Some(&satisfier) = self.agenda.instances.literals(id).first()
        {
            self.agenda.tasks.push(Task { instance: id, satisfier });
        }
    }

    fn make_instance(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        tuple: &[ENode],
    ) -> InstanceId {
        self.values.clear();
        self.values.extend_from_slice(tuple);
        let mut args = SmallVec::<[ENode; 8]>::new();
        for subterm in quantifier.instance_subterms() {
            args.clear();
            args.extend(subterm.args.iter().map(|arg| self.values[arg.index()]));
            self.values.push(self.solver.theories.graph.terms.make(subterm.operator, &args));
        }
        let literals: SmallVec<[Lit; 8]> = (quantifier.literals.iter())
            .map(|literal| self.literal(self.values[literal.atom.index()], literal.positive))
            .collect();
        let id = self.agenda.instances.add(index, tuple, &literals);
        self.solver.sat.add_clause(&literals, id.0);
        self.solver.theories.graph.ticks +=
            20 + 8 * (quantifier.literal_subterms + literals.len()) as u64;
        id
    }

    /// Makes the ground terms of a quantifier visible for good.
    pub fn pin_terms(&mut self, quantifier: &Quantifier, cost: Cost) {
        self.values.clear();
        self.values.resize(quantifier.slot_count(), ENode::NONE);
        for (slot, subterm) in quantifier.applications().take(quantifier.literal_subterms) {
            let is_literal = || quantifier.literals.iter().any(|literal| literal.atom == slot);
            let is_ready = subterm.args.iter().all(|arg| self.values[arg.index()] != ENode::NONE);
            if is_ready && (subterm.sort != Sort::BOOL || !is_literal()) {
                let args: Tuple = subterm.args.iter().map(|arg| self.values[arg.index()]).collect();
                let node = self.solver.theories.graph.terms.make(subterm.operator, &args);
                self.values[slot.index()] = node;
                self.relevance.pinned.push((node, cost));
            }
        }
    }

    /// Asks the search to make a term equal to one of the `others`, the earlier the better.
    pub fn prefer_equal(&mut self, term: ENode, others: &[ENode]) {
        let equations = others.iter().map(|&other| {
            let equation = self.solver.theories.graph.terms.make(Operator::EQUAL, &[term, other]);
            self.literal(equation, true)
        });
        let equations = equations.collect();
        self.agenda.preferred.push(equations);
        self.solver.theories.graph.ticks += 20 * others.len() as u64;
    }

    fn literal(&mut self, atom: ENode, positive: bool) -> Lit {
        self.solver.atom(atom).var().lit(positive)
    }

    /// Searches for an assignment that satisfies the agenda.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<Answer, Stop> {
        // Preferred decisions outrank the tasks only if they are made first.
        if !self.agenda.preferred.is_empty() {
            self.solver.restart(&mut self.agenda);
        }
        self.agenda.set_variable_count(self.solver.sat.variable_count());
        self.agenda.backjumps_left = AGENDA_BACKJUMPS;
        self.solver.search(&mut self.agenda, &[], budget)
    }

    /// The visible nodes of the assignment just found, in order.
    pub fn visible(&mut self, options: &Options, budget: &mut Budget) -> Vec<ENode> {
        if self.relevance.update(&mut self.agenda, &self.solver, options) {
            self.forget_idle(options.forget);
        }
        budget.charge(std::mem::take(&mut self.relevance.ticks));
        self.relevance.visible()
    }

    /// Takes off the agenda the instances that have had no support for this many rounds.
    fn forget_idle(&mut self, rounds: u32) {
        let Agenda { tasks, instances, .. } = &mut self.agenda;
        tasks.retain(|task| {
            let instance = &mut instances.all[task.instance.index()];
            instance.is_active = self.relevance.round - instance.needed < rounds;
            instance.is_active
        });
        self.agenda.rescan();
    }
}
