//! The places at which a text is cut: separators, blanks, or the ends of characters.
//!
//! A result's size is needed before it can be allocated, so the places are found once and kept: as bits, which take an
//! eighth of the text however many there are. Separators lie too close together for a search that stops at each one.

use super::block::Block;
use super::padded::Padded;
use super::search::Searcher;

/// The bits of so many chars stay allocated from one text to the next.
const KEPT_CHARS: usize = 64 << 10;

#[derive(Default)]
pub struct Matches {
    starts: Vec<u64>,
    count: usize,
    /// How many chars each match takes.
    width: usize,
}

impl Matches {
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// The needle is not empty.
    #[inline]
    pub fn find(&mut self, text: Padded<'_>, needle: &[u8], searcher: &mut Searcher) {
        match *needle {
            [code] => self.find_chars(text, |block| block.is(code)),
            _ => self.find_needle(text, needle, searcher),
        }
    }

    #[inline]
    pub fn find_blanks(&mut self, text: Padded<'_>) {
        self.find_chars(text, |block| block.is(b' ').or(block.is_among(b'\t', 2)).or(block.is(b'\r')));
    }

    /// A byte that is part of no character stands alone.
    pub fn find_starts_of_characters(&mut self, text: &[u8]) {
        self.start_without_marks(text, 0);
        let mut start = 0;
        for chunk in text.utf8_chunks() {
            for length in chunk.valid().chars().map(char::len_utf8).chain(chunk.invalid().iter().map(|_| 1)) {
                self.mark(start);
                start += length;
            }
        }
    }

    #[inline(always)]
    fn find_chars(&mut self, text: Padded<'_>, test: impl Fn(Block) -> Block) {
        self.starts.clear();
        (self.count, self.width) = (0, 1);
        for position in (0..text.len()).step_by(64) {
            let marks = text.marks(position, &test);
            self.count += marks.count_ones() as usize;
            self.starts.push(marks);
        }
    }

    fn find_needle(&mut self, text: Padded<'_>, needle: &[u8], searcher: &mut Searcher) {
        self.start_without_marks(&text, needle.len());
        searcher.find_all(text, needle, |start| self.mark(start));
    }

    fn start_without_marks(&mut self, text: &[u8], width: usize) {
        self.starts.clear();
        self.starts.resize(text.len().div_ceil(64), 0);
        (self.count, self.width) = (0, width);
    }

    fn mark(&mut self, start: usize) {
        self.starts[start / 64] |= 1 << (start % 64);
        self.count += 1;
    }

    /// Calls `visit` on the text before each match, and gives the text after the last.
    #[inline(always)]
    pub fn for_each_gap<'text>(&self, text: Padded<'text>, mut visit: impl FnMut(Padded<'text>)) -> Padded<'text> {
        let (mut gap_start, width) = (0, self.width);
        for (group, mut bits) in self.starts.iter().copied().enumerate() {
            while bits != 0 {
                let start = group * 64 + bits.trailing_zeros() as usize;
                visit(text.part(gap_start..start));
                (gap_start, bits) = (start + width, bits & (bits - 1));
            }
        }
        text.part(gap_start..usize::MAX)
    }

    /// Gives back the memory that a huge text took.
    #[inline]
    pub fn finish(&mut self) {
        if self.starts.len() > KEPT_CHARS / 64 {
            *self = Matches::default();
        }
    }
}
