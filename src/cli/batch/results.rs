//! Result files: one JSON record a line, only ever appended to.
//!
//! A crash can tear only the last line, and that problem is then run again.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::evidence::Status;

pub const FORMAT: u32 = 1;
/// How every record starts. Other text is never taken for a torn record, and so never cut off.
const RECORD_START: &[u8] = b"{\"format\":";

/// All that results must have in common to belong to one run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    pub version: String,
    /// In seconds; 0 for none.
    pub time: f64,
    /// In MiB, if a limit was given.
    pub memory: Option<u32>,
    /// The schedule's name or the strategy.
    pub plan: String,
    /// A checksum of every slice and option, which tells an edited schedule from its old self.
    pub fingerprint: u32,
    pub seed: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    /// The path as it was given.
    pub problem: String,
    pub status: Status,
    /// From the `% Status` line of the problem's header.
    pub expected: Option<String>,
    /// Whether the status and the expected one cannot both be right.
    pub contradiction: bool,
    pub seconds: f64,
    pub megabytes: Option<u32>,
    pub strategy: Option<String>,
    pub checked: bool,
    /// The first line that the prover wrote to standard error.
    pub message: Option<String>,
    /// The absolute path, by which a run from another folder knows the problem.
    pub path: String,
    pub settings: Conditions,
}

impl Record {
    pub fn is_solved(&self) -> bool {
        self.status.verdict().is_some() && !self.contradiction
    }
}

/// The records, and the length of the text without any torn last line.
pub fn parse_records(text: &[u8]) -> Result<(Vec<Record>, usize), String> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let (mut records, mut length) = (Vec::new(), 0);
    for (number, whole) in (1..).zip(text.split_inclusive(|&byte| byte == b'\n')) {
        let line = whole.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(whole);
        if let Ok(Versioned { format }) = serde_json::from_slice(line)
            && format != FORMAT
        {
            return Err(format!(
                "line {number} has format {format}, but this version reads {FORMAT}"
            ));
        }
        let may_be_torn =
            !line.ends_with(b"\n") && line.iter().zip(RECORD_START).all(|(a, b)| a == b);
        match serde_json::from_slice(line) {
            Ok(record) => records.push(record),
            Err(_) if line.trim_ascii().is_empty() => {}
            Err(_) if may_be_torn => break,
            Err(error) => return Err(format!("line {number} is not a result: {error}")),
        }
        length += whole.len();
    }
    Ok((records, length))
}

/// A result file that is open for more results, and locked against other batches.
pub struct Journal {
    file: File,
    pub records: Vec<Record>,
}

impl Journal {
    pub fn open(path: &Path, conditions: &Conditions) -> Result<Self, String> {
        Self::try_open(path, conditions).map_err(|error| format!("{}: {error}", path.display()))
    }

    fn try_open(path: &Path, conditions: &Conditions) -> Result<Self, Box<dyn std::error::Error>> {
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        if !file.metadata()?.is_file() {
            Err("results need a regular file, so that a batch can be resumed")?;
        }
        // A file system without locks is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            Err("another batch is writing to this file")?;
        }
        let mut text = Vec::new();
        file.read_to_end(&mut text)?;
        let (records, length) = parse_records(&text)?;
        if let Some(other) = records.iter().find(|record| record.settings != *conditions) {
            let (old, new) =
                (serde_json::to_string(&other.settings)?, serde_json::to_string(conditions)?);
            Err(format!(
                "its results have other settings; choose another --out\n  there: {old}\n  now:   {new}"
            ))?;
        }
        file.set_len(length as u64)?;
        if text[..length].last().is_some_and(|&byte| byte != b'\n') {
            file.write_all(b"\n")?;
        }
        Ok(Self { file, records })
    }

    /// On failure the file is left as it was, so that a later record cannot follow a torn one.
    pub fn append(&mut self, record: Record) -> io::Result<()> {
        let line = serde_json::to_string(&record)? + "\n";
        let length = self.file.metadata()?.len();
        let written = self.file.write_all(line.as_bytes()).and_then(|()| self.file.sync_data());
        if written.is_err() {
            self.file.set_len(length)?;
        }
        written.map(|()| self.records.push(record))
    }
}
