//! An easy question on 100,000 axioms, in a session and in a fresh run: `cargo bench --bench session`.

use divan::Bencher;
use prover::{Allocator, Problem, Prover, Status};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

const CLASSES: usize = 25_000;

/// A taxonomy with facts and rules, in which class `c` is a subclass of class `c / 8`.
fn theory() -> String {
    let class = |c: usize| {
        let (parent, relation, other) = (c / 8, c % 997, c * 7919 % CLASSES + 1);
        format!(
            "fof(kind_{c},axiom,! [X] : (class_{c}(X) => class_{parent}(X))).
             fof(member_{c},axiom,class_{c}(thing_{c})).
             fof(link_{c},axiom,related_{relation}(thing_{c},thing_{other})).
             fof(rule_{c},axiom,! [X] : (class_{c}(X) => ? [Y] : (related_{relation}(X,Y) & class_{other}(Y))))."
        )
    };
    (1..=CLASSES).map(class).collect()
}

/// Different goals, each two steps from its fact.
fn questions() -> impl FnMut() -> String {
    let mut c = CLASSES;
    move || {
        c -= 37;
        format!("fof(goal,conjecture,class_{}(thing_{c})).", c / 64)
    }
}

fn prove(problem: Result<Problem, prover::Error>) {
    assert_eq!(Prover::new().jobs(1).prove(&problem.unwrap()).status(), Status::Theorem);
}

#[divan::bench(sample_count = 10, sample_size = 1)]
fn fresh(bencher: Bencher) {
    let (theory, mut question) = (theory(), questions());
    bencher
        .with_inputs(|| theory.clone() + &question())
        .bench_local_refs(|text| prove(Problem::parse(text)));
}

#[divan::bench(sample_count = 100, sample_size = 1)]
fn in_a_session(bencher: Bencher) {
    let (theory, mut question) = (Problem::parse(&theory()).unwrap(), questions());
    prove(theory.with(&question()));
    bencher.with_inputs(question).bench_local_refs(|text| prove(theory.with(text)));
}

fn main() {
    divan::main();
}
