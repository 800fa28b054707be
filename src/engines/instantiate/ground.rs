//! The ground solver: it takes instances, and finds an assignment that satisfies its agenda.
//!
//! An instance that has had no support for a while (see [`super::relevancy`]) is forgotten: it
//! leaves the agenda, and only propagates until some strategy asks for it again.

use smallvec::SmallVec;

use super::egraph::EGraph;
use super::instances::{InstanceId, Support};
use super::options::Options;
use super::quantifier::{Quantifier, Tuple};
use super::relevancy::View;
use super::terms::{Cost, Node, Operator};
use super::theory::{Equality, History, Task};
use crate::logic::Sort;
use crate::runtime::budget::{Budget, Stop};
use crate::sat::{Answer, Config, Lit, Solver};

/// After this many backjumps in a round the ground problem is hard, and activities decide.
const PATIENCE: u32 = 100;

pub struct Ground {
    pub solver: Solver,
    pub theory: Equality,
    pub view: View,
    values: Vec<Node>,
}

impl Ground {
    pub fn new(options: &Options) -> Self {
        Self {
            solver: Solver::new(Config::default()),
            theory: Equality::new(options.choose),
            view: View::default(),
            values: Vec::new(),
        }
    }

    #[inline]
    pub fn graph(&self) -> &EGraph {
        &self.theory.graph
    }

    /// Whether an instance was made, is on the agenda, and had its support in this round.
    pub fn is_in_force(&self, quantifier: u32, tuple: &[Node]) -> bool {
        let instances = &self.theory.instances;
        instances.find(quantifier, tuple).is_some_and(|id| {
            let instance = &instances.all[id.index()];
            instance.awake && instance.needed == self.view.round
        })
    }

    /// The decision level of an atom that has a value.
    pub fn level(&self, atom: Node) -> u32 {
        let variable = self.theory.variables[atom.index()].expect("every atom has a variable");
        self.solver.trail().level_of(variable)
    }

    /// Puts an instance on the agenda. The assignment stays as it is until the next search.
    pub fn add(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        tuple: &[Node],
        surcharge: Cost,
        support: Support,
    ) {
        let known = self.theory.instances.find(index, tuple);
        let id = known.unwrap_or_else(|| self.make_instance(index, quantifier, tuple));
        let instance = &mut self.theory.instances.all[id.index()];
        (instance.needed, instance.surcharge, instance.support) =
            (self.view.round, surcharge, support);
        if !std::mem::replace(&mut instance.awake, true)
            && let Some(&satisfier) = self.theory.instances.literals(id).first()
        {
            self.theory.agenda.push(Task { instance: id, satisfier });
        }
    }

    fn make_instance(&mut self, index: u32, quantifier: &Quantifier, tuple: &[Node]) -> InstanceId {
        self.values.clear();
        self.values.extend_from_slice(tuple);
        let mut args = SmallVec::<[Node; 8]>::new();
        for subterm in &quantifier.subterms {
            args.clear();
            args.extend(subterm.args.iter().map(|arg| self.values[arg.index()]));
            self.values.push(self.theory.graph.terms.make(subterm.operator, &args));
        }
        let literals: SmallVec<[Lit; 8]> = (quantifier.literals.iter())
            .map(|literal| self.literal(self.values[literal.atom.index()], literal.positive))
            .collect();
        let id = self.theory.instances.add(index, tuple, &literals);
        self.solver.add_clause(&literals, id.0);
        self.theory.graph.ticks += 20 + 8 * (quantifier.subterms.len() + literals.len()) as u64;
        id
    }

    /// Makes the ground terms of a quantifier visible for good.
    pub fn pin_terms(&mut self, quantifier: &Quantifier, cost: Cost) {
        self.values.clear();
        self.values.resize(quantifier.slot_count(), Node::NONE);
        for (slot, subterm) in quantifier.applications() {
            if subterm.variables == 0 && subterm.sort != Sort::BOOL {
                let args: Tuple = subterm.args.iter().map(|arg| self.values[arg.index()]).collect();
                let node = self.theory.graph.terms.make(subterm.operator, &args);
                self.values[slot.index()] = node;
                self.view.pinned.push((node, cost));
            }
        }
    }

    /// Asks the search to make a term equal to one of the `others`, the earlier the better.
    pub fn wish_equal(&mut self, term: Node, others: &[Node]) {
        let wish = others.iter().map(|&other| {
            let equation = self.theory.graph.terms.make(Operator::EQUAL, &[term, other]);
            self.literal(equation, true)
        });
        let wish = wish.collect();
        self.theory.wishes.push(wish);
        self.theory.graph.ticks += 20 * others.len() as u64;
    }

    fn literal(&mut self, atom: Node, positive: bool) -> Lit {
        self.theory.variables.resize(self.theory.graph.terms.len(), None);
        let variable = self.theory.variables[atom.index()].get_or_insert_with(|| {
            self.theory.atoms.push(atom);
            self.theory.histories.push(History::default());
            self.solver.new_var()
        });
        variable.lit(positive)
    }

    /// Searches for an assignment that satisfies the agenda.
    pub fn solve(&mut self, budget: &mut Budget) -> Result<Answer, Stop> {
        // Wishes outrank the agenda only if they are decided first.
        if !self.theory.wishes.is_empty() {
            self.solver.restart(&mut self.theory);
        }
        self.theory.graph.register_new_terms();
        self.theory.patience = PATIENCE;
        self.solver.solve(&mut self.theory, &[], budget)
    }

    /// The visible nodes of the assignment just found, in order.
    pub fn visible(&mut self, options: &Options, budget: &mut Budget) -> Vec<Node> {
        if self.view.update(&mut self.theory, self.solver.trail(), options) {
            self.forget_idle(options.forget);
        }
        budget.charge(std::mem::take(&mut self.view.ticks));
        self.view.visible()
    }

    /// Takes off the agenda the instances that have had no support for this many rounds.
    fn forget_idle(&mut self, rounds: u32) {
        let Equality { agenda, instances, .. } = &mut self.theory;
        agenda.retain(|task| {
            let instance = &mut instances.all[task.instance.index()];
            instance.awake = self.view.round - instance.needed < rounds;
            instance.awake
        });
        self.theory.rescan_agenda();
    }
}
