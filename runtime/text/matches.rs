//! The places at which a text is cut: separators, blanks, or the starts of characters.
//!
//! A result's size is needed before it can be allocated, so the places are found once and kept: as bits, which take an
//! eighth of the text however many there are. Separators lie too close together for a search that stops at each one.

use super::block::Block;
use super::padded::Padded;
use super::search::Searcher;

/// The bits of so many chars stay allocated from one text to the next.
const KEPT_CHARS: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum Separator {
    Char(u8),
    Blank,
}

impl Separator {
    #[inline(always)]
    fn test(self, block: Block) -> Block {
        match self {
            Separator::Char(code) => block.is(code),
            Separator::Blank => block.is(b' ').or(block.is_among(b'\t', 2)).or(block.is(b'\r')),
        }
    }
}

/// The matches in a text of under 64 chars, as most lines are. They fit in a register.
pub struct FewMatches<'text> {
    text: Padded<'text>,
    starts: u64,
}

impl<'text> FewMatches<'text> {
    #[inline(always)]
    pub fn of(text: Padded<'text>, code: u8) -> Option<Self> {
        (text.len() < 64).then(|| FewMatches { text, starts: text.marks(0, |block| block.is(code)) })
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        // Not every x86-64 can count bits in one instruction, and lines have few fields.
        std::iter::successors(Some(self.starts), |bits| Some(bits & bits.wrapping_sub(1)))
            .take_while(|&bits| bits != 0)
            .count()
    }

    /// Calls `visit` on the text before each match, and on that after the last.
    #[inline(always)]
    pub fn for_each_gap(&self, mut visit: impl FnMut(Padded<'text>)) {
        let (mut gap_start, mut ends) = (0, self.starts | 1 << self.text.len());
        while ends != 0 {
            let end = ends.trailing_zeros() as usize;
            // SAFETY: the ends rise, and the last is the text's own.
            unsafe { std::hint::assert_unchecked(gap_start <= end && end <= self.text.len()) };
            visit(self.text.part(gap_start..end));
            (gap_start, ends) = (end + 1, ends & (ends - 1));
        }
    }
}

#[derive(Default)]
pub struct Matches {
    starts: Vec<u64>,
    count: usize,
    /// How many chars each match takes.
    width: usize,
}

impl Matches {
    #[inline(always)]
    pub fn find_separators(&mut self, text: Padded<'_>, separator: Separator) {
        self.starts.clear();
        (self.count, self.width) = (0, 1);
        let mut rest = text;
        while !rest.is_empty() {
            let marks = rest.marks(0, |block| separator.test(block));
            self.starts.push(marks);
            self.count += marks.count_ones() as usize;
            rest = rest.part(64..usize::MAX);
        }
    }

    /// The needle is not empty.
    pub fn find(&mut self, text: Padded<'_>, needle: &[u8], searcher: &mut Searcher) {
        if let [code] = *needle {
            return self.find_separators(text, Separator::Char(code));
        }
        self.start_without_marks(&text, needle.len());
        searcher.find_all(text, needle, |start| self.mark(start));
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

    fn start_without_marks(&mut self, text: &[u8], width: usize) {
        self.starts.clear();
        self.starts.resize(text.len().div_ceil(64), 0);
        (self.count, self.width) = (0, width);
    }

    fn mark(&mut self, start: usize) {
        self.starts[start / 64] |= 1 << (start % 64);
        self.count += 1;
    }

    /// Gives back the memory that a huge text took.
    #[inline]
    pub fn finish(&mut self) {
        if self.starts.len() > KEPT_CHARS / 64 {
            *self = Matches::default();
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// How many chars all the matches take.
    #[inline]
    pub fn length(&self) -> usize {
        self.count * self.width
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
}
