//! Term indexes: a trie for generalisations, and fingerprints for unifiers and instances.

mod fingerprint;
mod trie;

pub use fingerprint::{FingerprintIndex, Relation};
pub use trie::{Cursor, Trie, Visitor, Walk};
