//! Judging a saved proof or model.

use super::{Problem, Prover};
use crate::check::saved::{self, Verdict};
use crate::portfolio::{self, Settings};
use crate::runtime::budget::Budget;
use crate::syntax::{Error, Source, Transcript};

/// The work for each attempt to prove a step again.
const STEP_WORK: u64 = 500;

/// What [`Prover::check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// `None` if nothing was found wrong, but not everything was confirmed.
    pub is_valid: Option<bool>,
    /// What was confirmed and what was not, as comments of TPTP.
    pub report: String,
}

impl Prover {
    /// Checks a proof or a model in TSTP, from this prover, E or Vampire.
    pub fn check(&self, problem: &Problem, output: &str) -> Result<Check, Error> {
        let problem = problem.session.whole(&problem.question);
        let transcript = Transcript::read(&problem, &Source::from_bytes("text", output.into())?)?;
        let Settings { memory, deadline, stop, .. } = self.settings();
        let mut budget = Budget::new(u64::MAX, memory, deadline, stop);
        let settings = |plan| Settings { plan, deadline, jobs: 1, ..self.settings() };
        let mut decide = |step: &_| portfolio::decide_step(step, STEP_WORK, settings);
        let report = saved::check(&problem, &transcript, &mut budget, &mut decide);
        let is_valid = match report.verdict() {
            Verdict::Good => Some(true),
            Verdict::Bad => Some(false),
            Verdict::Unconfirmed => None,
        };
        Ok(Check { is_valid, report: report.to_string() })
    }
}
