//! Difference logic, by all shortest paths of a small graph.
//!
//! The bound `x - y <= k` is an edge from `x` to `y` of length `k`, and a bound on `x` alone is one
//! on `x - 0`. A literal is implied exactly if there is a path no longer than its edge, so
//! propagation is complete. While every atom is such an edge, this takes the place of the simplex
//! during the search, which is asked for values only at the end.

use crate::sat::{Lit, Trail};

/// The matrix is quadratic in the vertices, and so is the cost of an edge.
const MAX_VERTICES: usize = 256;

/// A length is a bound times this, less 1 if the bound is strict. No path has this many edges.
pub const SCALE: i64 = 1 << 12;
pub const MAX_BOUND: i64 = 1 << 36;
const INFINITE: i64 = i64::MAX / 4;

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub length: i64,
    pub lit: Lit,
}

#[derive(Default)]
pub struct Differences {
    /// Vertex 0 is the number zero.
    vertices: usize,
    /// By pair of vertices. A row has room for [`MAX_VERTICES`].
    distances: Vec<i64>,
    /// By pair: the newest edge of the path, as an index into `asserted`.
    newest: Vec<u32>,
    /// By pair: the literals of its edges, longest first, with their lengths.
    atoms: Vec<Vec<(i64, Lit)>>,
    /// By literal.
    edges: Vec<Option<Edge>>,
    asserted: Vec<Edge>,
    /// The cells that were overwritten, with what they held.
    undo: Vec<(u32, u32, i64)>,
    /// At the start of each level: the lengths of `asserted` and `undo`.
    levels: Vec<(usize, usize)>,
    /// The literals that have been found to be implied.
    pub implied: Vec<Edge>,
    targets: Vec<(usize, i64)>,
    pub ticks: u64,
}

fn cell(from: u32, to: u32) -> usize {
    from as usize * MAX_VERTICES + to as usize
}

impl Differences {
    /// `None` if there is no room.
    pub fn add_vertex(&mut self) -> Option<u32> {
        let vertex = self.vertices.max(1) as u32;
        self.vertices = vertex as usize + 1;
        let cells = MAX_VERTICES * self.vertices;
        self.distances.resize(cells, INFINITE);
        self.newest.resize(cells, 0);
        self.atoms.resize(cells, Vec::new());
        [0, vertex].into_iter().for_each(|vertex| self.distances[cell(vertex, vertex)] = 0);
        (self.vertices < MAX_VERTICES).then_some(vertex)
    }

    pub fn add_edge(&mut self, edge: Edge) {
        self.edges.resize(self.edges.len().max(edge.lit.index() + 1), None);
        self.edges[edge.lit.index()] = Some(edge);
        let atoms = &mut self.atoms[cell(edge.from, edge.to)];
        atoms.insert(atoms.partition_point(|&(it, _)| it > edge.length), (edge.length, edge.lit));
    }

    /// Adds the edge of a true literal, or returns the literals of a negative cycle.
    pub fn assert(&mut self, lit: Lit, trail: &Trail) -> Result<(), Vec<Lit>> {
        let edge @ Edge { from, to, length, .. } = self.edges[lit.index()].expect("it has an edge");
        self.ticks += 1;
        if self.distances[cell(from, to)] <= length {
            return Ok(());
        }
        if self.distances[cell(to, from)] + length < 0 {
            let mut cycle = vec![lit];
            self.path(to, from, |lit| cycle.push(lit));
            return Err(cycle);
        }
        let mut targets = std::mem::take(&mut self.targets);
        let row = |vertex| self.distances[cell(vertex, 0)..][..self.vertices].iter();
        let nearer = row(to).zip(row(from)).enumerate().filter_map(|(target, (&onward, &old))| {
            (onward != INFINITE && onward + length < old).then_some((target, onward + length))
        });
        targets.clear();
        targets.extend(nearer);
        self.ticks += 5 + self.vertices as u64 / 2;
        for source in 0..self.vertices as u32 {
            let before = self.distances[cell(source, from)];
            if before != INFINITE && before + length < self.distances[cell(source, to)] {
                self.ticks += 1 + targets.len() as u64 / 4;
                for &(target, after) in &targets {
                    self.shorten(source, target as u32, before + after, trail);
                }
            }
        }
        self.targets = targets;
        self.asserted.push(edge);
        Ok(())
    }

    #[inline]
    fn shorten(&mut self, from: u32, to: u32, distance: i64, trail: &Trail) {
        let cell = cell(from, to);
        let old = self.distances[cell];
        if distance >= old {
            return;
        }
        self.ticks += 1;
        self.undo.push((cell as u32, self.newest[cell], old));
        (self.distances[cell], self.newest[cell]) = (distance, self.asserted.len() as u32);
        // The clauses between the bounds on one unknown imply the longer edges.
        let atoms = &self.atoms[cell];
        if let Some(&(length, lit)) = atoms[..atoms.partition_point(|it| it.0 >= distance)].last()
            && length < old
            && trail.value(lit).is_none()
        {
            self.implied.push(Edge { from, to, length, lit });
        }
    }

    /// Reports the literals of a shortest path.
    pub fn path(&mut self, from: u32, to: u32, mut report: impl FnMut(Lit)) {
        let mut pending: smallvec::SmallVec<[_; 16]> = smallvec::smallvec![(from, to)];
        while let Some((from, to)) = pending.pop() {
            if from != to {
                let edge = self.asserted[self.newest[cell(from, to)] as usize];
                self.ticks += 2;
                report(edge.lit);
                pending.extend([(from, edge.from), (edge.to, to)]);
            }
        }
    }

    pub fn push(&mut self) {
        self.levels.push((self.asserted.len(), self.undo.len()));
    }

    pub fn backtrack(&mut self, level: u32) {
        let (asserted, undo) = self.levels[level as usize];
        self.levels.truncate(level as usize);
        self.asserted.truncate(asserted);
        self.implied.clear();
        for (cell, newest, distance) in self.undo.drain(undo..).rev() {
            (self.distances[cell as usize], self.newest[cell as usize]) = (distance, newest);
        }
    }
}
