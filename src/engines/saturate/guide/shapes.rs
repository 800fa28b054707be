//! The sparse features of a clause: hashes of its shape, of its parts' shapes and of its parents'.
//!
//! A *shape* says which positions hold the same symbol or variable, and nothing of their names or of
//! the order of literals. A symbol's *role* is its place in the shape of its smallest axiom. The same
//! lemma of the same theory therefore has the same keys in any problem, so that a learned weight acts
//! as a hint (after Veroff, and the anonymous features of ENIGMA).

use rustc_hash::FxHashMap;

use crate::engines::saturate::clause::{ClauseId, Inference, Source};
use crate::engines::saturate::flat::{self, Cell, FIRST_SYMBOL, VARIABLES};
use crate::engines::saturate::input::Input;
use crate::engines::saturate::signature::FlatSignature;
use crate::learn::sparse::mix;

/// Hashes of different kinds start from different values.
#[derive(Clone, Copy)]
enum Tag {
    Variable = 1,
    Equality,
    Symbol,
    Literal,
    SameAsParent,
    Clause,
    Parent,
}

/// What is known of one cell from the cells above it.
#[derive(Clone, Copy, Default)]
struct Position {
    /// Of the way from the top of the literal.
    path: u64,
    /// Of the cell's role, its parent's, and which argument it is.
    pair: u64,
}

pub struct Shapes {
    /// By code.
    roles: Vec<u64>,
    /// By code: the sum of the paths at which it stands. All are zero between clauses.
    places: Vec<u64>,
    positions: Vec<Position>,
    /// The hash of each clause that has been active.
    of_active: FxHashMap<ClauseId, u64>,
    keys: Vec<u32>,
}

/// The code that stands for both signs of a symbol.
fn unsigned(cell: Cell) -> usize {
    cell.index() & !usize::from(!cell.is_variable())
}

impl Shapes {
    pub fn new(signature: &FlatSignature, inputs: &[Input]) -> Self {
        let mut roles = vec![Tag::Variable as u64; signature.code_count()];
        roles[VARIABLES as usize..FIRST_SYMBOL as usize].fill(Tag::Equality as u64);
        for (code, entry) in signature.entries() {
            roles[code] =
                mix(mix(Tag::Symbol as u64, entry.arity as u64), entry.is_predicate.into());
        }
        let (places, of_active) = (vec![0; roles.len()], FxHashMap::default());
        let mut shapes = Self { roles, places, positions: Vec::new(), of_active, keys: Vec::new() };
        let mut smallest: FxHashMap<usize, (usize, u64)> = FxHashMap::default();
        let is_law = |input: &&Input| {
            !input.lineage.goal && !input.is_lemma && !flat::is_ground(&input.cells)
        };
        for Input { cells, .. } in inputs.iter().filter(is_law) {
            shapes.visit(cells);
            let symbols = cells.iter().filter(|cell| cell.code() >= FIRST_SYMBOL);
            let places: Vec<_> =
                symbols.map(|&cell| (unsigned(cell), shapes.places[unsigned(cell)])).collect();
            let shape = shapes.take_shape(cells);
            for (code, place) in places {
                let candidate = (cells.len(), mix(shape, place));
                let best = smallest.entry(code).or_insert(candidate);
                *best = candidate.min(*best);
            }
        }
        smallest.into_iter().for_each(|(code, (_, role))| shapes.roles[code] = role);
        shapes
    }

    pub fn note_activation(&mut self, id: ClauseId, clause: &[Cell]) {
        let roles = self.visit(clause);
        let hash = mix(self.take_shape(clause), roles);
        self.of_active.insert(id, hash);
    }

    /// The keys of a clause that `origin` has made. One that occurs twice counts twice.
    pub fn keys(&mut self, clause: &[Cell], origin: Source) -> &[u32] {
        let roles = self.visit(clause);
        let shape = self.take_shape(clause);
        self.keys.extend([mix(Tag::Clause as u64, shape), mix(shape, roles)].map(|key| key as u32));
        if let Source::Inference(Inference { kind, first, second }) = origin {
            for (index, site) in [(0, first), (kind as u64, second)] {
                let parent = self.of_active.get(&site.clause).map_or(0, |&hash| hash);
                let head = mix(Tag::Parent as u64, parent);
                self.keys.extend(
                    [head, mix(mix(head, index), site.offset.into())].map(|key| key as u32),
                );
            }
        }
        &self.keys
    }

