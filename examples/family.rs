//! Loads a theory once and asks it several questions: `cargo run --example family`.

use std::time::Duration;

use prover::{Formula, Problem, Prover, Term};

const THEORY: &str = "
    fof(parents, axiom, ![X,Y]: (parent(X,Y) => ancestor(X,Y))).
    fof(lineage, axiom, ![X,Y,Z]: ((ancestor(X,Y) & ancestor(Y,Z)) => ancestor(X,Z))).
    fof(ada_ben, axiom, parent(ada,ben)).
    fof(ben_cleo, axiom, parent(ben,cleo)).";

fn main() -> Result<(), prover::Error> {
    let theory = Problem::parse(THEORY)?;
    let prover = Prover::new().time(Duration::from_secs(10));
    for (elder, younger) in [("ada", "cleo"), ("ada", "ben"), ("cleo", "ada")] {
        let people = [elder, younger].map(|name| Term::function(name, []));
        let outcome = prover.prove(&theory.asking(Formula::predicate("ancestor", &people))?);
        println!("Is {elder} an ancestor of {younger}? {}", outcome.status());
        if let Some(core) = outcome.core() {
            println!("  from {}", core.join(", "));
        }
        if let Some(model) = outcome.model() {
            print!("{model}");
        }
    }
    Ok(())
}
