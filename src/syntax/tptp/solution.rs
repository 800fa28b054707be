//! Saved output of a prover: a proof or a model, among other lines.

use super::parser::{Parsed, Parser};
use super::state::State;
use super::token::Kind;
use crate::elaborate::{Builder, Guesses};
use crate::logic::{Bank, Formula, Problem, Term};
use crate::syntax::{Error, ErrorKind, Source};

/// Annotations are trees that are freed by recursion, so they may not be as deep as formulas.
const MAX_TREE_DEPTH: usize = 5_000;

pub struct Solution {
    /// It lies over the problem's bank, and has the symbols that the solution adds.
    pub bank: Bank,
    /// The word after `SZS status`.
    pub status: Option<String>,
    /// The word after `SZS output start`.
    pub form: Option<String>,
    /// All but the type declarations.
    pub formulas: Vec<Annotated>,
}

pub struct Annotated {
    pub name: Box<str>,
    /// With its subrole, as in `interpretation-domains`.
    pub role: Box<str>,
    /// Variables that no quantifier binds are left free.
    pub formula: Formula,
    /// Every variable with its name, by number. Two binders may use one name.
    pub variables: Vec<(Term, Box<str>)>,
    pub source: Option<Tree>,
}

/// An annotation. A list has the name `[]`, and `a:b` has the name `:`. A formula that is embedded
/// in an annotation is not kept: its tree has an empty name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// In quotes only if it needs them, like the names of formulas and symbols.
    pub name: Box<str>,
    pub args: Vec<Tree>,
}

impl Solution {
    /// Reads the first block between SZS output lines, or the whole text if there is none.
    pub fn read(problem: &Problem, mut source: Source) -> Result<Self, Error> {
        let text = String::from_utf8_lossy(&source.text).replace("\r\n", "\n").replace('\r', "\n");
        let status = text.lines().find_map(|line| szs_word(line, "SZS status"));
        let form = text.lines().find_map(|line| szs_word(line, "SZS output start"));
        source.text = block(&text, form.is_some());

        let read = |guesses| read_formulas(problem, &source, guesses);
        let (builder, formulas) = match read(Guesses::None) {
            Err(error) if error.kind() == ErrorKind::Type => {
                let (trial, _) = read(Guesses::Trying(Default::default())).map_err(|_| error)?;
                read(trial.guesses.conclude(&trial.bank))?
            }
            result => result?,
        };
        Ok(Solution { bank: builder.bank, status, form, formulas })
    }
}

#[cfg(any(test, feature = "fuzzing"))]
pub fn read_solution(problem: &Problem, bytes: &[u8]) -> Result<Solution, Error> {
    Solution::read(problem, Source::from_bytes("solution", bytes.to_vec())?)
}

fn read_formulas(
    problem: &Problem,
    source: &Source,
    guesses: Guesses,
) -> Parsed<(Builder, Vec<Annotated>)> {
    let mut state = State::over(problem);
    (state.lenient, state.builder.guesses) = (true, guesses);
    let mut parser = Parser::new(source, &mut state);
    let mut formulas = Vec::new();
    while parser.token.kind != Kind::End {
        formulas.extend(parser.annotated()?);
    }
    Ok((state.builder, formulas))
}

fn szs_word(line: &str, marker: &str) -> Option<String> {
    let rest = line.strip_prefix(['%', '#'])?.trim_start().strip_prefix(marker)?;
    Some(rest.split_whitespace().next().unwrap_or_default().to_owned())
}

/// The text with every line emptied that is outside the block or is a comment in E's style.
fn block(text: &str, has_start: bool) -> Vec<u8> {
    let (mut kept, mut inside) = (Vec::new(), !has_start);
    for line in text.lines().take_while(|line| szs_word(line, "SZS output end").is_none()) {
        if inside && !line.starts_with('#') {
            kept.extend(line.as_bytes());
        }
        kept.push(b'\n');
        inside |= szs_word(line, "SZS output start").is_some();
    }
    kept
}

impl Parser<'_> {
    fn annotated(&mut self) -> Parsed<Option<Annotated>> {
        let heading = self.heading()?;
        if heading.role.text == b"type" {
            self.declaration()?;
            self.ending()?;
            return Ok(None);
        }
        let formula = self.top_formula()?;
        let source = if self.accept(Kind::Comma) { Some(self.tree(0)?) } else { None };
        self.ending()?;
        let role = match heading.subrole {
            Some(subrole) => format!("{}-{}", heading.role.name(), subrole.name()).into(),
            None => heading.role.name(),
        };
        let named = |&(variable, name)| (variable, String::from_utf8_lossy(name).into());
        let variables = self.scope.variables().iter().map(named).collect();
        Ok(Some(Annotated { name: heading.name.name(), role, formula, variables, source }))
    }

    fn tree(&mut self, depth: usize) -> Parsed<Tree> {
        if depth > MAX_TREE_DEPTH {
            return Err(self.past_limit(self.token, MAX_TREE_DEPTH, "levels in an annotation"));
        }
        let mut tree = Tree::default();
        match self.token.kind {
            Kind::OpenList => tree = self.branches("[]".into(), Kind::CloseList, depth)?,
            Kind::Word | Kind::Variable | Kind::Dollar | Kind::Number | Kind::DistinctObject => {
                tree.name = self.advance().name();
                if self.token.kind == Kind::Open {
                    tree = self.branches(tree.name, Kind::Close, depth)?;
                }
            }
            _ => {}
        }
        if self.accept(Kind::Colon) {
            let right = self.nested(|parser| parser.tree(depth + 1))?;
            return Ok(Tree { name: ":".into(), args: vec![tree, right] });
        }
        if !matches!(self.token.kind, Kind::Comma | Kind::Close | Kind::CloseList) {
            self.skip_element()?;
            return Ok(Tree::default());
        }
        Ok(tree)
    }

    fn branches(&mut self, name: Box<str>, closer: Kind, depth: usize) -> Parsed<Tree> {
        self.advance();
        let mut args = Vec::new();
        while !self.accept(closer) {
            if !args.is_empty() {
                self.expect(Kind::Comma, "`,` or a closing bracket")?;
            }
            args.push(self.nested(|parser| parser.tree(depth + 1))?);
        }
        Ok(Tree { name, args })
    }
}
