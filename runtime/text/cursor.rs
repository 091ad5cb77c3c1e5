//! Writing text from left to right.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::block::Block;
use super::decimal;
use super::padded::Padded;
use crate::runtime::abi::value::COPY_BLOCK;

/// Somewhere that text goes, until it can take no more.
pub trait Sink {
    type Full;

    fn put(&mut self, bytes: &[u8]) -> Result<(), Self::Full>;

    #[inline]
    fn put_text(&mut self, text: Padded<'_>) -> Result<(), Self::Full> {
        self.put(&text)
    }

    #[inline]
    fn put_number(&mut self, number: i64) -> Result<(), Self::Full> {
        let mut buffer = [0; decimal::LONGEST + COPY_BLOCK];
        let mut cursor = Cursor::within(&mut buffer);
        cursor.add_number(number);
        let length = decimal::LONGEST - cursor.room();
        self.put(&buffer[..length])
    }
}

/// The part of a text that is still to be written. One more block after it may be written too, so a short piece is a
/// single move whatever its length.
pub struct Cursor<'chars> {
    next: *mut u8,
    room: usize,
    chars: PhantomData<&'chars mut [u8]>,
}

impl<'chars> Cursor<'chars> {
    /// # Safety
    /// For `'chars`, the `room` bytes from `start` on and the block after them are writable, and nothing else needs them.
    #[inline]
    pub unsafe fn new(start: *mut u8, room: usize) -> Cursor<'chars> {
        Cursor { next: start, room, chars: PhantomData }
    }

    /// All of `buffer` but its last block.
    #[inline]
    pub fn within(buffer: &'chars mut [u8]) -> Cursor<'chars> {
        let room = buffer.len().checked_sub(COPY_BLOCK).expect("a buffer has its padding");
        Cursor { next: buffer.as_mut_ptr(), room, chars: PhantomData }
    }

    #[inline]
    pub fn room(&self) -> usize {
        self.room
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) -> *mut u8 {
        self.room = self.room.checked_sub(count).expect("a text is as long as it was measured");
        let start = self.next;
        self.next = start.wrapping_add(count);
        start
    }

    /// The next `count` chars, for the caller to write.
    #[inline]
    pub fn take(&mut self, count: usize) -> &mut [u8] {
        // SAFETY: `advance` has checked that they are within the room.
        unsafe { std::slice::from_raw_parts_mut(self.advance(count), count) }
    }

    /// Adds the first `count` chars of `block`.
    #[inline(always)]
    pub(super) fn add_block(&mut self, block: Block, count: usize) {
        // SAFETY: the block starts within the room or at its end.
        unsafe { self.advance(count).cast::<Block>().write_unaligned(block) };
    }

    /// Adds the low `count` bytes of `chars`. Whoever copies them loads a block, and would wait for a narrower store.
    #[inline(always)]
    pub fn add_word(&mut self, chars: u64, count: usize) {
        self.add_block(Block::of_words(chars, 0), count);
    }

    #[inline(always)]
    pub fn add(&mut self, text: Padded<'_>) {
        if text.len() <= COPY_BLOCK { self.add_short(text) } else { self.add_long(text) }
    }

    /// Adds a text of at most two blocks, with no branch on which. Gives up unless the room is to spare.
    #[inline(always)]
    pub fn try_add(&mut self, text: Padded<'_>) -> Option<()> {
        let start = (text.len() <= 2 * COPY_BLOCK && self.room >= 2 * COPY_BLOCK).then(|| self.advance(text.len()))?;
        // SAFETY: both blocks are within the room that there was.
        unsafe { start.cast::<[Block; 2]>().write_unaligned([text.block(0), text.block(COPY_BLOCK)]) };
        Some(())
    }

    /// Adds a text of at most a block.
    #[inline(always)]
    pub fn add_short(&mut self, text: Padded<'_>) {
        self.add_block(text.block(0), text.len());
    }

    #[inline(always)]
    pub fn add_long(&mut self, text: Padded<'_>) {
        if !(COPY_BLOCK..=4 * COPY_BLOCK).contains(&text.len()) {
            return self.take(text.len()).copy_from_slice(&text);
        }
        let start = self.advance(text.len());
        // Whoever reads the copy next loads these very blocks, and would have to wait for stores that overlap.
        // SAFETY: each block starts within the chars that `advance` has checked, or at their end.
        let copy = |at: usize| unsafe { start.add(at).cast::<Block>().write_unaligned(text.block(at)) };
        copy(0);
        copy(COPY_BLOCK);
        if text.len() > 2 * COPY_BLOCK {
            copy(2 * COPY_BLOCK);
            copy((3 * COPY_BLOCK).min(text.len()));
        }
    }

    /// Adds `text` with each block changed by `change`.
    #[inline(always)]
    pub(super) fn add_changed(&mut self, text: Padded<'_>, change: impl Fn(Block) -> Block) {
        let start = self.advance(text.len());
        for at in (0..text.len().div_ceil(COPY_BLOCK)).map(|index| index * COPY_BLOCK) {
            // SAFETY: the block starts within the chars that `advance` has checked.
            unsafe { start.add(at).cast::<Block>().write_unaligned(change(text.block(at))) };
        }
    }

    #[inline(always)]
    pub fn add_repeated(&mut self, code: u8, count: usize) {
        if count <= COPY_BLOCK { self.add_block(Block::of_each(code), count) } else { self.take(count).fill(code) }
    }

    /// Adds the low `length` bytes of `chars` between blanks, if all that is at most a block. None of them is 0, and all
    /// the other bytes are.
    #[inline(always)]
    pub fn add_padded(&mut self, chars: u128, length: usize, (before, after): (usize, usize)) -> Option<()> {
        let width = Some(before + length + after).filter(|&width| width <= COPY_BLOCK)?;
        let moved = chars << (8 * (before % COPY_BLOCK));
        let block = Block::of_words(moved as u64, (moved >> 64) as u64);
        self.add_block(block.flip(b' ', block.is(0)), width);
        Some(())
    }

    #[inline(always)]
    pub fn add_number(&mut self, number: i64) {
        decimal::for_each_group(number, |chars, count| self.add_word(chars, count));
    }
}

impl Sink for Cursor<'_> {
    type Full = Infallible;

    fn put(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.take(bytes.len()).copy_from_slice(bytes);
        Ok(())
    }

    #[inline(always)]
    fn put_text(&mut self, text: Padded<'_>) -> Result<(), Infallible> {
        self.add(text);
        Ok(())
    }

    #[inline]
    fn put_number(&mut self, number: i64) -> Result<(), Infallible> {
        self.add_number(number);
        Ok(())
    }
}
