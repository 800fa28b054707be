//! Several measures of how much each symbol has to do with the goal. Each table is by symbol.

use super::sine::SineIndex;
use crate::learn::network::log2;
use crate::logic::Symbol;

/// What a symbol inherits, at most, from the best formula that it occurs in.
const INHERITANCE: f32 = 0.8;
/// Only so many of the goal's rarest symbols are asked for their companions.
const LEADERS: usize = 24;

pub struct Relevance<'a> {
    sine: &'a SineIndex,
    /// 1 for the goal's symbols.
    pub in_goal: Vec<f32>,
    /// Rare symbols weigh more.
    weights: Vec<f32>,
}

impl<'a> Relevance<'a> {
    pub fn new(sine: &'a SineIndex, in_goal: Vec<f32>) -> Self {
        let weight =
            |inputs: &[u32]| log2((1 + sine.symbols.len()) as f32 / inputs.len().max(1) as f32);
        Self { sine, in_goal, weights: sine.occurrences.iter().map(weight).collect() }
    }

    /// The weighted mean of a table over these symbols.
    pub fn mean(&self, table: &[f32], symbols: &[Symbol]) -> f32 {
        let weight = |symbol: &Symbol| self.weights[symbol.index()];
        let sum: f32 = symbols.iter().map(|symbol| weight(symbol) * table[symbol.index()]).sum();
        sum / (symbols.iter().map(weight).sum::<f32>() + 0.01)
    }

    /// One round of Meng and Paulson's filter, without its threshold: a formula is as relevant as
    /// its symbols are on average, and passes that on to them.
    pub fn inherited(&self, table: &[f32]) -> Vec<f32> {
        let mut next = table.to_vec();
        for symbols in self.sine.symbols.iter() {
            let gift = INHERITANCE * self.mean(table, symbols);
            symbols.iter().for_each(|symbol| next[symbol.index()] = next[symbol.index()].max(gift));
        }
        next
    }

    /// Where a random walk from the goal's symbols through the formulas is after a few steps, for
    /// each occurrence of the symbol and on a logarithmic scale.
    pub fn diffused(&self) -> Vec<f32> {
        let share = |mass: &[f32], symbol: usize| {
            mass[symbol] / self.sine.occurrences[symbol].len().max(1) as f32
        };
        let mut mass = self.in_goal.clone();
        for _ in 0..3 {
            let mut next = self.in_goal.clone();
            for symbols in self.sine.symbols.iter() {
                let received: f32 = symbols.iter().map(|s| share(&mass, s.index())).sum();
                let gift = 0.7 * received / symbols.len() as f32;
                symbols.iter().for_each(|symbol| next[symbol.index()] += gift);
            }
            mass = next;
        }
        (0..mass.len()).map(|symbol| 1.0 + log2(share(&mass, symbol) + 1e-5) / 16.0).collect()
    }

    /// The greatest share of a goal symbol's formulas that the symbol occurs in too. It is high for
    /// the types and the vocabulary that the goal takes for granted.
    pub fn companions(&self) -> Vec<f32> {
        let occurrences = &self.sine.occurrences;
        let mut leaders: Vec<usize> = (0..occurrences.len())
            .filter(|&symbol| self.in_goal[symbol] > 0.0 && occurrences[symbol].len() > 1)
            .collect();
        leaders.sort_by_key(|&symbol| occurrences[symbol].len());
        let (mut best, mut shares) = (self.in_goal.clone(), vec![0f32; occurrences.len()]);
        for inputs in leaders.iter().take(LEADERS).map(|&leader| &occurrences[leader]) {
            let symbols = || inputs.iter().flat_map(|&input| &self.sine.symbols[input as usize]);
            symbols().for_each(|symbol| shares[symbol.index()] += 1.0 / (1 + inputs.len()) as f32);
            for symbol in symbols().map(|symbol| symbol.index()) {
                best[symbol] = best[symbol].max(std::mem::take(&mut shares[symbol]));
            }
        }
        best
    }

    /// The closeness of the nearest formula that each symbol occurs in.
    pub fn reached(&self, closeness: &[f32]) -> Vec<f32> {
        let nearest = |inputs: &[u32]| {
            inputs.iter().map(|&input| closeness[input as usize]).fold(0.0, f32::max)
        };
        self.sine.occurrences.iter().map(nearest).collect()
    }
}
