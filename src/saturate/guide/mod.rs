//! Learned guidance: a network scores each waiting clause by its features.

mod examples;
mod familiarity;
mod features;
mod network;
mod symbols;

pub use examples::Examples;
pub use features::{Extractor, Features};
pub use network::Network;
