//! A theorem prover for first-order logic that checks its own answers.

#[macro_use]
mod macros;

mod budget;
mod check;
mod evidence;
mod finite;
mod instantiate;
mod logic;
mod memory;
mod options;
mod portfolio;
mod prepare;
mod sat;
mod saturate;
mod search;
mod syntax;
#[cfg(test)]
mod testing;

#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use instantiate::benchmarks;
pub use memory::Allocator;