    /// Fills the places, and the keys of the parts. Returns a hash of the roles at all positions.
    fn visit(&mut self, clause: &[Cell]) -> u64 {
        self.keys.clear();
        self.positions.resize(self.positions.len().max(clause.len()), Position::default());
        let mut whole = 0u64;
        for (start, literal) in flat::parts(clause) {
            let sign = mix(Tag::Literal as u64, literal[0].is_positive().into());
            let pair = mix(sign, self.roles[unsigned(literal[0])]);
            let path = mix(mix(sign, literal[0].is_equality().into()), literal.len() as u64);
            self.positions[start] = Position { path, pair };
            let hash = (start..start + literal.len()).map(|at| self.visit_cell(clause, at));
            let hash = hash.fold(0, u64::wrapping_add);
            self.keys.extend([pair as u32, hash as u32]);
            whole = whole.wrapping_add(hash);
        }
        whole
    }

    #[inline]
    fn visit_cell(&mut self, clause: &[Cell], at: usize) -> u64 {
        let (Position { path, pair: above }, code) = (self.positions[at], unsigned(clause[at]));
        let role = self.roles[code];
        self.places[code] = self.places[code].wrapping_add(path);
        let is_equation = role == Tag::Equality as u64;
        for (index, (offset, arg)) in flat::parts(&flat::subterm(clause, at)[1..]).enumerate() {
            let (step, index) = if is_equation { (arg.len(), 0) } else { (index, index) };
            let own = unsigned(arg[0]);
            let own = if own == code { Tag::SameAsParent as u64 } else { self.roles[own] };
            let pair = mix(role.wrapping_add(index as u64), own);
            self.positions[at + 1 + offset] = Position { path: mix(path, step as u64), pair };
            self.keys.extend([pair as u32, mix(above, pair) as u32]);
        }
        mix(path, role)
    }

    /// The hash of the shape of the clause that was just visited.
    fn take_shape(&mut self, clause: &[Cell]) -> u64 {
        let hash_of = |cell: &Cell| match std::mem::take(&mut self.places[unsigned(*cell)]) {
            0 => 0,
            place => mix(place, cell.is_variable().into()),
        };
        clause.iter().map(hash_of).fold(0, u64::wrapping_add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::saturate::{Options, input};
    use crate::evidence::Completeness;
    use crate::runtime::budget::Budget;
    use crate::{prepare, testing};

    /// The sorted keys of the largest of some clauses.
    fn keys(clauses: &[&str]) -> Vec<u32> {
        let text: String = clauses.iter().map(|it| format!("cnf(c,axiom,{it}).")).collect();
        let prepared = testing::prepare(&testing::read(&text), &prepare::Options::plain());
        let (completeness, budget) = (&mut Completeness::default(), &mut Budget::unlimited());
        let (signature, inputs) =
            input::import(&prepared, &Options::default(), completeness, budget).unwrap();
        let largest = inputs.iter().max_by_key(|input| input.cells.len()).unwrap();
        let mut keys =
            Shapes::new(&signature, &inputs).keys(&largest.cells, Source::Input(0)).to_vec();
        keys.sort_unstable();
        keys
    }

    #[test]
    fn keys_depend_on_structure_but_not_on_names_or_order() {
        let original = keys(&["m(e,X) = X", "~p(m(X,Y)) | m(X,i(Y)) = X"]);
        assert_eq!(original, keys(&["B = f(B,g(A)) | ~q(f(B,A))", "Z = f(one,Z)"]));
        assert_ne!(original, keys(&["m(e,X) = X", "~p(m(X,Y)) | m(X,i(Y)) = Y"]));
        assert_ne!(original, keys(&["m(X,e) = X", "~p(m(X,Y)) | m(X,i(Y)) = X"]));
    }
}
