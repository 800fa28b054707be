//! The finite model finder, after Claessen and Sörensson, "New techniques that improve MACE-style
//! finite model finding" (2003).
//!
//! The clauses are flattened and grounded over domains of given sizes, and the SAT core looks for a
//! model. If there is none, some domain grows. Running out of sizes proves nothing that a checker
//! could follow, so function-free clauses are refuted by grounding them over their own constants.

mod atoms;
mod flat;
mod flatten;
mod ground;
mod herbrand;
mod join;
mod sizes;
mod split;
mod symmetry;
#[cfg(test)]
mod tests;

use crate::budget::Stop;
use crate::logic::Sort;
use crate::prepare::Prepared;
use crate::prepare::sorts::Sorts;
use crate::sat::{Answer, Config, Lit, Mode};
use crate::search::{Context, Finding};
use flatten::Flattened;
use ground::Grounder;
use sizes::Sizes;

options! {
    /// Options of the finite model finder.
    pub struct Options {
        /// Ground function-free clauses over their constants at once, without trying small domains.
        herbrand: bool = true, prior "on off";
        /// The first size to try for each sort.
        start: u32 = 1, prior "1 1 1 1 3 5 7 8 10 12", range 1..=1000;
        /// A clause with more instances than this gets only those that a candidate model violates.
        eager: u32 = 1_000_000, prior "100 10000 100000 1000000 1000000 5000000", range 0..=1_000_000_000;
        /// The most violated instances of one clause that are added at a time.
        batch: u32 = 200, prior "10 50 200 2000", range 1..=1_000_000;
        /// Whether the SAT core restarts often, rarely, or each in turn.
        mode: Mode = Mode::Alternate, prior "alternate alternate stable focused";
    }
}

pub fn run(prepared: &Prepared, options: &Options, context: &mut Context) -> Result<Finding, Stop> {
    let sorts = Sorts::infer(&prepared.bank, &prepared.clauses, &mut context.budget)?;
    let function_free = herbrand::is_function_free(prepared);
    let mut counts = Counts::default();
    let mut result = Err(Stop::Exhausted);
    // A model of only some of the axioms is worth nothing.
    if prepared.completeness.witness().is_ok() && !(function_free && options.herbrand) {
        result = try_sizes(prepared, &sorts, options, context, &mut counts);
    }
    if function_free && matches!(result, Err(Stop::Exhausted)) {
        let sorts = sorts.coarsened();
        result = herbrand::decide(prepared, &sorts, options, &mut context.budget, &mut counts);
    }
    context.counters.extend([
        ("encodings", counts.encodings),
        ("largest domain", counts.largest_domain),
        ("instances", counts.instances),
        ("lazy instances", counts.lazy_instances),
        ("conflicts", counts.conflicts),
    ]);
    result
}

/// Totals over all encodings.
#[derive(Default)]
struct Counts {
    encodings: u64,
    largest_domain: u64,
    instances: u64,
    lazy_instances: u64,
    conflicts: u64,
}

fn try_sizes(
    prepared: &Prepared,
    sorts: &Sorts,
    options: &Options,
    context: &mut Context,
    counts: &mut Counts,
) -> Result<Finding, Stop> {
    let budget = &mut context.budget;
    let flattened = Flattened::new(prepared, sorts, budget)?;
    let mut candidates = Sizes::new(sorts, &flattened, options.start);
    while let Some(sizes) = candidates.next() {
        let config = Config { proof: false, mode: options.mode, steady: false };
        let mut grounder = Grounder::new(&flattened.relations, &sizes, config, options, counts);
        // Assuming that a sort's values suffice makes the solver say whether it relied on that.
        let guards: Vec<(Sort, Lit)> = (candidates.growable(&sizes).into_iter())
            .map(|sort| (sort, grounder.atoms.solver.new_var().lit(true)))
            .collect();
        symmetry::add_functions(&mut grounder.atoms, &flattened, &guards, budget)?;
        let assumptions: Vec<_> = guards.iter().map(|guard| guard.1).collect();
        if grounder.solve(&flattened.clauses, &assumptions, budget)? == Answer::Sat {
            let model = grounder.atoms.model(&prepared.bank, |_, element| Some(element));
            return sorts.merge(&prepared.bank, &model).map(Finding::Model).ok_or(Stop::Exhausted);
        }
        let failed = grounder.atoms.solver.failed();
        let blamed = guards.iter().filter(|guard| failed.contains(&guard.1)).map(|guard| guard.0);
        candidates.grow(&sizes, blamed.collect());
    }
    Err(Stop::Exhausted)
}
