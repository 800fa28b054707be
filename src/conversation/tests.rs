use std::time::{Duration, Instant};

use super::*;
use crate::check::saved::{self, Verdict};
use crate::portfolio::{Ending, Plan};
use crate::syntax::Source;
use crate::syntax::smtlib::Stream;

struct Strict;

impl Host for Strict {
    fn settings(&self) -> Settings {
        let deadline = Some(Instant::now() + Duration::from_secs(60));
        Settings { deadline, ..Settings::new(Plan::Schedule(Arc::default())) }
    }

    fn slice_ended(&self, report: &Report) {
        if let Ending::Bug(why) = &report.ending {
            self.found_bug(why);
        }
    }

    fn found_bug(&self, why: &str) {
        panic!("{why}");
    }
}

fn replies(script: &str) -> String {
    let mut conversation = Conversation::new(&Strict);
    let replies = Stream::new("text", script.as_bytes()).filter_map(|it| conversation.respond(&it));
    replies.map(|reply| reply + "\n").collect()
}

/// Each line is commands, and after `;` the replies to them, with `|` between two.
#[track_caller]
fn dialogue(text: &str) {
    let expected = text.lines().filter_map(|line| line.split_once("; ")).map(|(_, reply)| reply);
    let expected: Vec<&str> = expected.flat_map(|replies| replies.split(" | ")).collect();
    assert_eq!(replies(text).lines().collect::<Vec<_>>(), expected);
}

fn verdict(script: &str, replies: &str) -> Option<Verdict> {
    let [script, replies] = [script, replies].map(|it| Source::from_bytes("", it.into()).unwrap());
    let report = saved::smtlib::check(&script, &replies, &mut Budget::unlimited());
    report.ok().map(|report| report.verdict())
}

#[test]
fn options_and_information_are_answered_as_clients_expect() {
    dialogue(
        r#"(set-logic AUFBVFPDTNIRA) (get-option :print-success) ; false
        (set-option :print-success true) (set-option :smt.mbqi false) ; success | success
        (set-option :diagnostic-output-channel "stdout") ; success
        (set-option :regular-output-channel "file") ; unsupported
        (set-option :produce-models 1) ; (error "line 5 column 37: expected true or false, found `1`")
        (push 3) (pop) (get-info :assertion-stack-levels) ; success | success | (:assertion-stack-levels 2)
        (echo "say ""(hi""") (get-info :colour) ; "say ""(hi""" | unsupported
        (set-option :produce-assertions true) (assert (=>  true |true|)) ; success | success
        (get-assertions) ; ((=> true |true|))
        (reset) (push) (get-option :produce-assertions) ; success | false"#,
    );
}

#[test]
fn a_refusal_rules_out_sat_until_its_scope_ends() {
    dialogue(
        r#"(declare-const p Bool) (assert p) (push)
        (assert (= #b1 #b0)) ; (error "line 2 column 20: bit-vectors are not supported")
        (check-sat) (get-info :reason-unknown) ; unknown | (:reason-unknown incomplete)
        (get-value (p (not p))) ; ((p true) ((not p) false))
        (check-sat-assuming ((not p))) ; unsat
        (pop) (check-sat) ; sat
        (asert false) (check-sat) ; (error "line 7 column 10: unknown command `asert`") | unknown
        (reset-assertions) (check-sat) ; sat
        (assert 'p) (check-sat) ; (error "line 9 column 17: '\'' may stand only in a string or between bars") | unknown"#,
    );
}

#[test]
fn cores_and_assignments_name_what_is_in_scope() {
    dialogue(
        r#"(declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
        (assert (! (=> p q) :named |p gives q|)) (assert (! r :named unused))
        (check-sat-assuming (p (not q))) (get-unsat-assumptions) ; unsat | (p (not q))
        (push) (assert (! p :named gone)) (assert (not q))
        (check-sat) (get-unsat-core) ; unsat | (|p gives q| gone)
        (get-model) ; (error "line 6 column 9: there is no model, as this does not follow sat or unknown")
        (pop) (check-sat) (get-assignment) ; sat | ((|p gives q| true) (unused true))
        (get-unsat-core) ; (error "line 8 column 9: there is no proof, as this does not follow unsat")"#,
    );
}

#[test]
fn global_declarations_outlive_their_scope() {
    dialogue(
        "(set-option :global-declarations true) (push) (declare-const p Bool) (assert p) (pop)
        (assert (not p)) (check-sat) ; sat
        (reset-assertions) (assert p) (check-sat) ; sat",
    );
}

#[test]
fn the_elements_of_one_model_do_not_bound_the_next_question() {
    dialogue(
        "(declare-sort U 0) (declare-const a U) (declare-const b U)
        (check-sat-assuming ((distinct a b))) ; sat
        (check-sat-assuming ((forall ((x U) (y U)) (= x y)))) (get-value ((= a b))) ; sat | (((= a b) true))",
    );
}

#[test]
fn saved_proofs_and_models_with_quantifiers_are_checked() {
    let script = "(declare-sort |a sort| 0) (declare-fun f (|a sort|) |a sort|)
        (declare-fun @t1 (|a sort| |a sort|) Bool)
        (assert (forall ((x |a sort|)) (and (@t1 x (f x)) (not (@t1 x x)))))
        (echo \"sat (\") (check-sat) (get-model)
        (assert (exists ((y |a sort|)) (forall ((x |a sort|)) (= (f x) y))))
        (check-sat) (get-proof)";
    let good = replies(script);
    assert_eq!(verdict(script, &good), Some(Verdict::Good), "{good}");
    assert_eq!(verdict(script, "sat\nunsat\n"), Some(Verdict::Unconfirmed));
    assert_eq!(verdict(script, "sat\n()\n"), Some(Verdict::Bad));
    assert_eq!(verdict(script, &good.replace(":assertion 2", ":assertion 1")), Some(Verdict::Bad));
    assert_eq!(verdict(&script.replace("(not (@t1 x x))", "(@t1 x x)"), &good), Some(Verdict::Bad));
}
