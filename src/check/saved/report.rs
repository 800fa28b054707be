//! What a check of saved output has found.

use std::fmt;

/// A report names at most this many things that are unconfirmed.
const LISTED: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Good,
    /// Nothing was found wrong, but not everything was confirmed.
    Unconfirmed,
    Bad,
}

#[derive(Debug, Default)]
pub struct Report {
    pub(super) steps: usize,
    pub(super) replayed: usize,
    pub(super) proved: usize,
    /// What else was confirmed, in sentences.
    confirmed: Vec<&'static str>,
    unconfirmed: Vec<String>,
    /// The first fault, at which the check ended.
    fault: Option<String>,
}

impl Report {
    pub fn verdict(&self) -> Verdict {
        match self.fault {
            Some(_) => Verdict::Bad,
            None if self.unconfirmed.is_empty() => Verdict::Good,
            None => Verdict::Unconfirmed,
        }
    }

    pub(super) fn confirm(&mut self, sentence: &'static str) {
        if !self.confirmed.contains(&sentence) {
            self.confirmed.push(sentence);
        }
    }

    pub(super) fn doubt(&mut self, why: impl Into<String>) {
        self.unconfirmed.push(why.into());
    }

    pub(super) fn with_fault(self, fault: String) -> Self {
        Self { fault: Some(fault), ..self }
    }
}

/// Comment lines, each with its line end.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { steps, replayed, proved, confirmed, unconfirmed, fault } = self;
        // Names come from the output under test, and must not start a line of their own.
        let plain = |text: &String| text.replace(char::is_control, " ");
        for why in unconfirmed.iter().take(LISTED) {
            writeln!(out, "% Unconfirmed: {}.", plain(why))?;
        }
        if unconfirmed.len() > LISTED {
            writeln!(out, "% Unconfirmed: {} more.", unconfirmed.len() - LISTED)?;
        }
        if let Some(fault) = fault {
            writeln!(out, "% Bad: {}.", plain(fault))?;
        }
        if *steps > 0 {
            let how = format!("{replayed} replayed, {proved} proved again");
            writeln!(out, "% Confirmed {} of {steps} steps: {how}.", replayed + proved)?;
        }
        confirmed.iter().try_for_each(|sentence| writeln!(out, "% {sentence}."))
    }
}
