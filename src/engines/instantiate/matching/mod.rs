//! Matching modulo the ground literals E: the term [`database`], conjunctive [`query`]s over it, and
//! the incremental [`matcher`] that `c` and `e` share.

mod backlog;
pub mod database;
mod entailment;
pub mod matcher;
pub mod patterns;
pub mod query;
