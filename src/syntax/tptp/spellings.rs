//! How the user spelled an input's variables, and where its symbols stand.
//!
//! Reading TPTP keeps only the offset of each formula. The few that are shown are parsed again.

use super::parser::Parser;
use super::state::State;
use super::token;
use crate::logic::{Input, Problem};

pub struct Spellings<'a> {
    problem: &'a Problem,
    state: Option<State>,
}

impl<'a> Spellings<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, state: None }
    }

    /// By number: the name of each variable, and its offset in the file or else the formula's.
    pub fn variables(&mut self, input: &Input) -> Vec<(String, usize)> {
        let start = input.offset as usize;
        if !input.variables.is_empty() || self.problem.bank.is_ground(input.formula) {
            let place = |name: &str| (name.to_owned(), self.offset(input, name));
            return input.variables.iter().map(|name| place(name)).collect();
        }
        let text = self.text(input);
        let state = self.state.get_or_insert_with(|| State::over(self.problem));
        let mut parser = Parser::of_text("", text, state);
        if parser.heading().is_err() || parser.top_formula().is_err() {
            return Vec::new();
        }
        let place = |&(_, name): &(_, &[u8])| {
            let offset = name.first().and_then(|first| {
                let is_within = text.as_ptr_range().contains(&std::ptr::from_ref(first));
                is_within.then(|| name.as_ptr().addr() - text.as_ptr().addr())
            });
            (String::from_utf8_lossy(name).into_owned(), start + offset.unwrap_or(0))
        };
        parser.scope.variables().iter().map(place).collect()
    }

    /// Where a name first stands in the input's formula, or else where the input starts.
    pub fn offset(&self, input: &Input, name: &str) -> usize {
        let text = self.text(input);
        // The language, a bracket, the name, a comma, the role and a comma.
        let heading = if input.is_quotable { 6 } else { 0 };
        let mut tokens =
            token::all(text).skip(heading).take_while(|it| it.kind != token::Kind::Period);
        let found = tokens.find(|it| *it.name() == *name);
        input.offset as usize + found.map_or(0, |it| it.text.as_ptr().addr() - text.as_ptr().addr())
    }

    fn text(&self, input: &Input) -> &'a [u8] {
        let file = self.problem.files.get(input.file as usize);
        file.and_then(|file| file.text.get(input.offset as usize..)).unwrap_or_default()
    }
}
