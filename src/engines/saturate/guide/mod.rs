//! Learned guidance: a network scores each waiting clause by its features.

mod activations;
mod examples;
mod familiarity;
mod features;
mod shapes;
mod symbols;

use std::sync::OnceLock;

pub use examples::Examples;
pub use features::{Extractor, Features};

use crate::learn::CLAUSE_WEIGHTS;
use crate::learn::sparse::SparseWeights;

type Network = crate::learn::network::Network<{ features::FEATURES }>;

static NETWORKS: [Network; CLAUSE_WEIGHTS.len()] = [
    Network::parse(CLAUSE_WEIGHTS[0]),
    Network::parse(CLAUSE_WEIGHTS[1]),
    Network::parse(CLAUSE_WEIGHTS[2]),
    Network::parse(CLAUSE_WEIGHTS[3]),
    Network::parse(CLAUSE_WEIGHTS[4]),
];

/// A network, and the weights of sparse features that are added to its score.
pub struct Scorer {
    network: &'static Network,
    sparse: SparseWeights,
}

impl Scorer {
    pub fn numbered(number: u32) -> &'static Self {
        static PARSED: [OnceLock<Scorer>; CLAUSE_WEIGHTS.len()] =
            [const { OnceLock::new() }; CLAUSE_WEIGHTS.len()];
        let (network, text) = (&NETWORKS[number as usize], CLAUSE_WEIGHTS[number as usize]);
        PARSED[number as usize].get_or_init(|| Self { network, sparse: SparseWeights::parse(text) })
    }

    pub fn reads_keys(&self) -> bool {
        !self.sparse.is_empty()
    }

    /// Higher is better.
    pub fn score(&self, features: &Features) -> f32 {
        self.network.score(&features.dense) + self.sparse.score(features.keys.iter().copied())
    }
}
