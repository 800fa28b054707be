//! Superposition.
