//! How much memory an object takes. [`crate::runtime::abi::value`] has the picture.

use std::ptr;

use crate::runtime::abi::value::{COPY_BLOCK, LONG_STRING, MOVED_BIT, STORAGE_BIT, Value, WORD};

// The marks in the first word of an array or a table.
pub const MOVED: u64 = 1 << MOVED_BIT;
pub const STORAGE: u64 = 1 << STORAGE_BIT;
/// The minor collection has copied the object. The other bits are then the value of the copy.
pub const FORWARDED: u64 = MOVED | STORAGE;
/// A walk is inside it, so that a cycle shows at once.
pub const OPEN: u64 = 1 << 61;
/// The words of a storage that lie before its length: its front and its room.
pub const STORAGE_PREFIX: usize = 2;

/// Sizes saturate, so an absurd one fails as any other that is too large.
pub fn array_bytes(length: usize) -> usize {
    length.saturating_add(1).saturating_mul(WORD)
}

pub fn string_bytes(length: usize, room: usize) -> usize {
    // An append in place may write a block past the room, where another object could be.
    let chars = if room > 0 { room.saturating_add(COPY_BLOCK) } else { length };
    chars.saturating_add(string_prefix(length) + 2 * WORD - 1) & !(WORD - 1)
}

/// The bytes of a string that lie before its length.
pub fn string_prefix(length: usize) -> usize {
    if length < LONG_STRING { 0 } else { WORD }
}

/// The memory of an object.
#[derive(Clone, Copy, PartialEq)]
pub struct Extent {
    pub start: usize,
    pub bytes: usize,
}

#[inline]
pub fn unmarked(word: u64) -> usize {
    (word & (OPEN - 1)) as usize
}

/// What a slot leads to. A link is a slot too, whose value has a mark.
#[inline]
pub fn referent(slot: Value) -> Value {
    Value(slot.0 & !MOVED)
}

/// # Safety
/// `object` is live, and has not been forwarded.
#[inline(always)]
pub unsafe fn extent(object: Value) -> Extent {
    let start = object.length_word() as usize;
    // SAFETY: the caller's promise. Only a long string and a storage are asked for the words before their length.
    let word = |back: usize| unsafe { *object.length_word().sub(back) };
    let first = word(0);
    if first < LONG_STRING as u64 {
        let length = first as usize;
        Extent { start, bytes: if object.is_string() { string_bytes(length, 0) } else { array_bytes(length) } }
    } else if object.is_string() {
        let room = word(1).cast_signed().unsigned_abs() as usize;
        Extent { start: start - WORD, bytes: string_bytes(first as usize, room) }
    } else if first & (MOVED | STORAGE) == 0 {
        Extent { start, bytes: (1 + first as usize) * WORD }
    } else if first & MOVED != 0 {
        Extent { start, bytes: WORD }
    } else {
        let before = (unmarked(word(2)) + STORAGE_PREFIX) * WORD;
        Extent { start: start - before, bytes: before + (1 + unmarked(word(1))) * WORD }
    }
}

/// The words of an array, a storage or a table that the collector follows.
///
/// # Safety
/// `object` is live, and has not been forwarded.
#[inline]
pub unsafe fn slots(object: Value) -> *mut [Value] {
    // SAFETY: the caller's promise.
    let first = unsafe { *object.length_word() };
    if first & MOVED == 0 {
        ptr::slice_from_raw_parts_mut(object.content(), unmarked(first))
    } else {
        ptr::slice_from_raw_parts_mut(object.length_word().cast(), 1)
    }
}

/// The storage of an array that has one, and otherwise the array or the table itself.
///
/// # Safety
/// `object` is live, and has not been forwarded.
#[inline]
pub unsafe fn flat(object: Value) -> Value {
    // SAFETY: the caller's promise.
    let first = unsafe { *object.length_word() };
    if first & MOVED == 0 { object } else { referent(Value(first)) }
}

/// # Safety
/// `array` is live, and has not been forwarded.
#[inline]
pub unsafe fn elements(array: Value) -> *mut [Value] {
    // SAFETY: the caller's promise, which holds for the array's storage too.
    unsafe {
        let flat = flat(array);
        ptr::slice_from_raw_parts_mut(flat.content(), unmarked(*flat.length_word()))
    }
}
