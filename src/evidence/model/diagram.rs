//! Multi-valued decision diagrams: functions from tuples of elements to elements.
//!
//! A branch tests one variable, called its *level*, and has edges for some values and a default
//! for the rest. Levels grow from the root to the leaves. Branches are shared, and the default is
//! always the commonest child, so equal functions have one node and every leaf can be reached.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::runtime::deep;

/// An even number is twice the value of a leaf. An odd one names a branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DiagramNode(u32);

impl DiagramNode {
    pub const FALSE: Self = Self::leaf(0);
    pub const TRUE: Self = Self::leaf(1);

    pub const fn leaf(value: u32) -> Self {
        Self(value << 1)
    }

    pub fn value(self) -> Option<u32> {
        (self.0 & 1 == 0).then_some(self.0 >> 1)
    }
}

/// Children by value, in increasing order of value.
pub type Edges = SmallVec<[(u32, DiagramNode); 8]>;

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub level: u32,
    /// The number of values of the variable.
    pub size: u32,
    pub default: DiagramNode,
    /// The greatest level at or below this branch.
    pub deepest: u32,
    first_edge: u32,
    edge_count: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Diagrams {
    branches: Vec<Branch>,
    edges: Vec<(u32, DiagramNode)>,
    unique: HashTable<(u64, DiagramNode)>,
    variables: FxHashSet<DiagramNode>,
}

impl Diagrams {
    pub fn len(&self) -> usize {
        self.branches.len() + self.edges.len()
    }

    pub fn get(&self, node: DiagramNode) -> Option<Branch> {
        node.value().is_none().then(|| self.branches[node.0 as usize >> 1])
    }

    pub fn edges(&self, branch: Branch) -> &[(u32, DiagramNode)] {
        &self.edges[branch.first_edge as usize..][..branch.edge_count as usize]
    }

    /// The default and then the other children, with repeats.
    pub fn children(&self, branch: Branch) -> impl Iterator<Item = DiagramNode> {
        [branch.default].into_iter().chain(self.edges(branch).iter().map(|edge| edge.1))
    }

    /// Each child but the default, with the values that lead to it, in order of its first value.
    pub fn cases(&self, branch: Branch) -> Vec<(Vec<u32>, DiagramNode)> {
        let mut edges = self.edges(branch).to_vec();
        edges.sort_by_key(|edge| edge.1);
        let case = |run: &[(u32, DiagramNode)]| (run.iter().map(|edge| edge.0).collect(), run[0].1);
        let mut cases: Vec<_> = edges.chunk_by(|a, b| a.1 == b.1).map(case).collect();
        cases.sort_unstable();
        cases
    }

    /// The node with the variable at `level`, which is not below the node's own, set to `value`.
    pub fn child(&self, node: DiagramNode, level: u32, value: u32) -> DiagramNode {
        match self.get(node) {
            Some(branch) if branch.level == level => {
                let edges = self.edges(branch);
                let found = edges.binary_search_by_key(&value, |edge| edge.0);
                found.map_or(branch.default, |index| edges[index].1)
            }
            _ => node,
        }
    }

    pub fn variable(&mut self, level: u32, size: u32) -> DiagramNode {
        let edges = (0..size).map(|value| (value, DiagramNode::leaf(value))).collect();
        let node = self.branch(level, size, DiagramNode::FALSE, edges);
        self.variables.insert(node);
        node
    }

    /// The branch of a node that [`Self::variable`] has made.
    pub fn as_variable(&self, node: DiagramNode) -> Option<Branch> {
        self.get(node).filter(|_| self.variables.contains(&node))
    }

    pub fn branch(
        &mut self,
        level: u32,
        size: u32,
        mut default: DiagramNode,
        mut edges: Edges,
    ) -> DiagramNode {
        edges.retain(|edge| edge.1 != default);
        if 2 * edges.len() >= size as usize {
            let mut all: Edges = (0..size).map(|value| (value, default)).collect();
            edges.iter().for_each(|&edge| all[edge.0 as usize] = edge);
            default = commonest(&all);
            all.retain(|edge| edge.1 != default);
            edges = all;
        }
        if edges.is_empty() {
            return default;
        }
        let hash = FxBuildHasher.hash_one((level, default, &edges[..]));
        let same = |&(other, node): &(u64, DiagramNode)| {
            let branch = self.branches[node.0 as usize >> 1];
            (other, branch.level, branch.size, branch.default) == (hash, level, size, default)
                && self.edges(branch) == &edges[..]
        };
        if let Some(&(_, node)) = self.unique.find(hash, same) {
            return node;
        }
        let children = edges.iter().map(|edge| edge.1).chain([default]);
        let deepest =
            children.filter_map(|child| self.get(child)).fold(level, |a, b| b.deepest.max(a));
        let node = DiagramNode((self.branches.len() as u32) << 1 | 1);
        let (first_edge, edge_count) = (self.edges.len() as u32, edges.len() as u32);
        self.branches.push(Branch { level, size, default, deepest, first_edge, edge_count });
        self.edges.extend(edges);
        self.unique.insert_unique(hash, (hash, node), |entry| entry.0);
        node
    }

    /// The values that the function takes, in increasing order.
    pub fn values(&self, root: DiagramNode) -> Vec<u32> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        let mut values = Vec::new();
        while let Some(node) = pending.pop() {
            match self.get(node) {
                None => values.extend(node.value()),
                Some(branch) if seen.insert(node) => pending.extend(self.children(branch)),
                Some(_) => {}
            }
        }
        values.sort_unstable();
        values.dedup();
        values
    }

    /// The length of the diagram's text, in which a child appears once for each case.
    pub fn text_length(&self, root: DiagramNode) -> u64 {
        let mut counts: Vec<u64> = Vec::with_capacity(self.branches.len());
        let count = |counts: &[u64], node: DiagramNode| {
            node.value().map_or_else(|| counts[node.0 as usize >> 1], |_| 1)
        };
        for &branch in &self.branches {
            let children =
                self.cases(branch).into_iter().map(|case| case.1).chain([branch.default]);
            let below = children.map(|child| count(&counts, child));
            counts.push(below.fold(branch.edge_count.into(), u64::saturating_add));
        }
        count(&counts, root)
    }

    /// Copies a diagram from another store. Where `sizes` gives a level more values than it had,
    /// the new ones act as 0 does.
    pub fn import(
        &mut self,
        from: &Self,
        node: DiagramNode,
        sizes: &[u32],
        done: &mut FxHashMap<DiagramNode, DiagramNode>,
    ) -> DiagramNode {
        let Some(branch) = from.get(node) else { return node };
        if let Some(&copy) = done.get(&node) {
            return copy;
        }
        let (level, size) = (branch.level, sizes[branch.level as usize]);
        let (mut default, mut edges) = (branch.default, Edges::from_slice(from.edges(branch)));
        if size > branch.size && edges[0].0 == 0 {
            default = edges[0].1;
            edges = (0..branch.size).map(|value| (value, from.child(node, level, value))).collect();
        }
        for edge in &mut edges {
            edge.1 = deep(|| self.import(from, edge.1, sizes, done));
        }
        let default = deep(|| self.import(from, default, sizes, done));
        let copy = self.branch(level, size, default, edges);
        done.insert(node, copy);
        copy
    }
}

fn commonest(edges: &[(u32, DiagramNode)]) -> DiagramNode {
    let mut children: SmallVec<[DiagramNode; 16]> = edges.iter().map(|edge| edge.1).collect();
    children.sort_unstable();
    children.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len()).expect("no sort is empty")[0]
}
