//! Tests of result files, reports and LTB batch files.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::*;
use crate::evidence::Status;
use crate::syntax::Source;

fn record(problem: &str, status: Status) -> Record {
    Record {
        format: results::FORMAT,
        problem: problem.into(),
        status,
        expected: None,
        contradiction: false,
        seconds: 0.5,
        megabytes: None,
        strategy: None,
        checked: true,
        message: None,
        path: format!("/{problem}"),
        settings: Conditions::default(),
    }
}

#[test]
fn a_file_cut_at_any_byte_keeps_its_whole_records_and_takes_more() {
    let line = serde_json::to_string(&record("é.p", Status::Theorem)).unwrap() + "\n";
    let (text, file) = (line.repeat(2), tempfile::NamedTempFile::new().unwrap());
    for length in 0..=text.len() {
        let (records, _) = parse_records(&text.as_bytes()[..length]).unwrap();
        assert_eq!(records.len(), (length + 1) / line.len());
    }
    for (length, kept) in [(3, 0), (line.len() - 1, 1), (line.len() + 20, 1)] {
        fs::write(&file, &text.as_bytes()[..length]).unwrap();
        let mut journal = Journal::open(file.path(), &Conditions::default()).unwrap();
        journal.append(record("é.p", Status::Theorem)).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), line.repeat(kept + 1));
    }
}

#[test]
fn foreign_files_and_busy_ones_are_refused_untouched() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let open = || Journal::open(file.path(), &Conditions::default());
    for text in ["my notes", "{\"format\":2}\n"] {
        fs::write(&file, text).unwrap();
        assert!(open().is_err());
        assert_eq!(fs::read_to_string(&file).unwrap(), text);
    }
    fs::write(&file, "").unwrap();
    let _first = open().unwrap();
    assert!(open().err().unwrap().contains("another batch"));
}

#[test]
fn shards_are_joined_and_runs_are_compared() {
    let report = Report::new(vec![
        ("old".into(), vec![record("x/A/a.p", Status::Theorem)]),
        ("old-2".into(), vec![record("x/B/b.p", Status::Timeout)]),
        ("new".into(), vec![record("A/a.p", Status::Timeout), record("B/b.p", Status::Theorem)]),
    ]);
    let text = report.text();
    assert!(
        text.contains("new won 1 against old: B/b.p\nnew lost 1 against old: A/a.p\n"),
        "{text}"
    );
    let total = text.lines().find(|line| line.starts_with("all")).unwrap();
    assert_eq!(total.split_whitespace().collect::<Vec<_>>(), ["all", "2", "1", "1"]);
}

#[test]
fn names_stay_text_in_pages_and_spreadsheets() {
    let records = vec![record("=1+1", Status::Theorem), record("<img src=x>", Status::Theorem)];
    let report = Report::new(vec![("<i>".into(), records.clone()), ("b".into(), records)]);
    let page = report.html();
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("<i>"));
    assert!(String::from_utf8(report.csv().unwrap()).unwrap().contains(",'=1+1,"));
}

#[test]
fn shards_divide_the_problems_of_a_folder() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tptp");
    let part = |shard: &str| {
        collect(&[folder.clone(), folder.join("Problems")], shard.parse().unwrap()).unwrap()
    };
    let mut joined = [part("1/3"), part("2/3"), part("3/3")].concat();
    joined.sort();
    assert_eq!(joined, part("1/1"));
    assert!(joined.len() > 3 && joined.iter().all(|path| path.extension().unwrap() == "p"));
}

fn parse_ltb(problems: &str) -> Result<Vec<ltb::Batch>, String> {
    let text = format!(
        "% SZS start BatchConfiguration\rlimit.time.problem.wc 0\rlimit.time.overall.wc 60\r\
         % SZS end BatchConfiguration\r% SZS start BatchIncludes\rinclude('a.ax').\rinclude('b.ax').\r\
         % SZS end BatchIncludes\r% SZS start BatchProblems\r{problems}\r% SZS end BatchProblems"
    );
    ltb::parse(&Source::from_bytes("batch", text.into()).unwrap())
}

#[test]
fn ltb_files_give_limits_and_outputs_that_stay_in_their_folder() {
    let batch = parse_ltb("P/x*.p x").unwrap().remove(0);
    assert_eq!((batch.problem_limit, batch.overall_limit), (None, Some(Duration::from_secs(60))));
    assert_eq!(
        batch.entries,
        [ltb::Entry { problem: "P/x*.p".into(), output: PathBuf::from("x") }]
    );
    assert!(parse_ltb("x.p ../x").unwrap_err().starts_with("batch:10:"));
}

#[test]
fn common_axioms_are_parsed_once_and_given_only_to_problems_that_include_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("a.ax"), "fof(a,axiom,a).").unwrap();
    fs::write(path("b.ax"), "fof(b,axiom,b).").unwrap();
    fs::write(path("x.p"), "include('a.ax'). fof(x,conjecture,b).").unwrap();
    let theories = ltb::Theories::new(&parse_ltb("").unwrap()[0], vec![folder.path().into()]);
    for _ in 0..2 {
        let problem = theories.read(&path("x.p")).unwrap();
        assert_eq!(problem.inputs.iter().map(|input| &*input.name).collect::<String>(), "ax");
        fs::write(path("a.ax"), "not read again").unwrap();
    }
}
