//! How much memory an object takes. [`crate::runtime::value`] has the picture.

use crate::runtime::value::{COPY_BLOCK, LONG_STRING, Value, WORD};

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

/// # Safety
/// `object` is a string or an array that has not been moved.
#[inline]
pub unsafe fn extent(object: Value) -> Extent {
    // SAFETY: the caller's promise.
    let (start, length) = (object.length_word() as usize, unsafe { object.length() });
    if object.is_array() {
        Extent { start, bytes: (1 + length) * WORD }
    } else if length < LONG_STRING {
        Extent { start, bytes: string_bytes(length, 0) }
    } else {
        // SAFETY: a long string has a room word.
        Extent { start: start - WORD, bytes: string_bytes(length, unsafe { *object.room_word() } as usize) }
    }
}

/// # Safety
/// `array` is an array that has not been moved, and no other reference to its elements is in use.
#[inline]
pub unsafe fn elements<'heap>(array: Value) -> &'heap mut [Value] {
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts_mut(array.content(), array.length()) }
}
