//! The instances that outlive a collection, which frees all others with their terms and matches.

use super::ground::Ground;
use super::{Cost, InstanceId, Support};
use crate::engines::instantiate::quantifier::{Quantifier, Tuple};
use crate::smt::{ENode, Operator};

/// At most one instance in so many survives.
const SHARE: usize = 4;

/// A node here is an index into `terms`.
#[derive(Default, PartialEq)]
pub struct Survivors {
    /// Each comes after its arguments.
    terms: Vec<(Operator, Tuple)>,
    /// Each has its quantifier, its tuple and its cost.
    instances: Vec<(u32, Tuple, Cost)>,
}

impl Survivors {
    /// The cheapest of the instances that took part in conflicts.
    pub fn of(ground: &Ground) -> Self {
        let (instances, terms) = (&ground.agenda.instances, &ground.graph().terms);
        let cost = |id: InstanceId| {
            let instance = &instances.all[id.index()];
            let support = instance.support.iter().map(|&node| ground.relevance.cost(node));
            support.max().unwrap_or(0) + instance.surcharge
        };
        let tags = ground.solver.sat.tags_in_conflicts().map(InstanceId);
        let mut kept: Vec<_> = tags
            .filter(|&id| id.index() < instances.all.len() && !instances.tuple(id).is_empty())
            .map(|id| (cost(id), id))
            .collect();
        kept.sort_unstable();
        kept.dedup();
        kept.truncate(instances.all.len() / SHARE);

        let mut is_needed = vec![false; terms.len()];
        let tuples = kept.iter().flat_map(|&(_, id)| instances.tuple(id));
        tuples.for_each(|node| is_needed[node.index()] = true);
        for node in (0..terms.len()).rev() {
            if is_needed[node] {
                terms.args(ENode::new(node)).iter().for_each(|arg| is_needed[arg.index()] = true);
            }
        }
        let (mut survivors, mut moved) = (Self::default(), vec![ENode::NONE; terms.len()]);
        for node in (0..terms.len()).filter(|&node| is_needed[node]).map(ENode::new) {
            moved[node.index()] = ENode::new(survivors.terms.len());
            survivors.terms.push((terms.operator(node), mapped(terms.args(node), &moved)));
        }
        for (cost, id) in kept {
            let quantifier = instances.all[id.index()].quantifier;
            survivors.instances.push((quantifier, mapped(instances.tuple(id), &moved), cost));
        }
        survivors
    }

    /// Puts them on the agenda for good. They cost half as much as before, since they have mattered.
    pub fn add_to(&self, ground: &mut Ground, quantifiers: &[Quantifier]) {
        let mut nodes = Vec::with_capacity(self.terms.len());
        for (operator, args) in &self.terms {
            nodes.push(ground.solver.theories.graph.terms.make(*operator, &mapped(args, &nodes)));
        }
        for &(index, ref tuple, cost) in &self.instances {
            let tuple = mapped(tuple, &nodes);
            ground.add(index, &quantifiers[index as usize], &tuple, cost / 2, Support::new());
        }
    }
}

fn mapped(nodes: &[ENode], table: &[ENode]) -> Tuple {
    nodes.iter().map(|node| table[node.index()]).collect()
}
