//! Large-theory batches.

use super::*;

const EASY: &str = "include('common.ax'). fof(g,conjecture,p(a) => q(a)).";

pub fn batch_file(each: u32, overall: u32, problems: &str) -> String {
    format!(
        "% SZS start BatchConfiguration\nlimit.time.problem.wc {each}\n\
         limit.time.overall.wc {overall}\n% SZS end BatchConfiguration\n\
         % SZS start BatchIncludes\ninclude('common.ax').\n% SZS end BatchIncludes\n\
         % SZS start BatchProblems\n{problems}\n% SZS end BatchProblems\n"
    )
}

fn scratch_with(batch: String) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("common.ax", "fof(rule,axiom,! [X] : (p(X) => q(X))).");
    scratch.write("batch", batch);
    scratch
}

/// The status lines that mention `stem`, without their common start.
fn lines<'a>(run: &'a Run, stem: &str) -> Vec<&'a str> {
    let lines = run.stdout.lines().filter(|line| line.contains(stem));
    lines.map(|line| line.strip_prefix("% SZS status ").unwrap()).collect()
}

#[test]
fn each_problem_is_reported_and_its_solution_written() {
    let scratch = scratch_with(batch_file(0, 5, "easy*.p easy\nhard.p hard"));
    scratch.write("easy+1.p", EASY);
    scratch.write("easy^1.p", "thf(g,conjecture,$true).");
    scratch.write("hard.p", hopeless());
    let run = scratch.run("ltb batch out");
    assert_eq!(
        lines(&run, "easy"),
        ["Started for easy*.p", "Theorem for easy+1.p", "Ended for easy*.p"]
    );
    assert_eq!(
        lines(&run, "hard"),
        ["Started for hard.p", "Timeout for hard.p", "Ended for hard.p"]
    );
    assert!(scratch.read("out/easy").contains("file('common.ax','rule')"));
}

#[test]
fn each_variant_gets_a_share_of_the_time() {
    let scratch = scratch_with(batch_file(6, 0, "x*.p x"));
    scratch.write("x+1.p", "fof(");
    scratch.write("x+2.p", hopeless());
    scratch.write("x_1.p", EASY);
    assert_eq!(lines(&scratch.run("ltb batch out"), "x")[1], "Theorem for x_1.p");
    assert!(scratch.read("out/x").starts_with("% SZS status Theorem for x_1.p\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_problem_that_outgrows_the_memory_does_not_end_the_batch() {
    let scratch = scratch_with(batch_file(60, 0, "a.p a\n/dev/zero endless\na.p b"));
    scratch.write("a.p", EASY);
    for jobs in [1, 2] {
        let run = scratch.run(&format!("ltb batch out --memory 200 --jobs {jobs}"));
        assert_eq!(lines(&run, "zero")[1], "MemoryOut for /dev/zero");
        assert_eq!((lines(&run, "Theorem").len(), run.code), (2, Some(0)));
    }
}
