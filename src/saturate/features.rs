//! What the network of [`super::network`] sees of a clause.
//!
//! The features are counts of the clause's shape, its ancestry, and how close its symbols are to the
//! goal. None depends on what a symbol is called, so what is learned carries over between theories.

use super::calculus::Kind;
use super::flat::{self, Cell, FIRST_SYMBOL};
use super::input::Input;
use super::signature::Signature;
use super::simplify::Draft;
use super::store::{Source, Store};
use crate::logic::SymbolKind;

pub const FEATURES: usize = 48;
pub type Features = [f32; FEATURES];

/// The size of the table of parent and child pairs. Collisions only blur a feature.
const PAIRS: usize = 1 << 16;
const PAIR_IN_INPUT: u8 = 1;
const PAIR_IN_GOAL: u8 = 2;
const DIFFUSION_ROUNDS: usize = 3;

/// What is known of a symbol. All is zero for variables and equality.
#[derive(Clone, Copy, Default)]
struct Traits {
    in_goal: f32,
    /// How little of the goal's relevance reaches it, from 0 to about 1.
    remoteness: f32,
    rarity: f32,
    skolem: f32,
    defined: f32,
    constant: f32,
}

pub struct Extractor {
    /// By code.
    traits: Vec<Traits>,
    /// Where a symbol has been seen as a given argument of another.
    pairs: Vec<u8>,
    /// Of the problem as a whole.
    problem: [f32; 6],
    /// The ends of the terms around the current cell, each with the pair key of its next argument.
    open: Vec<(usize, u32)>,
}

impl Extractor {
    pub fn new(signature: &Signature, inputs: &[Input]) -> Self {
        let relevance = diffuse(signature, inputs);
        let total: u32 = signature.entries().map(|(_, entry)| entry.count).sum();
        let mut traits = vec![Traits::default(); signature.code_count()];
        for (code, entry) in signature.entries() {
            traits[code..code + 2].fill(Traits {
                in_goal: flag(entry.in_goal),
                remoteness: (-log2(relevance[code] + 1e-5) / 16.0).max(0.0),
                rarity: log2(total as f32 / entry.count as f32) / 8.0,
                skolem: flag(entry.kind == SymbolKind::Skolem),
                defined: flag(entry.kind == SymbolKind::Defined),
                constant: flag(entry.arity == 0),
            });
        }
        let (mut pairs, mut open) = (vec![0; PAIRS], Vec::new());
        for input in inputs {
            let mark =
                if input.lineage.goal { PAIR_IN_GOAL | PAIR_IN_INPUT } else { PAIR_IN_INPUT };
            for_each_pair(&input.cells, &mut open, |pair| pairs[pair] |= mark);
        }
        let share = |test: fn(&Input) -> bool| {
            ratio(inputs.iter().filter(|i| test(i)).count(), inputs.len())
        };
        let problem = [
            scale(inputs.len()) / 2.0,
            share(|input| flat::is_unit(&input.cells)),
            share(Input::has_positive_equation),
            share(|input| flat::literals(&input.cells).filter(|l| l[0].is_positive()).count() > 1),
            share(|input| input.lineage.goal),
            scale(total as usize / inputs.len().max(1)),
        ];
        Self { traits, pairs, problem, open }
    }

    pub fn of(&mut self, draft: &Draft, source: Source, store: &Store) -> Features {
        let mut features = [0.0; FEATURES];
        let groups: [&[f32]; 4] = [
            &shape(&draft.cells),
            &self.symbols(&draft.cells),
            &history(draft, source, store),
            &self.problem,
        ];
        let mut rest = &mut features[..];
        for group in groups {
            let (filled, after) = rest.split_at_mut(group.len());
            filled.copy_from_slice(group);
            rest = after;
        }
        features
    }

    fn symbols(&mut self, cells: &[Cell]) -> [f32; 13] {
        let (mut sum, mut count, mut most_remote) = (Traits::default(), 0, 0f32);
        for cell in cells {
            let traits = &self.traits[cell.index()];
            count += usize::from(cell.code() >= FIRST_SYMBOL);
            sum.in_goal += traits.in_goal;
            sum.remoteness += traits.remoteness;
            sum.rarity += traits.rarity;
            sum.skolem += traits.skolem;
            sum.defined += traits.defined;
            sum.constant += traits.constant;
            most_remote = most_remote.max(traits.remoteness);
        }
        let (mut pairs, mut in_goal, mut novel) = (0, 0, 0);
        let depth = for_each_pair(cells, &mut self.open, |pair| {
            pairs += 1;
            in_goal += usize::from(self.pairs[pair] & PAIR_IN_GOAL != 0);
            novel += usize::from(self.pairs[pair] == 0);
        });
        let each = 1.0 / count.max(1) as f32;
        [
            sum.in_goal * each,
            scale(count - sum.in_goal as usize),
            sum.remoteness * each,
            most_remote,
            sum.rarity * each,
            sum.skolem * each,
            sum.defined * each,
            sum.constant * each,
            ratio(in_goal, pairs),
            scale(pairs - in_goal),
            scale(novel),
            scale(depth),
            scale(flat::symbol_bits(cells).count_ones() as usize),
        ]
    }
}

