//! Batches, reports and large-theory batches.

use std::time::Duration;

use serde_json::Value;

use super::*;

const THEOREM: &str = "% Status : Theorem\nfof(g,conjecture,p | ~ p).";

fn records(text: &str) -> Vec<Value> {
    let mut records: Vec<Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    records.sort_by_key(|record| record["problem"].to_string());
    records
}

#[test]
fn every_outcome_is_a_record_and_a_contradiction_sets_the_exit_code() {
    let scratch = Scratch::new();
    scratch.write("a.p", THEOREM);
    scratch.write("b.p", "fof(");
    scratch.write("c.p", "% Status : Theorem\nfof(g,conjecture,p).");
    let (folder, out, keep) = (scratch.path(""), scratch.path("out.jsonl"), scratch.path("kept"));
    let run = prover(&["batch", &folder, "--out", &out, "--keep", &keep]);
    assert!(run.code == Some(5) && run.stdout.contains("CONTRADICTION"), "{}", run.stderr);
    let [a, b, c] = &records(&scratch.read("out.jsonl"))[..] else { panic!("there are three") };
    assert!(a["status"] == "Theorem" && a["checked"] == true && a["strategy"].is_string());
    assert!(b["status"] == "SyntaxError" && b["message"].is_string());
    assert!(c["expected"] == "Theorem" && c["contradiction"] == true);
    assert!(scratch.read(&format!("kept{}.out", scratch.path("a.p"))).contains("$false"));

    let run = prover(&["batch", &folder, "--out", &out, "--time", "7"]);
    assert!(run.code == Some(2) && run.stderr.contains("other settings"));
    prover(&["report", &out, "--csv", &scratch.path("csv"), "--html", &scratch.path("html")]);
    assert_eq!(scratch.read("csv").lines().count(), 4);
    assert!(scratch.read("html").contains("<svg"));
}

#[test]
fn a_killed_batch_goes_on_and_records_each_problem_once() {
    let scratch = Scratch::new();
    let list: String =
        (0..40).map(|n| scratch.write(&format!("{n:02}.p"), THEOREM) + "\n").collect();
    let (list, out) = (scratch.write("list", list), scratch.write("out.jsonl", ""));
    let args = ["batch", "--list", &list, "--out", &out];
    let mut child = start(PROVER, &args);
    while scratch.read("out.jsonl").is_empty() {
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    // A process that was just being started holds the lock until it runs its own program.
    while prover(&args).stderr.contains("another batch") {}
    let problems: Vec<_> =
        records(&scratch.read("out.jsonl")).iter().map(|it| it["problem"].clone()).collect();
    assert_eq!(problems, scratch.read("list").lines().collect::<Vec<_>>());
}

#[test]
fn a_large_theory_batch_reports_each_problem_and_writes_its_solution() {
    let scratch = Scratch::new();
    scratch.write("common.ax", "fof(rule,axiom,! [X] : (p(X) => q(X))).");
    scratch.write("easy+1.p", "include('common.ax'). fof(g,conjecture,p(a) => q(a)).");
    scratch.write("easy^1.p", "thf(g,conjecture,$true).");
    scratch.write("hard.p", hopeless());
    let batch = "% SZS start BatchConfiguration\nlimit.time.problem.wc 0\nlimit.time.overall.wc 3\n\
                 % SZS end BatchConfiguration\n% SZS start BatchIncludes\ninclude('common.ax').\n\
                 % SZS end BatchIncludes\n% SZS start BatchProblems\neasy*.p easy\nhard.p hard\n\
                 % SZS end BatchProblems\n";
    let run = prover(&["ltb", &scratch.write("batch", batch), &scratch.path("out")]);
    for (problem, status) in [("easy*.p", "Theorem"), ("hard.p", "Timeout")] {
        let lines = run.stdout.lines().filter_map(|line| line.strip_suffix(problem));
        let words: Vec<_> = lines.map(|line| line.split(' ').nth(3).unwrap()).collect();
        assert_eq!(words, ["Started", status, "Ended"]);
    }
    assert!(scratch.read("out/easy").contains("file('common.ax','rule')"));
}
