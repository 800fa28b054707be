//! The ground solver: it takes instances, and shows the part of its assignment that matters.
//!
//! An atom is *visible* if it justifies a clause of the agenda, and a term if it occurs in a
//! visible atom. The visible literals are the set E of the papers. An instance whose support is not
//! visible was made for another branch of the search. It shows nothing, and after a while it is
//! forgotten: it leaves the agenda, and only propagates until some strategy asks for it again.

use smallvec::SmallVec;

use super::egraph::EGraph;
use super::instances::{InstanceId, Support};
use super::options::{Options, Relevancy};
use super::quantifier::{Quantifier, Tuple};
use super::terms::{Cost, Node};
use super::theory::{Equality, Task};
use crate::budget::{Budget, Stop};
use crate::logic::Sort;
use crate::sat::{Answer, Config, Lit, Solver};

/// Support may come from a later task. After this many passes over the agenda it is taken as given.
const SUPPORT_PASSES: usize = 4;

pub struct Ground {
    pub solver: Solver,
    pub theory: Equality,
    /// Terms that are always visible.
    pub pinned: Vec<Node>,
    view: View,
    values: Vec<Node>,
}

/// The visible nodes of one round.
#[derive(Default)]
struct View {
    round: u32,
    /// By node: the last round in which it was visible.
    shown: Vec<u32>,
    /// By root: the last round in which a term of the class was visible.
    class_shown: Vec<u32>,
    pending: Vec<Node>,
}

impl View {
    fn shows(&self, node: Node) -> bool {
        self.shown[node.index()] == self.round
    }

    fn supports(&self, graph: &EGraph, node: Node) -> bool {
        let root = graph.root(node);
        self.shows(node) || root > Node::FALSE && self.class_shown[root.index()] == self.round
    }

    fn show(&mut self, graph: &EGraph, node: Node) {
        self.pending.push(node);
        while let Some(node) = self.pending.pop() {
            if !self.shows(node) {
                self.shown[node.index()] = self.round;
                self.class_shown[graph.root(node).index()] = self.round;
                self.pending.extend_from_slice(graph.terms.args(node));
            }
        }
    }
}

impl Ground {
    pub fn new(options: &Options) -> Self {
        Self {
            solver: Solver::new(Config::default()),
            theory: Equality::new(options.choose),
            pinned: Vec::new(),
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

    /// Whether an atom has its value for good.
    pub fn is_fixed(&self, atom: Node) -> bool {
        self.theory.variables[atom.index()]
            .is_some_and(|variable| self.solver.trail().level_of(variable) == 0)
    }

    /// Puts an instance on the agenda. The assignment stays as it is until the next search.
    pub fn add(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        tuple: &[Node],
        cost: Cost,
        support: Support,
    ) {
        let known = self.theory.instances.find(index, tuple);
        let id = known.unwrap_or_else(|| self.make_instance(index, quantifier, tuple, cost));
        let instance = &mut self.theory.instances.all[id.index()];
        (instance.needed, instance.support) = (self.view.round, support);
        if !std::mem::replace(&mut instance.awake, true)
            && let Some(&satisfier) = self.theory.instances.literals(id).first()
        {
            self.theory.agenda.push(Task { instance: id, satisfier });
        }
    }

    fn make_instance(
        &mut self,
        index: u32,
        quantifier: &Quantifier,
        tuple: &[Node],
        cost: Cost,
    ) -> InstanceId {
        self.values.clear();
        self.values.extend_from_slice(tuple);
        let mut args = SmallVec::<[Node; 8]>::new();
        for subterm in &quantifier.subterms {
            args.clear();
            args.extend(subterm.args.iter().map(|arg| self.values[arg.index()]));
            self.values.push(self.theory.graph.terms.make(subterm.operator, &args, cost));
        }
        self.theory.variables.resize(self.theory.graph.terms.len(), None);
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
                let node = self.theory.graph.terms.make(subterm.operator, &args, cost);
                self.values[slot.index()] = node;
                self.pinned.push(node);
            }
        }
    }

    fn literal(&mut self, atom: Node, positive: bool) -> Lit {
        let variable = self.theory.variables[atom.index()].get_or_insert_with(|| {
            self.theory.atoms.push(atom);
            self.theory.phases.push(None);
            self.solver.new_var()
        });
        variable.lit(positive)
    }

    /// Searches for an assignment that satisfies the agenda.
    pub fn solve(&mut self, options: &Options, budget: &mut Budget) -> Result<Answer, Stop> {
        if options.round_restarts {
            self.solver.restart(&mut self.theory);
        }
        self.theory.graph.register_new_terms();
        self.theory.patience = options.patience;
        self.solver.solve(&mut self.theory, &[], budget)
    }

    /// The visible nodes of the assignment just found, in order.
    pub fn visible(&mut self, options: &Options, budget: &mut Budget) -> Vec<Node> {
        let count = self.graph().terms.len();
        self.view.round += 1;
        self.view.shown.resize(count, 0);
        self.view.class_shown.resize(count, 0);
        if self.view.round == 1 {
            self.pinned.sort_unstable();
            self.pinned.dedup();
        }
        for &node in &self.pinned {
            self.view.show(&self.theory.graph, node);
        }
        let mut waiting: Vec<_> = self.theory.agenda.iter().map(|task| task.instance).collect();
        for pass in 0..=SUPPORT_PASSES {
            let before = waiting.len();
            budget.charge(4 * before as u64);
            let is_lenient = options.forget == 0 || pass == SUPPORT_PASSES;
            waiting.retain(|&id| !self.justify(id, options.relevancy, is_lenient));
            if waiting.len() == before {
                break;
            }
        }
        if !waiting.is_empty() {
            self.forget_idle(options.forget);
        }
        (0..count).map(Node::new).filter(|&node| self.view.shows(node)).collect()
    }

    /// Shows why an instance holds, unless it lacks its support.
    fn justify(&mut self, id: InstanceId, relevancy: Relevancy, is_lenient: bool) -> bool {
        let Equality { graph, instances, atoms, .. } = &mut self.theory;
        let (view, trail) = (&mut self.view, self.solver.trail());
        let instance = &mut instances.all[id.index()];
        if !is_lenient && !instance.support.iter().all(|&node| view.supports(graph, node)) {
            return false;
        }
        instance.needed = view.round;
        let atom = |lit: Lit| atoms[lit.var().index()];
        let literals = instances.literals(id).iter().copied();
        match relevancy {
            Relevancy::Justifying => {
                let satisfiers = literals.filter(|&lit| trail.is_true(lit));
                let best = satisfiers
                    .min_by_key(|&lit| (!view.shows(atom(lit)), trail.level_of(lit.var())));
                view.show(graph, atom(best.expect("the agenda is satisfied")));
            }
            Relevancy::Assigned => {
                let assigned = literals.filter(|&lit| trail.value(lit).is_some());
                assigned.for_each(|lit| view.show(graph, atom(lit)));
            }
        }
        true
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