fn shape(cells: &[Cell]) -> [f32; 14] {
    let (mut kinds, mut largest, mut smaller_sides, mut bare, mut ground) = ([0; 4], 0, 0, 0, 0);
    let (mut seen, mut repeated, mut occurrences) = (0u64, 0u64, 0);
    for literal in flat::literals(cells) {
        kinds[2 * usize::from(literal[0].is_equality()) + usize::from(literal[0].is_positive())] +=
            1;
        largest = largest.max(literal.len());
        bare += flat::args(literal).filter(|arg| arg[0].is_variable()).count();
        if literal[0].is_equality() {
            smaller_sides += literal[1].size().min(literal.len() - 1 - literal[1].size());
        }
        let before = occurrences;
        for variable in literal.iter().filter(|cell| cell.is_variable()) {
            let bit = 1 << (variable.code() % 64);
            (seen, repeated, occurrences) = (seen | bit, repeated | seen & bit, occurrences + 1);
        }
        ground += usize::from(occurrences == before);
    }
    let literals: usize = kinds.iter().sum();
    [
        scale(cells.len()),
        cells.len().min(200) as f32 / 40.0,
        scale(literals),
        scale(kinds[0]),
        scale(kinds[1]),
        scale(kinds[2]),
        scale(kinds[3]),
        scale(largest),
        scale(smaller_sides),
        scale(bare),
        ratio(ground, literals),
        ratio(occurrences, cells.len()),
        scale(seen.count_ones() as usize),
        scale((seen & !repeated).count_ones() as usize),
    ]
}

fn history(draft: &Draft, source: Source, store: &Store) -> [f32; 15] {
    let origin = match source {
        Source::Copy(original) => store[original].source,
        _ => source,
    };
    let (kind, parents) = match origin {
        Source::Inference(i) => {
            (Some(i.kind), Some([&store[i.first.clause], &store[i.second.clause]]))
        }
        _ => (None, None),
    };
    let sizes =
        parents.map_or([draft.cells.len(); 2], |parents| parents.map(|parent| parent.cells.len()));
    let ages = parents.map_or([0; 2], |parents| parents.map(|parent| parent.lineage.age));
    let units = parents.iter().flatten().filter(|parent| flat::is_unit(&parent.cells)).count();
    let lineage = draft.lineage;
    [
        scale(lineage.age.into()),
        scale(ages[0].min(ages[1]).into()),
        flag(lineage.goal),
        lineage.goal_share,
        scale(lineage.distance.min(15).into()),
        log2(1.0 + lineage.mean_distance) / 2.0,
        scale(draft.assumptions.len()),
        flag(matches!(origin, Source::Input(_))),
        flag(matches!(origin, Source::Component(_))),
        flag(kind == Some(Kind::Resolution)),
        flag(kind == Some(Kind::Superposition)),
        scale(draft.edits.len()),
        scale(sizes[0].min(sizes[1])),
        scale(sizes[0].max(sizes[1])),
        units as f32 / 2.0,
    ]
}

/// Visits a key for each symbol together with its parent and its place there. Returns the depth.
fn for_each_pair(
    cells: &[Cell],
    open: &mut Vec<(usize, u32)>,
    mut visit: impl FnMut(usize),
) -> usize {
    const MIX: u32 = 0x9e37_79b1;
    let mut depth = 0;
    open.clear();
    for (at, cell) in cells.iter().enumerate() {
        while open.last().is_some_and(|&(end, _)| end <= at) {
            open.pop();
        }
        if let Some((_, key)) = open.last_mut() {
            if !cell.is_variable() {
                visit(((*key ^ cell.code()).wrapping_mul(MIX) >> 16) as usize);
            }
            *key = key.wrapping_add(1 << 20);
        }
        if cell.size() > 1 {
            open.push((at + cell.size(), (cell.code() / 2).wrapping_mul(MIX)));
            depth = depth.max(open.len());
        }
    }
    depth
}

/// Relevance by code. It starts at the goal's symbols, and each round spreads it through the
/// clauses; a common symbol passes on little to each.
fn diffuse(signature: &Signature, inputs: &[Input]) -> Vec<f32> {
    let mut relevance = vec![0.0; signature.code_count()];
    let mut spread = vec![0.0; signature.code_count()];
    for (code, entry) in signature.entries() {
        relevance[code] = flag(entry.in_goal);
        spread[code] = 1.0 / entry.count as f32;
    }
    let start = relevance.clone();
    for _ in 0..DIFFUSION_ROUNDS {
        let mut next = start.clone();
        for input in inputs {
            let symbols = input.cells.iter().filter(|cell| cell.code() >= FIRST_SYMBOL);
            let codes = symbols.map(|cell| cell.index() & !1);
            let received: f32 = codes.clone().map(|code| relevance[code] * spread[code]).sum();
            let share = 0.5 * received / codes.clone().count().max(1) as f32;
            codes.for_each(|code| next[code] += share);
        }
        relevance = next;
    }
    relevance
}

/// Linear between powers of two. Unlike the library's logarithm, it is the same on every machine.
fn log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}

fn scale(count: usize) -> f32 {
    log2(1.0 + count as u32 as f32) / 4.0
}

fn ratio(part: usize, whole: usize) -> f32 {
    part as u32 as f32 / whole.max(1) as u32 as f32
}

fn flag(value: bool) -> f32 {
    f32::from(u8::from(value))
}
