//! A small neural network that scores how likely a clause is to end up in a proof.
//!
//! It has one hidden layer, and is trained by `scripts/tune/network.py` on the prover's own proofs
//! to rank their clauses above the others that were waiting (after Suda). Scoring uses additions
//! and products in a fixed order, so it gives the same result on every machine.

use super::features::{FEATURES, Features};

const HIDDEN: usize = 48;
/// Networks that learned from different problems make different mistakes, which suits a schedule.
const WEIGHTS: [&str; 3] =
    [include_str!("weights/0.txt"), include_str!("weights/1.txt"), include_str!("weights/2.txt")];

pub struct Network {
    weights: [[f32; HIDDEN]; FEATURES],
    biases: [f32; HIDDEN],
    output: [f32; HIDDEN],
}

impl Network {
    /// The file has a row for the weights of each feature, the biases, and the output's weights.
    pub fn trained(number: u32) -> Self {
        let lines = WEIGHTS[number as usize].lines().filter(|line| !line.starts_with('#'));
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
