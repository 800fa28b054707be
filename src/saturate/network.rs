//! A small neural network that scores how likely a clause is to end up in a proof.
//!
//! It has one hidden layer, and is trained by `scripts/tune/network.py` on the prover's own proofs
//! to rank their clauses above the others that were waiting (after Suda). Scoring uses additions
//! and products in a fixed order, so it gives the same result on every machine.

use std::fmt::Write;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::features::{FEATURES, Features};
use super::store::ClauseId;

const HIDDEN: usize = 32;
/// How many clauses outside the proof an example shows, of the selected ones and of the others.
const NEGATIVES: usize = 150;

pub struct Network {
    weights: [[f32; HIDDEN]; FEATURES],
    biases: [f32; HIDDEN],
    output: [f32; HIDDEN],
}

impl Network {
    /// Reads rows of numbers: the weights of each feature, the biases, and the output's weights.
    pub fn read(text: &str) -> Self {
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        let mut numbers = lines.flat_map(str::split_whitespace).map(str::parse);
        let mut row =
            || [(); HIDDEN].map(|()| numbers.next().and_then(Result::ok).expect("a weight"));
        Self { weights: [(); FEATURES].map(|()| row()), biases: row(), output: row() }
    }

    /// Higher is better.
    pub fn score(&self, features: &Features) -> f32 {
        let mut hidden = self.biases;
        for (weights, &feature) in self.weights.iter().zip(features) {
            for (sum, weight) in hidden.iter_mut().zip(weights) {
                *sum += weight * feature;
            }
        }
        hidden.iter().zip(&self.output).map(|(sum, weight)| sum.max(0.0) * weight).sum()
    }
}

/// The clauses that a search queued, kept for training.
#[derive(Default)]
pub struct Examples {
    queued: Vec<(ClauseId, Features)>,
    /// The entry of the queue, and the clause that it became.
    selected: FxHashMap<ClauseId, ClauseId>,
}

impl Examples {
    pub fn queue(&mut self, id: ClauseId, features: Features) {
        self.queued.push((id, features));
    }

    pub fn select(&mut self, entry: ClauseId, clause: ClauseId) {
        self.selected.insert(entry, clause);
    }

    /// A line for each selected clause of the proof and for a sample of the rest: `example`, how many
    /// clauses it stands for (0 if it is in the proof), and its features.
    pub fn lines(&self, in_proof: &[bool], random: &mut Rng) -> Vec<String> {
        let mut classes: [Vec<&Features>; 3] = Default::default();
        for (id, features) in &self.queued {
            match self.selected.get(id) {
                Some(clause) => classes[usize::from(!in_proof[clause.index()])].push(features),
                // It helped by simplifying, which it did without being selected.
                None if in_proof[id.index()] => {}
                None => classes[2].push(features),
            }
        }
        let mut lines = Vec::new();
        for (class, mut members) in classes.into_iter().enumerate() {
            random.shuffle(&mut members);
            let shown = members.len().min(NEGATIVES);
            let weight = if class == 0 { 0.0 } else { members.len() as f32 / shown as f32 };
            lines.extend(members[..shown].iter().map(|features| {
                let mut line = format!("example {weight:.1}");
                features.iter().for_each(|feature| _ = write!(line, " {feature:.3}"));
                line
            }));
        }
        lines
    }
}
