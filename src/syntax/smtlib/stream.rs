//! Cuts input into top-level s-expressions. It never waits for a byte past the end of one, because
//! a client on a pipe sends no more until it has the reply.

use std::io::{self, BufRead};
use std::sync::Arc;

use super::sexp::{Expression, Position};
use crate::syntax::{Error, ErrorKind, MAX_BYTES};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub struct Stream<R> {
    input: R,
    position: Position,
    after_carriage_return: bool,
    is_broken: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Code,
    Comment,
    /// A string or a quoted symbol, which this byte ends.
    Quoted(u8),
}

impl<R: BufRead> Stream<R> {
    pub fn new(name: &str, input: R) -> Self {
        let position = Position { file: Arc::from(name), line: 1, column: 1 };
        Self { input, position, after_carriage_return: false, is_broken: false }
    }

    /// A bracketed expression, or stray text up to the next line or opening bracket. Brackets in
    /// an echoed string or in a `%` line, which saved output may have, open nothing.
    fn next_text(&mut self) -> io::Result<(Position, Vec<u8>)> {
        let is_first = (self.position.line, self.position.column) == (1, 1);
        if is_first && self.input.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
            self.input.consume(BYTE_ORDER_MARK.len());
        }
        let mut in_comment = false;
        self.take_while(None, |byte| {
            in_comment = byte == b';' || in_comment && !is_line_break(byte);
            (in_comment || byte.is_ascii_whitespace(), false)
        })?;

        let (start, mut text) = (self.position.clone(), Vec::new());
        let (mut context, mut depth) = (Context::Code, 0usize);
        let (mut first, mut in_string) = (None, false);
        self.take_while(Some(&mut text), |byte| {
            match *first.get_or_insert(byte) {
                b'(' => {}
                b'%' => return (!is_line_break(byte), false),
                b'"' => {
                    in_string ^= byte == b'"';
                    return (in_string || !is_line_break(byte), false);
                }
                _ => return (byte != b'(' && byte != b';' && !is_line_break(byte), false),
            }
            match (context, byte) {
                (Context::Code, b'(') => depth += 1,
                (Context::Code, b')') => depth -= 1,
                (Context::Code, b';') => context = Context::Comment,
                (Context::Code, b'"' | b'|') => context = Context::Quoted(byte),
                (Context::Comment, b'\n' | b'\r') => context = Context::Code,
                (Context::Quoted(end), _) if byte == end => context = Context::Code,
                _ => {}
            }
            (true, depth == 0)
        })?;
        Ok((start, text))
    }

    /// Consumes bytes. `judge` says of each whether to take it, and whether it is the last.
    fn take_while(
        &mut self,
        mut text: Option<&mut Vec<u8>>,
        mut judge: impl FnMut(u8) -> (bool, bool),
    ) -> io::Result<()> {
        loop {
            let buffer = match self.input.fill_buf() {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            let (mut taken, mut is_done) = (0, buffer.is_empty());
            for &byte in buffer {
                let (take, is_last) = judge(byte);
                if take {
                    taken += 1;
                    if is_line_break(byte) {
                        self.position.line +=
                            usize::from(byte == b'\r' || !self.after_carriage_return);
                        self.position.column = 1;
                    } else {
                        self.position.column += usize::from(byte & 0xC0 != 0x80);
                    }
                    self.after_carriage_return = byte == b'\r';
                }
                if !take || is_last {
                    is_done = true;
                    break;
                }
            }
            if let Some(text) = &mut text {
                if text.len() + taken > MAX_BYTES {
                    let message = format!("a command is longer than {} MiB", MAX_BYTES >> 20);
                    return Err(io::Error::other(message));
                }
                text.extend_from_slice(&buffer[..taken]);
            }
            self.input.consume(taken);
            if is_done {
                return Ok(());
            }
        }
    }
}

impl<R: BufRead> Iterator for Stream<R> {
    type Item = Result<Expression, Error>;

    /// The next s-expression. After an error in one, reading goes on with the one that follows.
    fn next(&mut self) -> Option<Result<Expression, Error>> {
        if self.is_broken {
            return None;
        }
        match self.next_text() {
            Ok((_, text)) if text.is_empty() => None,
            Ok((start, text)) => Some(Expression::parse(start, &text)),
            Err(cause) => {
                self.is_broken = true;
                let message = format!("cannot read {}: {cause}", self.position.file);
                Some(Err(Error::new(ErrorKind::Input, message)))
            }
        }
    }
}

fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
