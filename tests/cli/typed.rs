//! Arithmetic, TXF, polymorphism and datatypes: each answer is saved, and passes `prover check`.

use super::*;

const CONSTANTS: &str = "tff(t,type,t: $tType). tff(a,type,a: t). tff(b,type,b: t).
    tff(p,type,p: t > $o). tff(n,type,n: $int). tff(r,type,r: $rat). tff(x,type,x: $real).
    tff(f,type,f: $int > t). tff(g,type,g: ($o * $real) > $rat).\n";

const LISTS: &str = "tff(list,type-datatype,list: $tType > $tType).
    tff(nil,type-datatype_constructor,nil: !> [A: $tType] : list(A)).
    tff(cons,type-datatype_constructor,cons: !> [A: $tType] : ((A * list(A)) > list(A))).
    tff(l,type,l: list($int)).\n";

const IDENTITY: &str = "tff(id,type,id: !> [A: $tType] : (A > A)).
    tff(id,axiom,! [A: $tType,X: A] : id(A,X) = X).\n";

/// Returns the output.
#[track_caller]
fn solved(problem: &str, status: &str) -> String {
    let run = piped(problem, &["--time", "60"]);
    assert_eq!(run.status(), status, "{problem}\n{}", run.stderr);
    let check = checked(problem, &run.stdout);
    assert_eq!(check.status(), "VerifiedGood", "{problem}\n{:.9000}{}", run.stdout, check.stdout);
    run.stdout
}

fn checked(problem: &str, output: &str) -> Run {
    let scratch = Scratch::new();
    prover(&["check", &scratch.write("problem.p", problem), &scratch.write("saved", output)])
}

fn asking(premises: &str, conjecture: &str) -> String {
    format!("{CONSTANTS}{premises}tff(goal,conjecture,{conjecture}).")
}

#[test]
fn theorems_have_proofs_that_read_back() {
    for (premises, conjecture) in [
        ("", "$lesseq($remainder_t(n,3),2) & $lesseq($remainder_f(n,-3),0)"),
        ("", "$product(3.0,x) = 1.0 => $less(x,0.34)"),
        ("", "$to_rat($to_real(r)) = r & $is_rat($sum($to_real(r),0.5))"),
        ("", "p($ite(a = b,a,b)) <=> p(b)"),
        ("", "g(p(a) | p(b),x) = g(p(b) | p(a),x)"),
        ("", "$let([u: t,v: t],[u,v] := $ite(p(a),[a,b],[b,a]),p(b) => p(u))"),
        ("", "[a,n] = [b,2] => f(n) = f(2)"),
        ("", "$let(h: t > $o,h(X) := ? [Y: t] : X != Y,a != b => h(a))"),
        ("", "[p(a),a = b] --> [p(b),$false]"),
        ("tff(up,axiom,! [N: $int] : p(f($sum(N,1)))).", "p(f($sum($product(2,n),1)))"),
        (LISTS, "cons($int,n,l) != l & cons(t,a,nil(t)) != nil(t)"),
        (IDENTITY, "! [B: $tType,Y: B] : (id(B,Y) = Y & id(t,a) = a)"),
        (IDENTITY, "? [B: $tType] : ? [Y: B] : id(B,Y) = Y"),
    ] {
        solved(&asking(premises, conjecture), "Theorem");
    }
}

#[test]
fn non_theorems_have_models_that_read_back() {
    for (premises, conjecture) in [
        ("", "$quotient_e(n,0) = $quotient_t(n,0)"),
        ("", "$quotient_f(n,0) = $quotient_t(n,0)"),
        ("", "$remainder_e(n,0) = n"),
        ("", "$quotient(1,0) = $quotient(1/1,0/1)"),
        ("", "$quotient_f(x,0.0) = $floor($quotient(x,0.0))"),
        ("", "$product(3.0,x) != 1.0 | f(n) = f(1) | g(p(a),x) = g(p(b),x)"),
        ("tff(pair,type,pair: [t,$int]).", "pair = [a,n]"),
        (LISTS, "l = nil($int) | l = cons($int,n,nil($int))"),
    ] {
        solved(&asking(premises, conjecture), "CounterSatisfiable");
    }
}

#[test]
fn a_changed_lemma_or_value_is_caught() {
    let problem = asking("", "$less(n,3) => $less(n,5)");
    let forged = solved(&problem, "Theorem").replace("$less(n,5)", "$less(n,2)");
    assert_eq!(checked(&problem.replace("n,5", "n,2"), &forged).status(), "VerifiedBad");

    let problem = asking("", "$sum(n,n) != 14");
    let output = solved(&problem, "CounterSatisfiable");
    assert_eq!(checked(&problem, &output.replace("n = 7", "n = 8")).status(), "VerifiedBad");
    let both = output.replace("(n = 7)", "(n = 7 & n = 8)");
    assert_eq!(checked(&problem, &both).status(), "Unknown");
}

#[test]
fn a_problem_that_is_read_in_part_gets_no_model() {
    let stream = "tff(s,type-codatatype,stream: $tType).
        tff(c,type-codatatype_constructor,next: stream > stream). tff(s,type,s: stream).\n";
    // The only stream is its own tail, and `$int` is a type with more than one element.
    for problem in [
        format!("{stream}tff(a,axiom,next(s) != s)."),
        "tff(a,axiom,! [A: $tType,X: A,Y: A] : X = Y).".to_owned(),
    ] {
        let run = piped(&problem, &["--strategy", "finite", "--work", "20"]);
        assert!(matches!(run.status(), "GaveUp" | "ResourceOut"), "{problem}\n{}", run.stdout);
    }
    solved(&format!("{stream}tff(g,conjecture,? [S: stream] : s = next(S))."), "Theorem");
}

#[test]
fn a_proof_is_as_long_as_its_lets_and_not_as_their_expansion() {
    let lets = "$let(n: $int,n := $sum(n,n),".repeat(40);
    let conjecture = format!("$less(0,n) => {lets}$less(0,n){}", ")".repeat(40));
    assert!(solved(&asking("", &conjecture), "Theorem").len() < 100_000);
}
