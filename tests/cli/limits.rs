//! Limits and signals. Each test would hang or crash without its limit; none reads a clock.

use std::{fs, thread, time::Duration};

use super::*;

#[test]
fn time_ends_a_search_and_a_read_that_never_finishes() {
    assert_eq!(piped(hopeless(), &["--time", "0.3"]).status(), "Timeout");
    let mut child = start(PROVER, &["--time", "0.1"]);
    let _held_open = child.stdin.take();
    let run = Run::of(child);
    assert_eq!((run.status(), run.code), ("Timeout", Some(1)));
}

fn catches(process: u32, signal: i32) -> bool {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal - 1) & 1 == 1
}

#[test]
fn each_signal_ends_the_run_with_one_status_line() {
    use libc::{SIGALRM, SIGINT, SIGTERM, SIGXCPU};
    for (signal, status) in
        [(SIGINT, "User"), (SIGTERM, "User"), (SIGXCPU, "Timeout"), (SIGALRM, "Timeout")]
    {
        let mut child = start(PROVER, &["--time", "0"]);
        let _held_open = child.stdin.take();
        while !catches(child.id(), signal) {
            thread::sleep(Duration::from_millis(5));
        }
        Run::of(start("sh", &["-c", &format!("kill -{signal} {}", child.id())]));
        assert_eq!(Run::of(child).status(), status);
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let mut child = start(PROVER, &[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"fof(a,axiom,p).").unwrap();
    let run = Run::of(child);
    assert_eq!((run.stderr.as_str(), run.code), ("", Some(0)));
    let run = Run::of(start("sh", &["-c", r#"exec "$0" "$1" > /dev/full"#, PROVER, SOCRATES]));
    assert!(run.stderr.contains("cannot write") && run.code == Some(4));
}

#[test]
fn running_out_of_memory_is_a_status() {
    assert_eq!(prover(&["/dev/zero", "--memory", "50"]).status(), "MemoryOut");
    let capped = start("sh", &["-c", r#"ulimit -v 200000; exec "$0" /dev/zero"#, PROVER]);
    assert_eq!(Run::of(capped).status(), "MemoryOut");
}

#[test]
fn a_slice_that_outgrows_the_memory_is_dropped_and_the_next_one_runs() {
    let scratch = Scratch::new();
    let schedule = scratch.write("schedule", "format 1\n100000000 u\n1000 finite\n");
    let problem = "tptp/Problems/GRP/all-commute.p";
    let run =
        prover(&[problem, "--schedule", &schedule, "--memory", "80", "--jobs", "1", "--stats"]);
    assert_eq!(run.status(), "CounterSatisfiable");
    assert!(run.stdout.contains("ending=Memory"), "{}", run.stdout);
}

#[test]
fn instantiation_frees_instances_to_stay_within_the_memory() {
    let problem = "tests/strength/contraposition.p";
    let run =
        prover(&[problem, "--strategy", "c+e;u", "--work", "400", "--memory", "100", "--stats"]);
    assert!(run.stdout.contains("ending=Work"), "{}", run.stdout);
    assert!(run.stdout.contains("collections=") && !run.stdout.contains("collections=0"));
}

/// Runs the prover after a `ulimit` command.
fn limited(limit: &str, args: &[&str]) -> Run {
    let script = format!(r#"ulimit {limit}; exec "$0" "$@""#);
    Run::of(start("sh", &[&["-c", &script, PROVER], args].concat()))
}

#[test]
fn a_hard_limit_on_cpu_time_leaves_a_status() {
    let scratch = Scratch::new();
    let problem = scratch.write("a.p", hopeless());
    assert_eq!(limited("-t 1", &[&problem, "--time", "0", "--jobs", "2"]).status(), "Timeout");
}

#[test]
fn a_cap_near_what_the_allocator_reserves_leaves_room_for_the_workers() {
    for megabytes in (80..170).chain(1030..1080).step_by(6) {
        let run = limited(&format!("-v {}", megabytes << 10), &[SOCRATES, "--jobs", "8"]);
        assert_eq!((run.status(), run.stderr.as_str()), ("Theorem", ""), "{megabytes}");
    }
}

#[test]
fn a_stack_that_cannot_grow_is_a_status() {
    let scratch = Scratch::new();
    let text = format!("fof(a,axiom,p({}c{})).", "f(".repeat(900_000), ")".repeat(900_000));
    assert_eq!(limited("-v 100000", &[&scratch.write("a.p", text)]).status(), "MemoryOut");
}

/// Nothing reads the pipe that the graph goes to, so the evidence is never finished.
#[test]
fn an_answer_outlives_a_limit_that_passes_while_it_is_written() {
    let scratch = Scratch::new();
    let pipe = scratch.path("pipe");
    assert_eq!(Run::of(start("mkfifo", &[&pipe])).code, Some(0));
    let args = [SOCRATES, "--strategy", "saturate", "--dot", &pipe, "--time", "2"];
    let json = start(PROVER, &[&args[..], &["--json"]].concat());
    let run = prover(&args);
    assert!(run.status() == "Theorem" && run.stdout.contains("% Omitted: the run ended"));
    let result: serde_json::Value = serde_json::from_str(&Run::of(json).stdout).unwrap();
    assert!(result["status"] == "Theorem" && result["solution"]["omitted"].is_string());
}
