//! What the input says about each symbol, and above all how close it is to the goal.

use crate::engines::saturate::flat::{self, Cell, FIRST_SYMBOL};
use crate::engines::saturate::input::Input;
use crate::engines::saturate::signature::FlatSignature;
use crate::learn::network::{flag, log2, scale};
use crate::logic::SymbolKind;

const DIFFUSION_ROUNDS: usize = 3;

/// All is zero for variables and equality.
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

/// How often a predicate occurs with one sign.
#[derive(Clone, Copy, Default)]
struct Uses {
    all: u32,
    in_goal: bool,
    as_unit: bool,
}

/// Both tables are by code.
pub struct Symbols {
    traits: Vec<Traits>,
    uses: Vec<Uses>,
}

impl Symbols {
    pub fn new(signature: &FlatSignature, inputs: &[Input]) -> Self {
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
        let mut uses = vec![Uses::default(); signature.code_count()];
        for input in inputs {
            for literal in flat::literals(&input.cells) {
                let uses = &mut uses[literal[0].index()];
                uses.all += 1;
                uses.in_goal |= input.lineage.goal;
                uses.as_unit |= literal.len() == input.cells.len();
            }
        }
        Self { traits, uses }
    }

    pub fn features(&self, cells: &[Cell]) -> [f32; 14] {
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
        let (mut like_goal, mut against_goal, mut without_unit) = (0, 0, 0);
        let (mut fewest_partners, mut most_partners) = (u32::MAX, 0);
        for literal in flat::literals(cells) {
            let (own, opposite) =
                (self.uses[literal[0].index()], self.uses[literal[0].negated().index()]);
            like_goal += usize::from(own.in_goal);
            against_goal += usize::from(opposite.in_goal);
            without_unit += usize::from(!opposite.as_unit);
            fewest_partners = fewest_partners.min(opposite.all);
            most_partners = most_partners.max(opposite.all);
        }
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
            scale(flat::symbol_bits(cells).count_ones() as usize),
            scale(like_goal),
            scale(against_goal),
            scale(without_unit),
            scale(fewest_partners.min(most_partners) as usize) / 2.0,
            scale(most_partners as usize) / 2.0,
        ]
    }
}

/// Relevance by code. It starts at the goal's symbols, and each round spreads it through the
/// clauses; a common symbol passes on little to each.
fn diffuse(signature: &FlatSignature, inputs: &[Input]) -> Vec<f32> {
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
