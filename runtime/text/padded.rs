//! Chars that can be read in whole blocks, so that a short text needs no loop and no branch on its length.

use std::marker::PhantomData;
use std::ops::{Deref, Range};

use super::block::{Block, first_ones};
use crate::runtime::abi::value::{COPY_BLOCK, EVERY_CHAR, PADDING};

/// A slice of chars after which two more blocks can be read. What those hold means nothing.
#[derive(Clone, Copy)]
pub struct Padded<'chars> {
    start: *const u8,
    length: usize,
    chars: PhantomData<&'chars [u8]>,
}

impl<'chars> Padded<'chars> {
    /// # Safety
    /// The chars stay as they are for `'chars`, and the [`PADDING`] after them stays readable.
    #[inline]
    pub unsafe fn new(start: *const u8, length: usize) -> Padded<'chars> {
        Padded { start, length, chars: PhantomData }
    }

    /// All of `buffer` but its padding.
    #[inline]
    pub fn within(buffer: &'chars [u8]) -> Padded<'chars> {
        let length = buffer.len().checked_sub(PADDING).expect("a buffer has its padding");
        Padded { start: buffer.as_ptr(), length, chars: PhantomData }
    }

    #[inline]
    pub fn of_char(code: u8) -> Padded<'static> {
        Padded::within(&EVERY_CHAR[usize::from(code)..][..1 + PADDING])
    }

    #[inline]
    pub fn chars(self) -> &'chars [u8] {
        // SAFETY: the type's promise.
        unsafe { std::slice::from_raw_parts(self.start, self.length) }
    }

    /// As much of `range` as there is.
    #[inline]
    pub fn part(self, range: Range<usize>) -> Padded<'chars> {
        let end = range.end.min(self.length);
        let start = range.start.min(end);
        Padded { start: self.start.wrapping_add(start), length: end - start, ..self }
    }

    /// The block at `position`, or some padding if that is past the end.
    #[inline]
    pub(super) fn block(self, position: usize) -> Block {
        let position = if position <= COPY_BLOCK { position } else { position.min(self.length) };
        // SAFETY: the block ends within the padding.
        unsafe { self.start.add(position).cast::<Block>().read_unaligned() }
    }

    /// The first block as a number, with the first char lowest and zeros after the last.
    #[inline]
    pub fn leading(self) -> u128 {
        // SAFETY: the block ends within the padding.
        unsafe { self.start.cast::<u128>().read_unaligned() & u128::from_le_bytes(first_ones(self.length)) }
    }

    /// The same for the first word.
    #[inline]
    pub fn leading_word(self) -> u64 {
        // SAFETY: the word ends within the padding.
        unsafe { self.start.cast::<u64>().read_unaligned() & u64::from_le_bytes(first_ones(self.length)) }
    }

    /// A bit for each of up to 64 chars from `position` on that passes `test`.
    #[inline(always)]
    pub(super) fn marks(self, position: usize, test: impl Fn(Block) -> Block) -> u64 {
        let rest = self.part(position..usize::MAX);
        let bits = |index: usize| test(rest.block(index * COPY_BLOCK)).bits() << (index * COPY_BLOCK);
        match rest.length {
            64.. => bits(0) | bits(1) | bits(2) | bits(3),
            length @ 33.. => (bits(0) | bits(1) | bits(2) | bits(3)) & ((1 << length) - 1),
            length => (bits(0) | bits(1)) & ((1 << length) - 1),
        }
    }

    /// The position of the first `code`. Near the start that is found before `memchr` would have begun.
    #[inline(always)]
    pub fn position_of(self, code: u8) -> Option<usize> {
        #[inline(never)]
        fn far_position(chars: &[u8], code: u8) -> Option<usize> {
            memchr::memchr(code, chars.get(64..)?).map(|offset| 64 + offset)
        }
        match self.marks(0, |block| block.is(code)) {
            0 => far_position(self.chars(), code),
            marks => Some(marks.trailing_zeros() as usize),
        }
    }

    /// Whether it is at most a block of ASCII with no control char, and so takes a column for each char.
    #[inline]
    pub fn is_short_and_plain(self) -> bool {
        self.length <= COPY_BLOCK && self.block(0).is_among(b' ', 95).bits().trailing_ones() as usize >= self.length
    }

    /// Whether one of the first 64 chars has a code below `count`.
    #[inline]
    pub fn starts_with_any_below(self, count: i8) -> bool {
        self.marks(0, |block| block.is_among(0, count)) != 0
    }
}

impl Default for Padded<'_> {
    fn default() -> Self {
        Padded::of_char(0).part(0..0)
    }
}

impl Deref for Padded<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        self.chars()
    }
}
