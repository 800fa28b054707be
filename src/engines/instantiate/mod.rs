//! CDCL(T) with quantifier instantiation.
//!
//! Each round, the ground solver ([`ground`]) finds an assignment for the instances so far. Its
//! visible part E becomes a database ([`facts`]), from which the strategies of an [`Expression`]
//! pick new instances: [`conflict`] and [`ematching`] by [`matching`], and `u` and `m` by
//! [`enumeration`]. The search ends when the instances contradict each other or E is a model.

mod backlog;
#[cfg(feature = "benchmarks")]
pub mod benchmarks;
mod conflict;
mod domains;
mod egraph;
mod ematching;
mod engine;
mod entailment;
mod enumeration;
mod expression;
mod facts;
mod ground;
mod instances;
mod matching;
mod model;
mod options;
mod patterns;
mod proof;
mod quantifier;
mod query;
mod relevancy;
mod round;
mod terms;
#[cfg(test)]
mod tests;
mod theory;
mod triggers;
mod tuples;

pub use expression::Expression;
pub use options::Options;

use crate::engines::{Context, Finding};
use crate::prepare::Prepared;
use crate::runtime::budget::Stop;
use engine::Engine;
use round::Halt;

/// Searches for a refutation or a model of the clauses.
pub fn run(
    prepared: &Prepared,
    expression: &Expression,
    options: &Options,
    context: &mut Context,
) -> Result<Finding, Stop> {
    let mut engine = Engine::new(prepared, expression, options, context)?;
    let halt = loop {
        if let Err(halt) = engine.round(&mut context.budget) {
            break halt;
        }
    };
    context.counters.extend(engine.counters());
    match halt {
        Halt::Refuted => Ok(Finding::Refutation(engine.into_refutation())),
        Halt::Model(model) => prepared.completeness.witness().map(|_| Finding::Model(model)),
        Halt::Stop(stop) => Err(stop),
    }
}
