//! Lines that one stage has written and the next reads, mostly in order.
//!
//! A function may have millions. Giving back those that have been read keeps one copy of them in memory, and not two.

use std::ops::{Index, Range};

/// Fewer lines than this are not worth moving the rest for.
const FEWEST_RELEASED: usize = 1 << 14;

pub struct Spool<Line> {
    /// The number of the first line that is left.
    first: usize,
    lines: Vec<Line>,
}

impl<Line> Spool<Line> {
    pub fn new(lines: Vec<Line>) -> Self {
        Spool { first: 0, lines }
    }

    /// No line before this one will be read again.
    #[inline]
    pub fn release_before(&mut self, line: u32) {
        let count = line as usize - self.first;
        if count >= FEWEST_RELEASED.max(self.lines.len() / 8) {
            self.lines.drain(..count);
            self.lines.shrink_to_fit();
            self.first += count;
        }
    }
}

impl<Line> Index<&Range<u32>> for Spool<Line> {
    type Output = [Line];

    fn index(&self, range: &Range<u32>) -> &[Line] {
        if range.is_empty() { &[] } else { &self.lines[range.start as usize - self.first..][..range.len()] }
    }
}
