//! Memory limits, in a program of its own because they need the allocator.

use prover::{Allocator, Problem, Prover, Status};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[test]
fn running_out_of_memory_ends_the_question_and_no_more() {
    let theory = Problem::parse(
        "fof(grow,axiom,! [X,Y] : ((p(X) & p(Y)) => p(pair(X,Y)))). fof(seed,axiom,p(a)).",
    );
    let theory = theory.unwrap();
    let prover = Prover::new().jobs(1).strategy("u").unwrap().memory(2 << 20);
    let ask = |goal| prover.prove(&theory.with(goal).unwrap()).status();
    let endless = "fof(new,axiom,! [X,Y] : (pair(X,Y) != a & left(pair(X,Y)) = X)).
                   fof(g,conjecture,p(b)).";
    assert_eq!(ask(endless), Status::MemoryOut);
    assert_eq!(ask("fof(g,conjecture,p(pair(a,a)))."), Status::Theorem);
}
