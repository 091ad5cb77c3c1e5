//! The text of a program, and places in it.

use std::ops::Range;
use std::path::PathBuf;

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
    /// From the current folder.
    pub path: PathBuf,
    pub start: u32,
}

/// One of the files of a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SourceFile<'a> {
    /// The main file is 0, and its imports follow.
    pub index: usize,
    pub name: &'a str,
    pub span: Span,
}

impl SourceFile<'_> {
    /// The name with nothing in it that a terminal would obey.
    pub fn shown_name(self) -> String {
        self.name.chars().map(printable).collect()
    }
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

    pub fn file(&self, index: usize) -> SourceFile<'_> {
        let imported = index.checked_sub(1).map(|index| &self.imports[index]);
        let (name, start) = imported.map_or((&self.name, 0), |file| (&file.name, file.start));
        let end = self.imports.get(index).map_or(self.text.len() as u32, |next| next.start - 1);
        SourceFile { index, name, span: Span { start, end } }
    }

    pub fn file_at(&self, offset: u32) -> SourceFile<'_> {
        self.file(self.imports.partition_point(|file| file.start <= offset))
    }

    /// Appends a file, and gives its first offset.
    pub(super) fn add(&mut self, path: PathBuf, text: &str) -> u32 {
        let start = self.text.len() as u32 + 1;
        self.text.extend(["\n", text]);
        self.imports.push(Imported { name: path.to_string_lossy().into_owned(), path, start });
        start
    }

    /// That of the main file.
    pub fn shown_name(&self) -> String {
        self.file(0).shown_name()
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

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this one to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty span at the start of this one.
    pub fn before(self) -> Span {
        Span { start: self.start, end: self.start }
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
