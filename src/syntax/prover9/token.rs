//! Tokens. Where a run of special characters ends depends on the operators that are declared.

use super::operators::Operators;

const SPECIAL: &[u8] = b"+-*/\\^<>=`~?@&|!#';";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Letters, digits, `_` and `$`.
    Ordinary,
    /// Such as `->`, `*` or `∧`.
    Special,
    /// With its double quotes.
    Quoted,
    Punctuation,
    OpenQuote,
    OpenComment,
    Unknown,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

impl Token<'_> {
    pub fn is_symbol(self) -> bool {
        matches!(self.kind, Kind::Ordinary | Kind::Special | Kind::Quoted)
    }

    pub fn end(self) -> usize {
        self.offset + self.text.len()
    }
}

pub fn is_ordinary(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Any sign beyond ASCII is one, except what only looks like a space, a quote or a dash.
pub fn is_special(character: char) -> bool {
    match u8::try_from(character) {
        Ok(byte) if byte.is_ascii() => SPECIAL.contains(&byte),
        _ => matches!(character, '¬' | '·' | '×' | '÷' | '\u{2190}'..='\u{2AFF}'),
    }
}

/// The first token at or after the offset. Without operators, a run of special characters is one.
pub fn next<'a>(text: &'a [u8], mut offset: usize, operators: Option<&Operators>) -> Token<'a> {
    loop {
        let rest = &text[offset..];
        let token = |kind, length: usize| {
            let text = str::from_utf8(&rest[..length]);
            Token { kind: text.map_or(Kind::Unknown, |_| kind), text: text.unwrap_or(""), offset }
        };
        let line = |ends: &[u8]| rest[1..].iter().position(|byte| ends.contains(byte));
        let Some(first) = first_character(rest) else {
            return token(if rest.is_empty() { Kind::End } else { Kind::Unknown }, 0);
        };
        offset += match first {
            '%' if rest.starts_with(b"%BEGIN") => {
                match rest.windows(4).position(|word| word == b"END%") {
                    Some(end) => end + 4,
                    None => return token(Kind::OpenComment, 6),
                }
            }
            '%' => line(b"\n\r").map_or(rest.len(), |end| end + 1),
            _ if first.is_whitespace() || first == '\u{FEFF}' => first.len_utf8(),
            '"' => match line(b"\"\n\r") {
                Some(end) if rest[end + 1] == b'"' => return token(Kind::Quoted, end + 2),
                _ => return token(Kind::OpenQuote, 1),
            },
            '(' | ')' | '[' | ']' | ',' | ':' | '.' => return token(Kind::Punctuation, 1),
            _ if is_ordinary(first) => {
                return token(Kind::Ordinary, run(rest, is_ordinary));
            }
            _ if is_special(first) => {
                let declared = |it: &Operators| it.longest_sign(rest).unwrap_or(first.len_utf8());
                return token(
                    Kind::Special,
                    operators.map_or_else(|| run(rest, is_special), declared),
                );
            }
            _ => return token(Kind::Unknown, first.len_utf8()),
        };
    }
}

fn first_character(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

/// The bytes in the longest prefix whose characters all belong.
fn run(text: &[u8], belongs: fn(char) -> bool) -> usize {
    let mut length = 0;
    while let Some(character) = first_character(&text[length..]).filter(|&it| belongs(it)) {
        length += character.len_utf8();
    }
    length
}
