//! Writing new objects into memory that has been allocated.

use std::ops::Range;

use super::Heap;
use super::layout::{array_bytes, string_bytes, string_prefix};
use super::live::Live;
use crate::runtime::abi::packed::{Item, Items};
use crate::runtime::abi::value::{COPY_BLOCK, Value};
use crate::runtime::text::{Cursor, Padded};

/// Fresh memory that objects are cut from, with no collection in between.
pub struct Block<'heap> {
    /// A copy of chars may run past its end.
    free: Range<usize>,
    heap: &'heap Heap,
}

/// An array that is being filled.
pub struct List<'heap> {
    array: Value,
    length: usize,
    capacity: usize,
    heap: &'heap Heap,
}

impl<'heap> Block<'heap> {
    /// # Safety
    /// `free` is fresh memory of the heap's, at the end of a space in which slots need no barrier.
    #[inline(always)]
    pub(super) unsafe fn new(free: Range<usize>, heap: &'heap Heap) -> Block<'heap> {
        Block { free, heap }
    }

    /// Where its objects end.
    #[inline(always)]
    pub(super) fn top(&self) -> usize {
        self.free.start
    }

    #[inline(always)]
    fn take(&mut self, bytes: usize) -> usize {
        assert!(bytes <= self.free.end - self.free.start, "a block is as large as its objects");
        self.free.start += bytes;
        self.free.start - bytes
    }

    #[inline(always)]
    pub fn string(&mut self, text: Padded<'_>) -> Live<'heap> {
        match text.len() {
            length @ ..=COPY_BLOCK => self.written_string(length, |cursor| cursor.add_short(text)),
            length => self.written_string(length, |cursor| cursor.add_long(text)),
        }
    }

    pub fn string_of(&mut self, bytes: &[u8]) -> Live<'heap> {
        self.written_string(bytes.len(), |cursor| cursor.take(bytes.len()).copy_from_slice(bytes))
    }

    #[inline(always)]
    fn written_string(&mut self, length: usize, write: impl FnOnce(&mut Cursor<'_>)) -> Live<'heap> {
        // SAFETY: the memory was just taken, and what follows it is still free.
        unsafe {
            let string = blank_string_at(self.take(string_bytes(length, 0)), length, 0);
            write(&mut Cursor::new(string.content(), length));
            Live::new(string)
        }
    }

    /// An array of up to `capacity` elements.
    #[inline]
    pub fn list(&mut self, capacity: usize) -> List<'heap> {
        List { array: Value::array_at(self.take(array_bytes(capacity)) as _), length: 0, capacity, heap: self.heap }
    }

    /// The next value of `items`. It takes [`Block::bytes_to_unpack`].
    pub fn unpack(&mut self, items: &mut Items<'_>) -> Live<'heap> {
        match items.next().expect("an array has all its elements") {
            Item::Number(number) => Live::number(number),
            Item::Char(code) => Live::char(code),
            Item::Boolean(truth) => Live::boolean(truth),
            Item::String(chars) => self.string_of(chars),
            Item::Array(length) => {
                let mut list = self.list(length);
                (0..length).for_each(|_| list.push(self.unpack(items)));
                list.finish()
            }
        }
    }

    pub fn bytes_to_unpack(items: Items<'_>) -> usize {
        let bytes = |item: Item<'_>| match item {
            Item::Number(_) | Item::Char(_) | Item::Boolean(_) => 0,
            Item::String(chars) => string_bytes(chars.len(), 0),
            Item::Array(length) => array_bytes(length),
        };
        items.map(bytes).sum()
    }
}

impl<'heap> List<'heap> {
    #[inline(always)]
    fn take(&mut self, count: usize) -> *mut Live<'heap> {
        assert!(count <= self.capacity - self.length, "a list is as long as it was measured");
        self.length += count;
        self.array.content::<Live<'heap>>().wrapping_add(self.length - count)
    }

    #[inline(always)]
    pub fn push(&mut self, element: Live<'heap>) {
        // SAFETY: `take` has checked that the slot is the array's.
        unsafe { self.take(1).write(element) };
    }

    #[inline]
    pub fn extend_from_slice(&mut self, elements: &[Live<'heap>]) {
        // SAFETY: likewise, and no slice of the new array exists.
        unsafe { self.take(elements.len()).copy_from_nonoverlapping(elements.as_ptr(), elements.len()) };
    }

    /// Adds `count` elements, each made from its position among them.
    #[inline]
    pub fn extend_with(&mut self, count: usize, mut element: impl FnMut(usize) -> Live<'heap>) {
        let first = self.take(count);
        // SAFETY: `take` has checked that the slots are the array's.
        (0..count).for_each(|index| unsafe { first.add(index).write(element(index)) });
    }

    #[inline]
    pub fn as_slice(&mut self) -> &mut [Live<'heap>] {
        // SAFETY: so many elements have been written, and only the list refers to them.
        unsafe { std::slice::from_raw_parts_mut(self.array.content(), self.length) }
    }

    #[inline]
    pub fn finish(mut self) -> Live<'heap> {
        let heap = self.heap;
        heap.share_copied(self.as_slice());
        // SAFETY: with its length the array is whole.
        unsafe {
            *self.array.length_word() = self.length as u64;
            Live::new(self.array)
        }
    }
}

/// # Safety
/// `start` is fresh memory of [`string_bytes`].
#[inline(always)]
pub unsafe fn blank_string_at(start: usize, length: usize, room: usize) -> Value {
    let length_word = (start + string_prefix(length)) as *mut u64;
    // SAFETY: the caller's promise, and objects are aligned. In a short string these are the same word.
    unsafe {
        std::hint::assert_unchecked(length_word.is_aligned());
        *(start as *mut u64) = room as u64;
        *length_word = length as u64;
    }
    Value::string_at(length_word)
}
