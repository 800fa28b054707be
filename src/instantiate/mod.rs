//! CDCL(T) with quantifier instantiation.

#[cfg(feature = "benchmarks")]
pub mod benchmarks;
