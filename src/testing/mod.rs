//! What the property tests share: random problems, a brute-force oracle, and a way to run an engine
//! on TPTP text through preparation and the checker.

mod oracle;
mod random;

pub use oracle::has_small_model;
pub use random::{Family, random_problem};

use crate::engines::{Context, Finding};
use crate::logic::Problem;
use crate::prepare::{self, Premises, Prepared};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::options::OptionSet;
use crate::{check, syntax};

/// What a run found, after its evidence was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Refuted,
    /// By a model or a saturation.
    Satisfiable,
    Unknown,
}

pub fn read(text: &str) -> Problem {
    syntax::read_str(text).unwrap_or_else(|error| panic!("{error:?} in\n{text}"))
}

pub fn read_smtlib(text: &str) -> Problem {
    let source = syntax::Source::from_bytes("script", text.into()).expect("it is text");
    syntax::smtlib::read_problem(&source).unwrap_or_else(|error| panic!("{error:?} in\n{text}"))
}

pub fn prepare(problem: &Problem, options: &prepare::Options) -> Prepared {
    prepare::prepare(problem, &Premises::new(problem), options, &mut Budget::unlimited())
        .expect("the budget has no limit")
}

/// Options of preparation drawn from their priors, but with every axiom kept.
pub fn random_preparation(seed: u64) -> prepare::Options {
    let (mut options, mut random) = (prepare::Options::default(), fastrand::Rng::with_seed(!seed));
    for option in options.describe() {
        let values: Vec<&str> = option.prior.split(' ').collect();
        options.set(option.name, values[random.usize(..values.len())]).expect("priors are legal");
    }
    prepare::Options { sine: false, ..options }
}

/// Runs `engine` for at most `ticks`, and panics if the checker rejects what it finds.
pub fn solve(
    text: &str,
    options: &prepare::Options,
    ticks: u64,
    engine: impl FnOnce(&Prepared, &mut Context) -> Result<Finding, Stop>,
) -> Verdict {
    let problem = read(text);
    let prepared = prepare(&problem, options);
    match engine(&prepared, &mut Context::new(Budget::of_ticks(ticks), 0)) {
        Ok(Finding::Refutation(refutation)) => {
            let outcome = check::refutation(&problem, &refutation, &mut Budget::unlimited());
            assert_eq!(outcome, Ok(()), "with {options:?} on\n{text}");
            Verdict::Refuted
        }
        Ok(Finding::Model(mut model)) => {
            let repaired =
                prepared.repairs.apply(&prepared.bank, &mut model, &mut Budget::unlimited());
            let outcome = check::model::check(&problem, &model, &mut Budget::unlimited());
            assert_eq!((repaired, outcome), (Ok(()), Ok(())), "with {options:?} on\n{text}");
            Verdict::Satisfiable
        }
        Ok(Finding::Interpretation(model)) => {
            assert_eq!(check::values::check(&problem, &model, &mut Budget::unlimited()), Ok(()));
            Verdict::Satisfiable
        }
        Ok(Finding::Saturation(_)) => Verdict::Satisfiable,
        Err(_) => Verdict::Unknown,
    }
}

/// Like [`solve`] on a random problem, and also panics if brute force disagrees.
pub fn solve_random(
    family: Family,
    seed: u64,
    options: &prepare::Options,
    ticks: u64,
    engine: impl FnOnce(&Prepared, &mut Context) -> Result<Finding, Stop>,
) -> Verdict {
    let text = random_problem(family, seed);
    let verdict = solve(&text, options, ticks, engine);
    let impossible = match verdict {
        Verdict::Refuted => Some(true),
        Verdict::Satisfiable if family == Family::FunctionFree => Some(false),
        _ => return verdict,
    };
    assert_ne!(has_small_model(&read(&text)), impossible, "{verdict:?} with {options:?}:\n{text}");
    verdict
}
