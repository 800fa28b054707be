//! The part of an assignment that matters, and how far each of its terms is from the goal.
//!
//! An atom is *visible* if it justifies a clause of the agenda, and a term if it occurs in a
//! visible atom. The visible literals are the set E of the papers. An instance whose support is not
//! visible was made for another branch of the search, and shows nothing.
//!
//! A node costs as much as the cheapest instance that shows it, and an instance costs more than its
//! support. Costs are worked out anew in each round, because a literal that the solver has merely
//! guessed is costlier than one that it is forced to: most guesses lead nowhere.

use super::Cost;
use super::InstanceId;
use super::agenda::Agenda;
use crate::engines::instantiate::options::{Options, Relevancy};
use crate::sat::Lit;
use crate::smt::EGraph;
use crate::smt::ENode;
use crate::smt::{Solver, Theories};

/// Support may come from a later task. After this many passes over the agenda it is taken as given.
const SUPPORT_PASSES: usize = 4;

/// Costs stop growing here, so that sums of them cannot overflow.
const MAX_COST: Cost = 1 << 22;

#[derive(Clone, Copy, Default)]
struct RelevancyMark {
    round: u32,
    cost: Cost,
}

#[derive(Default)]
pub struct Relevance {
    pub round: u32,
    /// Terms that are always visible.
    pub pinned: Vec<(ENode, Cost)>,
    /// By node: when it was last visible.
    nodes: Vec<RelevancyMark>,
    /// By root: when a member of the class was last visible.
    classes: Vec<RelevancyMark>,
    pending: Vec<ENode>,
    pub ticks: u64,
}

/// The cost of several nodes together: that of the costliest, and a share of the others'.
pub fn joint_cost(costs: impl Iterator<Item = Cost>, options: &Options) -> Cost {
    let (most, sum) =
        costs.map(u64::from).fold((0, 0), |(most, sum), cost| (cost.max(most), sum + cost));
    (most + (sum - most) * u64::from(options.join_cost) / 100).min(MAX_COST.into()) as Cost
}

impl Relevance {
    /// The cost that a node had when it was last visible.
    #[inline]
    pub fn cost(&self, node: ENode) -> Cost {
        self.nodes[node.index()].cost
    }

    fn shows(&self, node: ENode) -> bool {
        self.nodes[node.index()].round == self.round
    }

    /// The visible nodes, in order.
    pub fn visible(&self) -> Vec<ENode> {
        (0..self.nodes.len()).map(ENode::new).filter(|&node| self.shows(node)).collect()
    }

    /// Looks at an assignment that satisfies the agenda. Returns whether some instance was idle.
    pub fn update(&mut self, agenda: &mut Agenda, solver: &Solver, options: &Options) -> bool {
        let graph = &solver.theories.graph;
        self.round += 1;
        self.nodes.resize(graph.terms.len(), RelevancyMark::default());
        self.classes.resize(graph.terms.len(), RelevancyMark::default());
        if self.round == 1 {
            self.pinned.sort_unstable();
            self.pinned.dedup_by_key(|(node, _)| *node);
        }
        for index in 0..self.pinned.len() {
            self.show(graph, self.pinned[index].0, self.pinned[index].1);
        }
        let mut waiting: Vec<_> = agenda.tasks.iter().map(|task| task.instance).collect();
        for pass in 0..=SUPPORT_PASSES {
            let before = waiting.len();
            self.ticks += 3 * before as u64;
            let is_lenient = options.forget == 0 || pass == SUPPORT_PASSES;
            waiting.retain(|&id| !self.justify(agenda, solver, options, id, is_lenient));
            let derived = solver.derived_nodes().iter();
            let has_shown = derived
                .fold(false, |any, &node| any | self.show_derived(&solver.theories, node, options));
            if waiting.is_empty() || waiting.len() == before && !has_shown {
                break;
            }
        }
        !waiting.is_empty()
    }

    /// A term that a theory has made is visible when its class is, or all its arguments are. Returns
    /// whether it has become so.
    fn show_derived(&mut self, theories: &Theories, node: ENode, options: &Options) -> bool {
        self.ticks += 2;
        let graph = &theories.graph;
        if self.shows(node) || theories.variable(node).is_some() && graph.value(node).is_none() {
            return false;
        }
        let marks = graph.terms.args(node).iter().map(|&arg| self.mark(graph, arg));
        let own = self.mark(graph, node);
        if own.round == self.round {
            self.show(graph, node, own.cost);
        } else if marks.len() > 0 && marks.clone().all(|mark| mark.round == self.round) {
            let cost = marks.map(|mark| mark.cost).max().unwrap_or(0);
            self.show(graph, node, (cost + options.step_cost).min(MAX_COST));
        }
        self.shows(node)
    }

    /// The latest mark of a node, or of a term that is equal to it.
    fn mark(&self, graph: &EGraph, node: ENode) -> RelevancyMark {
        let root = graph.root(node);
        let is_represented = !self.shows(node)
            && root > ENode::FALSE
            && self.classes[root.index()].round == self.round;
        if is_represented { self.classes[root.index()] } else { self.nodes[node.index()] }
    }

    /// Shows why an instance holds, unless it lacks its support.
    fn justify(
        &mut self,
        agenda: &mut Agenda,
        solver: &Solver,
        options: &Options,
        id: InstanceId,
        is_lenient: bool,
    ) -> bool {
        let (theories, trail) = (&solver.theories, solver.sat.trail());
        let graph = &theories.graph;
        let instance = &mut agenda.instances.all[id.index()];
        let support = instance.support.iter().map(|&node| self.mark(graph, node));
        if !is_lenient && support.clone().any(|mark| mark.round != self.round) {
            return false;
        }
        let cost = joint_cost(support.map(|mark| mark.cost), options) + instance.surcharge;
        instance.needed = self.round;
        let literals = agenda.instances.literals(id).iter().copied();
        match options.relevancy {
            Relevancy::Justifying => {
                let rank =
                    |&lit: &Lit| (!self.shows(theories.atom(lit)), trail.level_of(lit.var()));
                let best = literals.filter(|&lit| trail.is_true(lit)).min_by_key(rank);
                let best = best.expect("the agenda is satisfied");
                self.show(graph, theories.atom(best), agenda.literal_cost(best, cost, options));
            }
            Relevancy::Assigned => {
                for lit in literals.filter(|&lit| trail.value(lit).is_some()) {
                    self.show(graph, theories.atom(lit), agenda.literal_cost(lit, cost, options));
                }
            }
        }
        true
    }

    fn show(&mut self, graph: &EGraph, node: ENode, cost: Cost) {
        let now = RelevancyMark { round: self.round, cost };
        let improve = |old: &mut RelevancyMark| {
            (old.round != now.round || cost < old.cost).then(|| *old = now).is_some()
        };
        self.pending.push(node);
        while let Some(node) = self.pending.pop() {
            if improve(&mut self.nodes[node.index()]) {
                self.ticks += 2;
                improve(&mut self.classes[graph.root(node).index()]);
                self.pending.extend_from_slice(graph.terms.args(node));
            }
        }
    }
}
