//! `prover convert`: print a problem in another language.

use std::time::Duration;

use super::args::Input;
use super::supervisor::{Supervisor, print_and_exit};
use super::{Exit, read, system};
use crate::syntax::{Notation, convert};

pub fn run(input: &Input, target: Notation) -> ! {
    let supervisor = Supervisor::new(input.name(), Duration::MAX, system::memory_limit(None));
    supervisor.watch(|| match convert(&read(input, &supervisor), target) {
        Ok(text) => print_and_exit(&[&text], Exit::Success),
        Err(error) => supervisor.refuse(&error),
    })
}
