//! No output replaces an input, a file of results or another output.

use super::*;

const THEOREM: &str = "include('a.ax'). fof(g,conjecture,p).";
const AXIOM: &str = "fof(a,axiom,p).";

#[test]
fn a_command_that_would_replace_a_file_in_use_is_refused() {
    let scratch = Scratch::new();
    scratch.write("a.p", THEOREM);
    scratch.write("a.ax", AXIOM);
    scratch.write("schedule", "format 1\n100 saturate\n");
    scratch.write("empty", "");
    std::fs::hard_link(scratch.path("a.p"), scratch.path("link")).unwrap();
    for (name, output) in
        [("over-axioms", "a.ax"), ("over-itself", "over-itself"), ("twice", "x\na.p x")]
    {
        scratch.write(name, ltb::batch_file(1, 0, &format!("a.p {output}")));
    }
    assert_eq!(scratch.run("batch a.p --out r.jsonl").code, Some(0));
    scratch.write("other.jsonl", scratch.read("r.jsonl"));
    let contents = || {
        let names = std::fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().path());
        names.map(|path| (std::fs::read(&path).unwrap(), path)).collect::<BTreeSet<_>>()
    };
    let before = contents();
    for command in [
        "a.p --dot ./a.p",
        #[cfg(unix)]
        "a.p --dot link",
        "a.p --dot a.ax",
        "a.p --dot r.jsonl",
        "a.p --dot schedule --schedule schedule",
        "report r.jsonl --csv r.jsonl",
        "report r.jsonl --html other.jsonl",
        "report r.jsonl --csv a.p",
        "report r.jsonl --csv new --html ./new",
        "batch a.p --out a.ax",
        "batch a.p --list empty --out empty",
        "batch a.p --keep . --out a.p.out",
        "ltb over-axioms .",
        "ltb over-itself .",
        "ltb twice .",
    ] {
        let run = scratch.run(command);
        assert!(
            run.code == Some(2) && run.stderr.starts_with("error"),
            "{command}: {}",
            run.stderr
        );
        assert!(contents() == before, "{command}");
    }
}

#[test]
fn a_run_without_a_proof_leaves_no_earlier_graph() {
    let scratch = Scratch::new();
    scratch.write("true.p", "fof(g,conjecture,p | ~ p).");
    for text in ["fof(g,conjecture,p).", "fof("] {
        scratch.run("true.p --dot graph");
        assert!(scratch.read("graph").starts_with("digraph"));
        scratch.write("other.p", text);
        scratch.run("other.p --dot graph");
        assert_eq!(scratch.read("graph"), "");
    }
}

#[test]
fn a_failed_write_is_exit_code_4_and_keeps_the_answer() {
    let scratch = Scratch::new();
    scratch.write("a.p", "fof(g,conjecture,p | ~ p).");
    scratch.write("batch", ltb::batch_file(60, 0, "a.p a"));
    let run = scratch.run("a.p --dot missing/graph");
    assert!(run.status() == "Theorem" && run.stdout.contains("$false") && run.code == Some(4));
    for command in [
        "batch a.p --out missing/r.jsonl",
        "batch a.p --out r.jsonl --keep a.p",
        "report r.jsonl --csv missing/csv",
        "ltb batch a.p",
    ] {
        assert_eq!(scratch.run(command).code, Some(4), "{command}");
    }
}

#[test]
fn a_missing_include_folder_is_an_error() {
    let run = prover(&[SOCRATES, "--include", "missing"]);
    assert!(run.status() == "UsageError" && run.stderr.contains("no such folder"));
}
