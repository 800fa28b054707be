//! A theorem prover for first-order logic that checks its own answers.
//!
//! ```
//! use prover::{Problem, Prover, Status};
//!
//! let problem = Problem::parse(
//!     "fof(men_are_mortal, axiom, ![X]: (man(X) => mortal(X))).
//!      fof(socrates_is_a_man, axiom, man(socrates)).
//!      fof(hemlock_is_a_plant, axiom, plant(hemlock)).
//!      fof(goal, conjecture, mortal(socrates)).",
//! )?;
//! let outcome = Prover::new().prove(&problem);
//! assert_eq!(outcome.status(), Status::Theorem);
//! assert_eq!(outcome.core().unwrap(), ["men_are_mortal", "socrates_is_a_man", "goal"]);
//! # Ok::<(), prover::Error>(())
//! ```
//!
//! The library never prints, exits or installs a signal handler.

#![warn(missing_docs)]

#[macro_use]
mod macros;

mod api;
mod batch;
mod budget;
mod check;
#[doc(hidden)]
pub mod cli;
mod evidence;
mod finite;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod instantiate;
mod logic;
mod memory;
mod network;
mod options;
mod portfolio;
mod prepare;
mod sat;
mod saturate;
mod search;
mod status;
mod syntax;
#[cfg(test)]
mod testing;

pub use api::{Cancel, Formula, Outcome, Problem, Prover, Term};
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use instantiate::benchmarks;
pub use memory::Allocator;
pub use status::Status;
pub use syntax::{Error, ErrorKind};
