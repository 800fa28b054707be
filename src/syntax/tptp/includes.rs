//! The includes of a text, found from its tokens alone, so that it is quick and never fails.

use super::token::{self, Kind, Token};
use crate::syntax::Source;

/// The file names in the include directives, in order.
pub fn include_names(source: &Source) -> Vec<String> {
    let (mut names, mut rest) = (Vec::new(), &source.text[..]);
    let mut starts_statement = true;
    loop {
        let token: Token;
        (token, rest) = token::next(rest);
        if token.kind == Kind::End {
            return names;
        }
        if starts_statement && token.text == b"include" {
            let (file, _) = token::next(token::next(rest).1);
            names.extend((file.kind == Kind::Word).then(|| file.unquoted()));
        }
        starts_statement = token.kind == Kind::Period;
    }
}
