//! The interpretation of one symbol.

use rustc_hash::FxHashMap;

use super::diagram::{DiagramNode, Diagrams, Edges};
use crate::runtime::deep;

/// A function or a relation: exceptions over a decision diagram whose levels are the argument
/// positions. Neither part grows with the number of tuples that take a default.
#[derive(Clone, Debug, Default)]
pub struct Table {
    pub(super) diagrams: Diagrams,
    pub(super) root: DiagramNode,
    exceptions: FxHashMap<Box<[u32]>, u32>,
}

impl Table {
    /// The table that has this value everywhere.
    pub fn constant(default: u32) -> Self {
        Self { root: DiagramNode::leaf(default), ..Self::default() }
    }

    pub(super) fn of_diagram(from: &Diagrams, root: DiagramNode, sizes: &[u32]) -> Self {
        let mut diagrams = Diagrams::default();
        let root = diagrams.import(from, root, sizes, &mut FxHashMap::default());
        Self { diagrams, root, ..Self::default() }
    }

    /// The store of the diagram, which is all of a table that is [compiled](Self::compiled).
    pub fn diagrams(&self) -> &Diagrams {
        &self.diagrams
    }

    pub fn root(&self) -> DiagramNode {
        self.root
    }

    pub fn set(&mut self, args: &[u32], value: u32) {
        self.exceptions.insert(args.into(), value);
    }

    pub fn get(&self, args: &[u32]) -> u32 {
        self.exceptions.get(args).copied().unwrap_or_else(|| {
            let step = |node, (level, &arg)| self.diagrams.child(node, level, arg);
            (0..).zip(args).fold(self.root, step).value().expect("each level is an argument")
        })
    }

    /// The same function on arguments below `sizes`, as a diagram alone.
    pub fn compiled(&self, sizes: &[u32]) -> Self {
        let within = |args: &[u32]| args.iter().zip(sizes).all(|(arg, size)| arg < size);
        let rows = self.exceptions.iter().map(|(args, &value)| (&args[..], value));
        let mut rows: Vec<_> = rows.filter(|row| within(row.0)).collect();
        rows.sort_unstable();
        let mut table = Self::of_diagram(&self.diagrams, self.root, sizes);
        table.root = overlay(&mut table.diagrams, table.root, &rows, 0, sizes);
        table
    }

    /// The table over the larger domains `to`, in which each new element acts as 0 does.
    pub fn padded(&self, from: &[u32], to: &[u32]) -> Self {
        let compiled = self.compiled(from);
        Self::of_diagram(&compiled.diagrams, compiled.root, to)
    }

    /// About how many tests and values it takes to print the table.
    pub fn text_length(&self) -> u64 {
        self.diagrams.text_length(self.root).saturating_add(self.exceptions.len() as u64)
    }
}

/// `base` with exceptions, which are sorted and agree on the arguments before `level`.
fn overlay(
    diagrams: &mut Diagrams,
    base: DiagramNode,
    rows: &[(&[u32], u32)],
    level: u32,
    sizes: &[u32],
) -> DiagramNode {
    let Some(&(_, value)) = rows.first() else { return base };
    let Some(&size) = sizes.get(level as usize) else { return DiagramNode::leaf(value) };
    let mut edges = Edges::new();
    for group in rows.chunk_by(|a, b| a.0[level as usize] == b.0[level as usize]) {
        let arg = group[0].0[level as usize];
        let child = diagrams.child(base, level, arg);
        edges.push((arg, deep(|| overlay(diagrams, child, group, level + 1, sizes))));
    }
    if let Some(branch) = diagrams.get(base).filter(|branch| branch.level == level) {
        edges.extend_from_slice(diagrams.edges(branch));
        edges.sort_by_key(|edge| edge.0);
        edges.dedup_by_key(|edge| edge.0);
    }
    diagrams.branch(level, size, diagrams.child(base, level, size), edges)
}
