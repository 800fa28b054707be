//! Prover9's notation, and conversion between the languages.

use super::*;

const GROUP: &str = "examples/group.in";

#[test]
fn a_file_is_proved_and_its_saved_proof_is_checked() {
    let run = prover(&[GROUP]);
    assert!(run.status() == "Theorem" && run.stdout.contains("'order two'"), "{}", run.stdout);
    assert_eq!(piped(&run.stdout, &["check", GROUP, "-"]).status(), "VerifiedGood");
    assert_eq!(prover(&[GROUP, "--lang", "tptp"]).status(), "SyntaxError");
    assert!(piped("p.", &["--lang", "prover9"]).stderr.contains("formulas(assumptions)"));
}

#[test]
fn a_converted_problem_keeps_its_answer() {
    let converted = |language| prover(&["convert", GROUP, "--to", language]).stdout;
    assert_eq!(piped(converted("tptp"), &[]).status(), "Theorem");
    assert_eq!(piped(converted("prover9"), &[]).status(), "Theorem");
    assert_eq!(piped(converted("smt2"), &["--lang", "smt2"]).stdout, "unsat\n");
    let sum = "tff(g,conjecture,! [X: $int] : $less(X,$sum(X,1))).";
    assert_eq!(piped(sum, &["convert", "--to", "prover9"]).status(), "Inappropriate");
    let script = piped(sum, &["convert", "--to", "smt2"]).stdout;
    let back = piped(script, &["convert", "--lang", "smt2", "--to", "tptp"]).stdout;
    assert!(back.contains("~ ! [X0_2: $int] : $less(X0_2,$sum(X0_2,1))"), "{back}");
}
