//! What is removed and what must stay.

use crate::engines::finite;
use crate::prepare::Options;
use crate::testing::{self, Family, Verdict};

fn options(blocked: bool) -> Options {
    Options { blocked, eliminate: !blocked, ..Options::plain() }
}

/// The number of clauses that are left, and the checked verdict on them.
fn outcome(text: &str, options: &Options) -> (usize, Verdict) {
    let mut left = 0;
    let verdict = testing::solve(text, options, 100_000, |prepared, context| {
        left = prepared.clauses.len();
        finite::run(prepared, &finite::Options::default(), context)
    });
    (left, verdict)
}

#[test]
fn a_definition_is_blocked_and_its_model_repaired() {
    let text = "fof(a,axiom,! [X] : (p(X) <=> (q(f(X)) & ~ q(X)))). fof(b,axiom,q(f(a)) & ~ q(a)).";
    let (left, verdict) = outcome(text, &options(true));
    assert!(left <= 2 && verdict == Verdict::Satisfiable);
}

#[test]
fn literals_that_do_not_unify_may_still_clash() {
    let text = "cnf(a,axiom,p(a)). cnf(b,axiom,~ p(b)). cnf(c,axiom,X = Y).";
    assert_eq!(outcome(text, &options(true)), (3, Verdict::Refuted));
    assert_eq!(outcome(text, &options(false)), (2, Verdict::Refuted));
}

#[test]
fn a_tautology_on_the_predicate_itself_does_not_block() {
    let text = "cnf(a,axiom,p(X,Y) | p(Y,X)). cnf(b,axiom,~ p(X,Y) | ~ p(Y,X)).";
    assert_eq!(outcome(text, &options(true)), (2, Verdict::Refuted));
}

#[test]
fn both_passes_remove_clauses_and_keep_the_verdict_of_random_problems() {
    for blocked in [true, false] {
        let (mut refuted, mut satisfiable) = (0, 0);
        for seed in 0..150 {
            let text = testing::random_problem(Family::ALL[seed as usize % 3], seed);
            let (all, before) = outcome(&text, &Options::plain());
            let (left, after) = outcome(&text, &options(blocked));
            assert!(before == after || [before, after].contains(&Verdict::Unknown), "{text}");
            refuted += usize::from(left < all && after == Verdict::Refuted);
            satisfiable += usize::from(left < all && after == Verdict::Satisfiable);
        }
        assert!(refuted >= 5 && satisfiable >= 30, "{refuted} refuted, {satisfiable} satisfiable");
    }
}
