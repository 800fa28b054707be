//! Learned guidance: a network scores each waiting clause by its features.

mod examples;
mod familiarity;
mod features;
mod habits;
mod symbols;

use std::sync::OnceLock;

pub use examples::Examples;
pub use features::{Extractor, Features};

pub type Network = crate::network::Network<{ features::FEATURES }>;

/// Networks that learned from different problems make different mistakes, which suits a schedule.
const WEIGHTS: [&str; 4] = [
    include_str!("weights/0.txt"),
    include_str!("weights/1.txt"),
    include_str!("weights/2.txt"),
    include_str!("weights/3.txt"),
];

pub fn network(number: u32) -> &'static Network {
    static PARSED: [OnceLock<Network>; WEIGHTS.len()] = [const { OnceLock::new() }; WEIGHTS.len()];
    PARSED[number as usize].get_or_init(|| Network::parse(WEIGHTS[number as usize]))
}
