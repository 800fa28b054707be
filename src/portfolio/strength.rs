//! A guard on strength: each engine solves the problems of `tests/strength` within stated work.
//!
//! Work is deterministic, so a failure here is a change in the search. Each limit is about one and a
//! half times what the search takes. Raise one only for a change that wins on the training problems.

use super::{Plan, Settings, Slice, run};
use crate::testing;

/// Each case is a problem, a strategy and its units of work.
fn assert_solves(cases: &[(&str, &str, u64)]) {
    let is_missed = |&&(name, strategy, work): &&(&str, &str, u64)| {
        let path = format!("{}/tests/strength/{name}.p", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let problem = testing::read(&text);
        let slice = Slice { work, strategy: strategy.parse().unwrap(), champion: false };
        let answer = run(&problem, &Settings::new(Plan::Single(Box::new(slice))), &|_| ());
        let status = answer.map_or_else(|status| status, |answer| answer.status(&problem));
        !text.contains(&format!("% Status: {status}\n"))
    };
    let missed: Vec<_> = cases.iter().filter(is_missed).collect();
    assert!(missed.is_empty(), "not solved within their work: {missed:?}");
}

#[test]
fn superposition_keeps_its_strength() {
    assert_solves(&[
        ("commutator", "saturate network=2 flatten_goal=on", 8),
        ("commutator", "saturate by_network=0 flatten_goal=on", 9),
        ("median", "saturate", 8),
        ("median", "saturate order=lpo ground_join=on", 25),
        ("contraposition", "saturate", 49),
        ("pigeons", "saturate", 33),
    ]);
}

#[test]
fn instantiation_keeps_its_strength() {
    assert_solves(&[
        ("symmetric-difference", "c+e;u", 1),
        ("symmetric-difference", "c;e+u", 5),
        ("images", "e", 3),
        ("swaps", "c+e;u", 31),
        ("median", "c+e;u", 7),
        ("pigeons", "c;e+u", 9),
        ("ramsey", "c;e+u", 17),
        ("ramsey", "m", 4),
    ]);
}

#[test]
fn the_model_finder_keeps_its_strength() {
    assert_solves(&[
        ("nonabelian", "finite start=8", 59),
        ("orthomodular", "finite start=10", 74),
        ("steiner", "finite", 4),
        ("steiner", "finite eager=0", 5),
        ("ramsey", "finite", 3),
    ]);
}
