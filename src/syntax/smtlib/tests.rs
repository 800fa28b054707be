use super::*;
use crate::logic::{Head, Op};

const DECLARATIONS: &str = "
    (declare-const i Int) (declare-const j Int) (declare-const x Real)
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))
    (declare-const l (List Int))\n";

fn read(text: &str) -> Result<Problem, Error> {
    read_problem(&Source::from_bytes("text", text.into())?)
}

#[test]
fn derived_forms_are_the_terms_that_they_stand_for() {
    for (short, long) in [
        ("(< 0 i j)", "(and (< 0 i) (< i j))"),
        ("(>= i j)", "(<= j i)"),
        ("(=> p q r)", "(=> p (=> q r))"),
        ("(xor p q r)", "(not (= (not (= p q)) r))"),
        ("(= (- i j 2) 0)", "(= (+ i (- j) -2) 0)"),
        ("(< i x 1)", "(< (to_real i) x 1.0)"),
        ("(= x (/ (- 1) 4))", "(= x (- 0.25))"),
        ("((_ divisible 3) i)", "(= (mod i 3) 0)"),
        ("(is_int x)", "(= (to_real (to_int x)) x)"),
        ("(let ((i j) (j i)) (< i j))", "(< j i)"),
        ("(and (let ((p q)) p) |p|)", "(and q p)"),
        ("(is-cons l)", "((_ is cons) l)"),
        ("(match l ((nil p) ((cons i t) (< i j))))", "(ite (is-nil l) p (< (head l) j))"),
        ("(match l ((m (= m l)) (nil p)))", "(= l l)"),
        ("(= (minus 3) i)", "(= (- 3) i)"),
        ("(! p :weight 3 :flag :pattern ((f x)))", "p"),
    ] {
        let minus = "(define-fun minus ((i Int)) Int (- i))";
        let problem =
            read(&format!("{DECLARATIONS}{minus}(assert {short})(assert {long})")).unwrap();
        assert_eq!(problem.inputs[0].formula, problem.inputs[1].formula, "{short}");
    }
}

#[test]
fn errors_name_their_cause_and_place() {
    for (text, expected) in [
        ("(assert (< i k))", "6:14: unknown symbol `k`"),
        ("(assert (+ i p))", "6:14: expected a number, but `p` is Bool"),
        ("(assert\r\n  i)", "7:3: expected Bool, but `i` is Int"),
        ("(assert (not p q))", "6:9: `not` takes 1 argument, not 2"),
        ("(assert and)", "6:9: `and` takes 1 or more arguments, not 0"),
        ("(assert (= l nil))", "6:14: the sort of `nil` is ambiguous"),
        ("(assert (match l ((nil p))))", "6:18: these cases miss a constructor"),
        ("(assert (let ((a p) (a q)) a))", "6:22: `a` is bound twice"),
        ("(assert (forall ((k Int)) (! (< k 0) :named n)))", "6:45: a named term must be closed"),
        ("(declare-const i Real)", "6:16: `i` is already declared"),
        ("(declare-const b (_ BitVec 8))", "6:21: unknown sort `BitVec`: bit-vectors are not"),
        ("(declare-datatype S ((s (pred S))))", "6:19: the datatype S has no finite value"),
        ("(push 1) (pop 2)", "6:11: cannot pop 2"),
        ("(assert (not p)", "6:1: this `(` is never closed"),
        ("(assert p))", "6:11: expected a command in brackets, found `)`"),
        ("(echo \"a\"\"b)", "6:7: this `\"` is never closed"),
    ] {
        let error = read(&format!("{DECLARATIONS}{text}")).err().expect(text).to_string();
        assert!(error.starts_with(&format!("text:{expected}")), "{text}: {error}");
    }
}

#[test]
fn a_datatype_with_ever_larger_instances_is_refused() {
    let text = "(declare-datatype N (par (T) ((z) (s (p (N (N T))))))) (declare-const n (N Int))";
    assert!(read(text).err().unwrap().message().contains("too many sorts"));
}

#[test]
fn deep_terms_and_long_chains_of_let_stay_small() {
    let depth = 50_000;
    let (open, close) = ("(let ((i (+ i i))) ".repeat(depth), ")".repeat(depth));
    let problem = read(&format!("{DECLARATIONS}(assert {open}(< i 0){close})")).unwrap();
    assert_eq!(problem.bank.op(problem.inputs[0].formula), Some(Op::Less));
    assert!(problem.bank.term_count() < depth + 20);
}

#[test]
fn each_use_of_a_definition_has_its_own_bound_variables() {
    let text = "(define-fun f ((b Bool)) Bool (forall ((k Int)) b)) (assert (f (f true)))";
    let problem = read(text).unwrap();
    let (outer, body) = problem.bank.binder(problem.inputs[0].formula);
    assert_eq!(problem.bank.head(body), Head::Forall);
    assert_ne!(problem.bank.binder(body).0, outer);
}
