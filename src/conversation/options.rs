//! The options of a session. Clients set the tuning options of other solvers and stop at any reply
//! but `success`, so an unknown option is accepted and has no effect.

use rustc_hash::FxHashMap;

use crate::syntax::Error;
use crate::syntax::smtlib::Sexp;

/// The standard's options. Models, proofs and cores are kept whatever their options say.
const DEFAULTS: [(&str, &str); 14] = [
    (":diagnostic-output-channel", "\"stderr\""),
    (":global-declarations", "false"),
    (":interactive-mode", "false"),
    (":print-success", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-models", "false"),
    (":produce-proofs", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":random-seed", "0"),
    (":regular-output-channel", "\"stdout\""),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
];

#[derive(Default)]
pub struct Options {
    values: FxHashMap<String, String>,
}

impl Options {
    /// Returns whether the value is supported.
    pub fn set(&mut self, key: Sexp, value: Sexp) -> Result<bool, Error> {
        let key =
            if key.text() == ":interactive-mode" { ":produce-assertions" } else { key.text() };
        match default(key) {
            Some("false") => drop(value.truth()?),
            Some("0") => drop(value.count()?),
            Some(stdout) if key == ":regular-output-channel" && value.text() != stdout => {
                return Ok(false);
            }
            _ => {}
        }
        self.values.insert(key.to_owned(), value.plain_text());
        Ok(true)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str).or_else(|| default(key))
    }

    pub fn prints_success(&self) -> bool {
        self.values.get(":print-success").is_some_and(|value| value == "true")
    }

    pub fn seed(&self) -> u32 {
        self.get(":random-seed").and_then(|value| value.parse().ok()).unwrap_or(0)
    }
}

fn default(key: &str) -> Option<&'static str> {
    DEFAULTS.iter().find(|&&(name, _)| name == key).map(|&(_, value)| value)
}
