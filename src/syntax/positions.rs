//! From offsets to files, lines and columns.

use super::source::{Source, SourceFile, Span};

/// A place as people count it: from 1 in each file, and in Unicode characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SourceLine<'a> {
    pub file: SourceFile<'a>,
    /// From 1 in each file.
    pub number: usize,
    /// Without the newline.
    pub span: Span,
}

/// Finds the places of many offsets, in a time that does not depend on the length of a line.
pub struct Positions<'a> {
    source: &'a Source,
    line_starts: Vec<u32>,
    /// One for every [`Self::STRIDE`]th byte.
    milestones: Vec<Milestone>,
}

/// How much comes before a byte.
#[derive(Clone, Copy, Default)]
struct Milestone {
    characters: u32,
    newlines: u32,
}

impl<'a> Positions<'a> {
    const STRIDE: usize = 256;

    pub fn new(source: &'a Source) -> Self {
        let bytes = source.text.as_bytes();
        let later_starts = memchr::memchr_iter(b'\n', bytes).map(|end| end as u32 + 1);
        let later_milestones = bytes.chunks_exact(Self::STRIDE).scan(Milestone::default(), |before, stretch| {
            before.characters += characters_in(stretch);
            before.newlines += memchr::memchr_iter(b'\n', stretch).count() as u32;
            Some(*before)
        });
        Positions {
            source,
            line_starts: [0].into_iter().chain(later_starts).collect(),
            milestones: [Milestone::default()].into_iter().chain(later_milestones).collect(),
        }
    }

    pub fn of(&self, offset: u32) -> Position {
        let SourceLine { number, span, .. } = self.line_at(offset);
        let column = 1 + self.characters_before(offset) - self.characters_before(span.start);
        Position { line: number, column: column as usize }
    }

    pub fn line_at(&self, offset: u32) -> SourceLine<'a> {
        let lines_up_to = |offset: u32| {
            let passed =
                self.milestones[(offset as usize).min(self.source.text.len()) / Self::STRIDE].newlines as usize;
            passed + self.line_starts[passed..].iter().take_while(|&&start| start <= offset).count()
        };
        let (file, lines) = (self.source.file_at(offset), lines_up_to(offset));
        let end = self.line_starts.get(lines).map_or(file.span.end, |next| next - 1);
        let span = Span { start: self.line_starts[lines - 1], end };
        SourceLine { file, number: 1 + lines - lines_up_to(file.span.start), span }
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let milestone = offset as usize / Self::STRIDE;
        let since = &self.source.text.as_bytes()[milestone * Self::STRIDE..offset as usize];
        self.milestones[milestone].characters + characters_in(since)
    }
}

/// Each has one byte that is not of the form `10xxxxxx`.
fn characters_in(bytes: &[u8]) -> u32 {
    bytes.iter().map(|byte| u32::from(byte >> 6 != 0b10)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_has_the_place_that_counting_gives() {
        let texts = ["é日😀".repeat(70) + "\n\nx", String::new(), "a\n".repeat(200), "日".repeat(300)];
        let mut source = Source::new("0".into(), texts[0].clone());
        (1..texts.len()).for_each(|index| _ = source.add(index.to_string().into(), &texts[index]));
        let positions = Positions::new(&source);
        for (index, text) in texts.iter().enumerate() {
            let file = source.file(index);
            assert_eq!((source.slice(file.span), file.name), (&text[..], &index.to_string()[..]));
            for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
                let lines: Vec<_> = text[..offset].split('\n').collect();
                let position = Position { line: lines.len(), column: 1 + lines[lines.len() - 1].chars().count() };
                let offset = file.span.start + offset as u32;
                let line = positions.line_at(offset);
                assert_eq!((line.file, positions.of(offset)), (file, position));
                assert_eq!(Some(source.slice(line.span)), text.split('\n').nth(position.line - 1));
            }
        }
    }
}
