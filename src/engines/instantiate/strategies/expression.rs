//! Strategy expressions such as `c;e+u`.
//!
//! `s;t` runs `t` only in a round where `s` returns nothing, and `s+t` runs both. `+` binds
//! tighter, and parentheses group.

use std::fmt;
use std::str::FromStr;

/// Parentheses nest at most this deep.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    Conflicts,
    EMatching,
    Enumeration,
    ModelBased,
}

impl Technique {
    const LETTERS: [(char, Technique); 4] = [
        ('c', Technique::Conflicts),
        ('e', Technique::EMatching),
        ('u', Technique::Enumeration),
        ('m', Technique::ModelBased),
    ];
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression {
    Base(Technique),
    /// Two or more, joined by `;`.
    Priority(Vec<Expression>),
    /// Two or more, joined by `+`.
    Interleaved(Vec<Expression>),
}

impl Expression {
    pub fn uses(&self, technique: Technique) -> bool {
        match self {
            Self::Base(own) => *own == technique,
            Self::Priority(parts) | Self::Interleaved(parts) => {
                parts.iter().any(|part| part.uses(technique))
            }
        }
    }

    /// Runs one round, given a function that runs a technique and counts its instances.
    pub fn run<E>(&self, base: &mut impl FnMut(Technique) -> Result<usize, E>) -> Result<usize, E> {
        match self {
            Self::Base(technique) => base(*technique),
            Self::Interleaved(parts) => parts.iter().map(|part| part.run(base)).sum(),
            Self::Priority(parts) => {
                let mut counts = parts.iter().map(|part| part.run(base));
                counts.find(|count| !matches!(count, Ok(0))).unwrap_or(Ok(0))
            }
        }
    }
}

impl FromStr for Expression {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parser = Parser { rest: text, depth: 0 };
        let expression = parser.priority()?;
        if parser.rest.is_empty() { Ok(expression) } else { Err(parser.expected("`;` or `+`")) }
    }
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, expected: char) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.chars().next() {
            Some(found) => format!("expected {what}, found `{found}`"),
            None => format!("expected {what} at the end"),
        }
    }

    fn priority(&mut self) -> Result<Expression, String> {
        self.joined(';', Expression::Priority, |parser| {
            parser.joined('+', Expression::Interleaved, Self::operand)
        })
    }

    fn joined(
        &mut self,
        separator: char,
        join: fn(Vec<Expression>) -> Expression,
        part: fn(&mut Self) -> Result<Expression, String>,
    ) -> Result<Expression, String> {
        let mut parts = vec![part(self)?];
        while self.eat(separator) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn operand(&mut self) -> Result<Expression, String> {
        if let Some((_, technique)) =
            Technique::LETTERS.into_iter().find(|&(letter, _)| self.eat(letter))
        {
            return Ok(Expression::Base(technique));
        }
        if self.depth == MAX_DEPTH || !self.eat('(') {
            return Err(self.expected("`c`, `e`, `u` or `m`"));
        }
        self.depth += 1;
        let inner = self.priority()?;
        self.depth -= 1;
        if self.eat(')') { Ok(inner) } else { Err(self.expected("`)`")) }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (parts, separator) = match self {
            Self::Base(technique) => {
                let mut letters = Technique::LETTERS.iter().filter(|(_, each)| each == technique);
                return letters.try_for_each(|(letter, _)| write!(out, "{letter}"));
            }
            Self::Priority(parts) => (parts, ";"),
            Self::Interleaved(parts) => (parts, "+"),
        };
        for (index, part) in parts.iter().enumerate() {
            out.write_str(if index == 0 { "" } else { separator })?;
            match (self, part) {
                (_, Self::Base(_)) | (Self::Priority(_), Self::Interleaved(_)) => {
                    write!(out, "{part}")?
                }
                _ => write!(out, "({part})")?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The techniques that run in a round where only those in `fruitful` return something.
    fn trace(text: &str, fruitful: &str) -> String {
        let mut letters = String::new();
        let outcome = text.parse::<Expression>().unwrap().run(&mut |technique| {
            let letter = Expression::Base(technique).to_string();
            letters += &letter;
            Ok::<_, ()>(usize::from(fruitful.contains(&letter)))
        });
        assert!(outcome.is_ok());
        letters
    }

    #[test]
    fn priority_stops_at_the_first_result_and_interleaving_binds_tighter() {
        assert_eq!(trace("c;e+u", "c"), "c");
        assert_eq!(trace("c;e+u", "e"), "ceu");
        assert_eq!(trace("c;e;u", "e"), "ce");
        assert_eq!(trace("(c;e)+u", "c"), "cu");
        assert_eq!(trace("c+e;m", ""), "cem");
    }

    #[test]
    fn expressions_print_as_they_were_written() {
        for text in ["u", "c;e+u", "(c;e)+u;m", "c;(e;u)", "(c+e)+m"] {
            assert_eq!(text.parse::<Expression>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn malformed_expressions_are_refused() {
        for text in ["", "x", "c;", "ce", "(c", "c)", "c;;e", "é", &"(".repeat(100_000)] {
            assert!(text.parse::<Expression>().is_err(), "{text}");
        }
    }
}
