//! Learned guidance: a network scores each waiting clause by its features.

mod activations;
mod examples;
mod familiarity;
mod features;
mod symbols;

use std::sync::OnceLock;

pub use examples::Examples;
pub use features::{Extractor, Features};

use crate::learn::CLAUSE_WEIGHTS;

pub type Network = crate::learn::network::Network<{ features::FEATURES }>;

pub fn network(number: u32) -> &'static Network {
    static PARSED: [OnceLock<Network>; CLAUSE_WEIGHTS.len()] =
        [const { OnceLock::new() }; CLAUSE_WEIGHTS.len()];
    PARSED[number as usize].get_or_init(|| Network::parse(CLAUSE_WEIGHTS[number as usize]))
}
