//! Between offsets and the protocol's positions. LF, CRLF and CR each end a line.

use memchr::memchr2_iter;
use serde_json::{Value, json};

/// What the columns of a position count.
#[derive(Clone, Copy, Default)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub const ALL: [Unit; 3] = [Unit::Utf8, Unit::Utf16, Unit::Utf32];

    pub fn name(self) -> &'static str {
        match self {
            Unit::Utf8 => "utf-8",
            Unit::Utf16 => "utf-16",
            Unit::Utf32 => "utf-32",
        }
    }

    /// A character counts at its first byte, so the bytes may be cut anywhere.
    fn count(self, utf8: &[u8]) -> usize {
        let starting_from = |least: u8| utf8.iter().filter(|&&byte| byte >= least).count();
        let characters = || utf8.len() - starting_from(0x80) + starting_from(0xC0);
        match self {
            Unit::Utf8 => utf8.len(),
            Unit::Utf16 => characters() + starting_from(0xF0),
            Unit::Utf32 => characters(),
        }
    }
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

impl Position {
    /// None past the last line. Past the end of a line is its end, and within a character is its start.
    pub fn offset_in(self, text: &str, unit: Unit) -> Option<usize> {
        let start = line_starts(text).nth(self.line)?;
        let mut units = 0;
        let stop = text[start..].char_indices().find(|&(_, it)| {
            units += unit.count(it.encode_utf8(&mut [0; 4]).as_bytes());
            units > self.character || matches!(it, '\n' | '\r')
        });
        Some(stop.map_or(text.len(), |(offset, _)| start + offset))
    }
}

pub fn range(ends: [Position; 2]) -> Value {
    let [start, end] = ends.map(|Position { line, character }| json!({"line": line, "character": character}));
    Value::from_iter([("start", start), ("end", end)])
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends = memchr2_iter(b'\n', b'\r', bytes).filter(|&end| !bytes[end..].starts_with(b"\r\n"));
    [0].into_iter().chain(ends.map(|end| end + 1))
}

/// Finds the positions of many offsets, in a time that does not depend on the length of a line.
pub struct Lines<'a> {
    bytes: &'a [u8],
    unit: Unit,
    starts: Vec<usize>,
    /// How many units come before every [`Self::STRIDE`]th byte.
    milestones: Vec<usize>,
}

impl<'a> Lines<'a> {
    const STRIDE: usize = 128;

    pub fn new(text: &'a str, unit: Unit) -> Self {
        let mut milestones = vec![0];
        for (index, stretch) in text.as_bytes().chunks_exact(Self::STRIDE).enumerate() {
            milestones.push(milestones[index] + unit.count(stretch));
        }
        Lines { bytes: text.as_bytes(), unit, starts: line_starts(text).collect(), milestones }
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position { line, character: self.units_before(offset) - self.units_before(self.starts[line]) }
    }

    fn units_before(&self, offset: usize) -> usize {
        let (milestone, offset) = (offset.min(self.bytes.len()) / Self::STRIDE, offset.min(self.bytes.len()));
        self.milestones[milestone] + self.unit.count(&self.bytes[milestone * Self::STRIDE..offset])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_and_positions_agree_in_every_unit() {
        let line = "aé日😀".repeat(30);
        let text = format!("{line}\r\n{line}\r{line}\n{line}");
        for (unit, per_repeat) in Unit::ALL.into_iter().zip([10, 5, 4]) {
            let lines = Lines::new(&text, unit);
            assert_eq!(lines.position(text.len()), Position { line: 3, character: 30 * per_repeat });
            for (offset, _) in text.char_indices().filter(|&(offset, _)| offset != line.len() + 1) {
                assert_eq!(lines.position(offset).offset_in(&text, unit), Some(offset));
            }
            assert_eq!(Position { line: 0, character: 999 }.offset_in(&text, unit), Some(line.len()));
            assert_eq!(Position { line: 4, character: 0 }.offset_in(&text, unit), None);
        }
    }
}
