//! A cursor over tokens, with the rules that problems and solutions share.

use rustc_hash::FxHashMap;

use super::signature::Signature;
use super::token::{self, Kind, Token};
use crate::logic::Term;
use crate::runtime::deep;
use crate::syntax::error::printable;
use crate::syntax::{Error, ErrorKind, Location, MAX_NESTING, Source};

pub type Parsed<T> = Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Cnf,
    Fof,
    /// TFF and TCF.
    Typed,
}

/// The start of an annotated formula: `fof(name, role,`.
pub struct Heading<'a> {
    pub name: Token<'a>,
    pub role: Token<'a>,
    pub subrole: Option<Token<'a>>,
}

/// The variables of the formula that is being read.
#[derive(Default)]
pub struct Scope<'a> {
    pub visible: FxHashMap<&'a [u8], Term>,
    /// Each variable so far, by number, with its name.
    pub all: Vec<(Term, &'a [u8])>,
    /// For each open binding, the variable that it hides.
    pub hidden: Vec<(&'a [u8], Option<Term>)>,
}

pub struct Parser<'a> {
    file: &'a str,
    text: &'a [u8],
    rest: &'a [u8],
    depth: u32,
    pub token: Token<'a>,
    pub signature: &'a mut Signature,
    pub language: Language,
    pub scope: Scope<'a>,
    /// The finished arguments and operands of everything that is still open.
    pub stack: Vec<Term>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, signature: &'a mut Signature) -> Self {
        Self::of_text(&source.name, &source.text, signature)
    }

    pub fn of_text(file: &'a str, text: &'a [u8], signature: &'a mut Signature) -> Self {
        let (token, rest) = token::next(text);
        let (language, scope, stack) = (Language::Fof, Scope::default(), Vec::new());
        Self { file, text, rest, depth: 0, token, signature, language, scope, stack }
    }

    /// Where the token starts in the text.
    pub fn offset(&self, token: Token) -> usize {
        match token.kind {
            Kind::End => self.text.trim_ascii_end().len(),
            _ => token.text.as_ptr().addr() - self.text.as_ptr().addr(),
        }
    }

    /// Moves on, and returns the token that was current.
    pub fn advance(&mut self) -> Token<'a> {
        let current = self.token;
        (self.token, self.rest) = token::next(self.rest);
        current
    }

    #[inline]
    pub fn accept(&mut self, kind: Kind) -> bool {
        let found = self.token.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        if self.token.kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// Runs a rule one level further down.
    #[inline]
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.past_limit(self.token, MAX_NESTING as usize, "levels of nesting"));
        }
        self.depth += 1;
        let result = deep(|| rule(self));
        self.depth -= 1;
        result
    }

    pub fn heading(&mut self) -> Parsed<Heading<'a>> {
        self.language = match self.token.text {
            b"cnf" => Language::Cnf,
            b"fof" => Language::Fof,
            b"tff" | b"tcf" => Language::Typed,
            b"thf" => return Err(self.unsupported(self.token, "higher-order logic (THF)")),
            b"tpi" => return Err(self.unsupported(self.token, "the process language TPI")),
            _ => return Err(self.expected("`fof`, `cnf`, `tff`, `tcf` or `include`")),
        };
        self.advance();
        self.expect(Kind::Open, "`(`")?;
        let name = self.formula_name()?;
        self.expect(Kind::Comma, "`,`")?;
        let role = self.expect(Kind::Word, "a role, such as `axiom`")?;
        let subrole = self.accept(Kind::Minus).then_some(self.token);
        if let Some(subrole) = subrole {
            if role.text == b"type" {
                let construct = format!("the kind of declaration `type-{}`", shown(subrole));
                return Err(self.unsupported(subrole, &construct));
            }
            self.skip_element()?;
        }
        self.expect(Kind::Comma, "`,`")?;
        Ok(Heading { name, role, subrole })
    }

    pub fn formula_name(&mut self) -> Parsed<Token<'a>> {
        match self.token.kind {
            Kind::Word | Kind::Number => Ok(self.advance()),
            _ => Err(self.expected("a name that starts with a lower-case letter or is in quotes")),
        }
    }

    /// Skips any annotations, and the closing `).`.
    pub fn ending(&mut self) -> Parsed<()> {
        while self.accept(Kind::Comma) {
            self.skip_element()?;
        }
        self.expect(Kind::Close, "a connective, `,` or `)`")?;
        self.expect(Kind::Period, "`.`").map(drop)
    }

    /// Skips to the next comma or closing bracket that is in no bracket of its own.
    pub fn skip_element(&mut self) -> Parsed<()> {
        let mut closers = Vec::new();
        loop {
            match self.token.kind {
                Kind::Comma | Kind::Close | Kind::CloseList if closers.is_empty() => return Ok(()),
                Kind::Open => closers.push(Kind::Close),
                Kind::OpenList => closers.push(Kind::CloseList),
                kind if closers.last() == Some(&kind) => drop(closers.pop()),
                Kind::Close | Kind::CloseList | Kind::Period | Kind::End => break,
                Kind::BadQuote | Kind::OpenComment | Kind::Unknown => break,
                _ => {}
            }
            self.advance();
        }
        Err(self.expected(if closers.last() == Some(&Kind::CloseList) { "`]`" } else { "`)`" }))
    }

    #[cold]
    pub fn locate(&self, token: Token, error: Error) -> Error {
        error.or_at(|| Location::new(self.file, self.text, self.offset(token), token.text.len()))
    }

    #[cold]
    pub fn error(&self, token: Token, kind: ErrorKind, message: impl Into<String>) -> Error {
        self.locate(token, Error::new(kind, message))
    }

    #[cold]
    pub fn unsupported(&self, token: Token, construct: &str) -> Error {
        self.error(token, ErrorKind::Inappropriate, format!("{construct} is not supported"))
    }

    #[cold]
    pub fn past_limit(&self, token: Token, limit: usize, what: &str) -> Error {
        self.error(token, ErrorKind::Input, format!("this is past the limit of {limit} {what}"))
    }

    /// The error for a current token that does not fit.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let found = shown(self.token);
        let message = match self.token.kind {
            Kind::Foreign if self.language == Language::Typed || found == "-->" => {
                let construct = match &*found {
                    "!>" | "?*" => "polymorphism",
                    "-->" => "a sequent",
                    "{" | "<.>" => "a non-classical connective",
                    _ => "the extended operator",
                };
                return self.unsupported(self.token, &format!("{construct} (`{found}`)"));
            }
            Kind::End => format!("expected {what}, but the input ends here"),
            Kind::OpenComment => "this comment is never closed by `*/`".to_owned(),
            Kind::BadQuote => "expected a closing quote on this line, after text in UTF-8 whose \
                               only escapes are of `\\` and the quote"
                .to_owned(),
            Kind::Unknown if is_typographic_quote(self.token.text) => {
                format!("`{found}` is a typographic quote, as word processors make; write ' or \"")
            }
            Kind::Unknown if self.token.text == b"\x1b" => {
                "this is a terminal's escape code, as in coloured output".to_owned()
            }
            Kind::Unknown if found.trim().is_empty() || found.contains('\u{FFFD}') => {
                format!("expected {what}, found the bytes {:02X?}", self.token.text)
            }
            _ => format!("expected {what}, found `{found}`"),
        };
        self.error(self.token, ErrorKind::Syntax, message)
    }
}

/// A token for a message.
pub fn shown(token: Token) -> String {
    printable(&token.text[..token.text.len().min(60)])
}

/// In UTF-8 or in Windows-1252.
fn is_typographic_quote(text: &[u8]) -> bool {
    matches!(text, [0xE2, 0x80, 0x98..=0x9F] | [0xC2, 0xAB | 0xB4 | 0xBB] | [0x91..=0x94, ..])
}
