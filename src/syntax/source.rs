//! The text of a program, and places in it.

use std::ops::Range;

/// A program's text after decoding: UTF-8 with no byte-order mark, and only LF between lines.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// Reads the text up to `offset`, so it suits a few places and not every place of a program.
    pub fn position(&self, offset: u32) -> Position {
        Position::START.after(&self.text[..offset as usize])
    }
}

/// A stretch of the decoded source text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The size limit keeps every offset within 32 bits.
impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}

/// A place as people count it: from 1, and in Unicode characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    /// Where `text` ends, if it starts here.
    pub fn after(self, text: &str) -> Position {
        match text.rsplit_once('\n') {
            None => Position { line: self.line, column: self.column + text.chars().count() },
            Some((_, last_line)) => Position {
                line: self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count(),
                column: 1 + last_line.chars().count(),
            },
        }
    }
}
