//! What the network of [`super::Scorer`] sees of a clause.
//!
//! The features are counts of the clause's shape, its ancestry, and how close its symbols are to the
//! goal. None depends on what a symbol is called, so what is learned carries over between theories.

use super::activations::ActivationCounts;
use super::familiarity::{Familiarity, IN_ACTIVE, IN_GOAL, IN_INPUT};
use super::shapes::Shapes;
use super::symbols::Symbols;
use crate::engines::saturate::clause::{ClauseId, Inference, Kind, Lineage, Source};
use crate::engines::saturate::flat::{self, Cell};
use crate::engines::saturate::input::Input;
use crate::engines::saturate::signature::FlatSignature;
use crate::engines::saturate::simplify::Draft;
use crate::engines::saturate::store::Store;
use crate::learn::network::{flag, log2, ratio, scale};

pub const FEATURES: usize = 72;

#[derive(Clone)]
pub struct Features {
    pub dense: [f32; FEATURES],
    /// See [`super::shapes`].
    pub keys: Vec<u32>,
}

pub struct Extractor {
    symbols: Symbols,
    familiarity: Familiarity,
    activations: ActivationCounts,
    /// Of the problem as a whole, and last how many inferences the given clause had.
    setting: [f32; 7],
    /// `None` if no keys are wanted.
    shapes: Option<Shapes>,
    /// Those of the last draft.
    pub features: Features,
}

impl Extractor {
    pub fn new(signature: &FlatSignature, inputs: &[Input], wants_keys: bool) -> Self {
        let mut familiarity = Familiarity::new();
        for input in inputs {
            familiarity
                .mark(&input.cells, if input.lineage.goal { IN_GOAL | IN_INPUT } else { IN_INPUT });
        }
        let total: usize = inputs.iter().map(|input| input.cells.len()).sum();
        let share = |test: fn(&Input) -> bool| {
            ratio(inputs.iter().filter(|i| test(i)).count(), inputs.len())
        };
        let setting = [
            scale(inputs.len()) / 2.0,
            share(|input| flat::is_unit(&input.cells)),
            share(Input::has_positive_equation),
            share(|input| flat::literals(&input.cells).filter(|l| l[0].is_positive()).count() > 1),
            share(|input| input.lineage.goal),
            scale(total / inputs.len().max(1)),
            0.0,
        ];
        Self {
            symbols: Symbols::new(signature, inputs),
            familiarity,
            activations: ActivationCounts::new(),
            setting,
            shapes: wants_keys.then(|| Shapes::new(signature, inputs)),
            features: Features { dense: [0.0; FEATURES], keys: Vec::new() },
        }
    }

    pub fn note_activation(&mut self, id: ClauseId, inferences: usize, store: &Store) {
        let clause = &store[id];
        self.shapes.iter_mut().for_each(|shapes| shapes.note_activation(id, &clause.cells));
        self.familiarity.mark(&clause.cells, IN_ACTIVE);
        self.activations.note(&clause.cells, parents(origin(clause.source, store)));
        self.setting[6] = scale(inferences) / 2.0;
    }

    pub fn of(&mut self, draft: &Draft, source: Source, store: &Store) -> &Features {
        if let Some(shapes) = &mut self.shapes {
            shapes.keys(&draft.cells, origin(source, store)).clone_into(&mut self.features.keys);
        }
        let features = &mut self.features.dense;
        features[..14].copy_from_slice(&shape(&draft.cells));
        features[14..28].copy_from_slice(&self.symbols.features(&draft.cells));
        features[28..39].copy_from_slice(&self.familiarity.features(&draft.cells));
        features[39..57].copy_from_slice(&history(draft, source, store));
        features[57..64].copy_from_slice(&self.setting);
        let parents = parents(origin(source, store));
        features[64..69].copy_from_slice(&self.activations.features(&draft.cells, parents));
        features[69..].copy_from_slice(&remoteness(draft.lineage));
        &self.features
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

/// A simplified copy is judged by how its original was made.
fn origin(source: Source, store: &Store) -> Source {
    match source {
        Source::Copy(original) => store[original].source,
        _ => source,
    }
}

fn parents(source: Source) -> Option<[ClauseId; 2]> {
    let Source::Inference(Inference { first, second, .. }) = source else { return None };
    Some([first.clause, second.clause])
}

fn remoteness(lineage: Lineage) -> [f32; 3] {
    [
        scale(lineage.greatest_distance.min(15).into()),
        log2(1.0 + lineage.total_distance) / 8.0,
        log2(1.0 + lineage.inferences) / 8.0,
    ]
}

fn history(draft: &Draft, source: Source, store: &Store) -> [f32; 18] {
    let origin = origin(source, store);
    let kind = if let Source::Inference(inference) = origin { Some(inference.kind) } else { None };
    let parents = parents(origin).map(|parents| parents.map(|parent| &store[parent]));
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
        flag(matches!(origin, Source::Inference(i) if i.first.unoriented || i.second.unoriented)),
        flag(matches!(source, Source::Copy(_))),
        parents.iter().flatten().filter(|parent| flat::is_ground(&parent.cells)).count() as f32
            / 2.0,
    ]
}
