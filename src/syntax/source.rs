//! The text of a program, and places in it.

use std::ops::Range;

use super::printable;

/// A program's text after decoding: UTF-8 with no byte-order mark, and only LF between lines.
///
/// Its files share one space of offsets, so that a span is two numbers. The main file comes first, and a newline that
/// belongs to neither parts each file from the next.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the main file.
    pub name: String,
    pub text: String,
    /// In order of their offsets.
    pub imports: Vec<Imported>,
}

/// A file after the first.
#[derive(Clone, Debug)]
pub struct Imported {
    /// What messages call it.
    pub name: String,
    pub start: u32,
}

impl Source {
    /// A program of one file.
    pub fn new(name: String, text: String) -> Source {
        Source { name, text, imports: Vec::new() }
    }

    /// The first offset and the name of each file.
    pub fn files(&self) -> impl Iterator<Item = (u32, &str)> {
        std::iter::once((0, &self.name[..])).chain(self.imports.iter().map(|file| (file.start, &file.name[..])))
    }

    /// The name with nothing in it that a terminal would obey.
    pub fn shown_name(&self) -> String {
        self.name.chars().map(printable).collect()
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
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

    /// The empty span at the end of this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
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

/// Finds the positions of many offsets, each in constant time however long its line is.
pub struct Positions<'a> {
    text: &'a str,
    /// The position of the character at every [`Self::STRIDE`]th byte.
    milestones: Vec<Position>,
}

impl<'a> Positions<'a> {
    const STRIDE: usize = 256;

    pub fn new(text: &'a str) -> Self {
        let mut positions = Positions { text, milestones: vec![Position::START] };
        for index in 1..=text.len() / Self::STRIDE {
            positions.milestones.push(positions.onward_from(index - 1, text.floor_char_boundary(index * Self::STRIDE)));
        }
        positions
    }

    pub fn of(&self, offset: u32) -> Position {
        self.onward_from(offset as usize / Self::STRIDE, offset as usize)
    }

    fn onward_from(&self, milestone: usize, offset: usize) -> Position {
        self.milestones[milestone].after(&self.text[self.text.floor_char_boundary(milestone * Self::STRIDE)..offset])
    }
}
