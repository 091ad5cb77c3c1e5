//! The bits of a value, and the layout of what it points to.
//!
//! ```text
//! number   nnnnnnnn … nnnnnnn0
//! array    00pppppp … ppppp001 ──▶            │ length │ element │ element │ …
//! string   00pppppp … ppppp011 ──▶ ┆ room ┆   │ length │ one byte a char …
//! table    00pppppp … ppppp111 ──▶            │ 4 │ count │ body │ slots │ stamp │
//! char     00000ccc … ccccc101
//! true     11111111 … 11111111
//! false    01111111 … 11111111
//! ```
//!
//! Lengths are untagged. Only a string of [`LONG_STRING`] chars or more has the word `room` before it. If that is above
//! 0, exactly one reference to the string exists, and an append may grow it in place to that length. A room that is
//! *lent* is negated.
//!
//! An array that outgrows itself keeps its address, and its first word becomes a link to a *storage*:
//!
//! ```text
//! array ──▶ │ link │
//!              └───────────────────────▼
//!           ┆ free ┆ … │ front │ room │ length │ element │ element │ … ┆ free ┆ …
//! ```
//!
//! `front` counts the free words before the storage, and `room` those from its first element on, used or not.

use super::tags::Tags;

pub const WORD: usize = 8;
pub const TAG_MASK: u64 = 0b111;
pub const ARRAY_TAG: u64 = 0b001;
pub const STRING_TAG: u64 = 0b011;
pub const CHAR_TAG: u64 = 0b101;
pub const BOOLEAN_TAG: u64 = 0b111;
/// A table shares the booleans' tag. They have bit 62 set, which no address has.
pub const TABLE_TAG: u64 = 0b111;
/// From a tagged pointer to a table, to how many keys it has, as a tagged number.
pub const TABLE_COUNT: i32 = WORD as i32 - TABLE_TAG as i32;
/// From there to its body, which is laid out as a storage.
pub const TABLE_BODY: i32 = TABLE_COUNT + WORD as i32;
/// The second word of an entry that has been removed from a table. `heap::table` has the layout of a table's body.
pub const REMOVED_KEY: Value = Value(12);
/// Set in the first word of an array that has outgrown itself. The other bits are then its *storage*: an array of its
/// present elements, which nothing else owns.
pub const MOVED_BIT: u8 = 62;
/// Set in the length of a storage. The word before that is its room, with this bit set too, so the two compare as they
/// are. Tagging a length shifts the bit out.
pub const STORAGE_BIT: u8 = 63;
pub const CHAR_SHIFT: u32 = 3;
/// The tag bits in which an array and a string agree.
pub const SEQUENCE_MASK: u64 = 0b101;

pub const MIN_NUMBER: i64 = i64::MIN >> 1;
pub const MAX_NUMBER: i64 = i64::MAX >> 1;
/// No container is longer, since no address space is.
pub const MAX_LENGTH: i64 = 1 << 47;
pub const LONG_STRING: usize = 128;
/// Chars are copied in blocks of this size, so a copy may read and write up to a block past its end.
pub const COPY_BLOCK: usize = 16;
/// So many bytes after any string can be read.
pub const PADDING: usize = 2 * COPY_BLOCK;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Value(pub u64);

/// Each char at the position of its code, so that it can be read as a text. Padding follows.
pub static EVERY_CHAR: [u8; 256 + PADDING] = {
    let mut chars = [0; _];
    let mut code = 0;
    while code < 256 {
        chars[code] = code as u8;
        code += 1;
    }
    chars
};

impl Value {
    pub const TRUE: Value = Value(u64::MAX);
    pub const FALSE: Value = Value(u64::MAX >> 1);
    pub const ZERO: Value = Value(0);
    /// What a debugger finds in place of an object that its frame has let go of. It has the tag of a char, and is none.
    pub const GONE: Value = Value(u64::MAX << CHAR_SHIFT | CHAR_TAG);

    pub const fn number(number: i64) -> Value {
        Value((number << 1) as u64)
    }

    pub const fn boolean(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    pub const fn char(code: u8) -> Value {
        Value((code as u64) << CHAR_SHIFT | CHAR_TAG)
    }

    pub fn array_at(length_word: *mut u64) -> Value {
        Value(length_word as u64 + ARRAY_TAG)
    }

    pub fn string_at(length_word: *mut u64) -> Value {
        Value(length_word as u64 + STRING_TAG)
    }

    pub fn as_number(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 as i64 >> 1)
    }

    pub fn as_char(self) -> Option<u8> {
        (self.0 & TAG_MASK == CHAR_TAG).then_some((self.0 >> CHAR_SHIFT) as u8)
    }

    /// A char as a text of one.
    pub fn char_as_text(self) -> Option<&'static [u8]> {
        Some(std::slice::from_ref(&EVERY_CHAR[usize::from(self.as_char()?)]))
    }

    pub fn is_array(self) -> bool {
        self.0 & TAG_MASK == ARRAY_TAG
    }

    pub fn is_string(self) -> bool {
        self.0 & TAG_MASK == STRING_TAG
    }

    pub fn is_table(self) -> bool {
        self.0 & (TAG_MASK | 1 << 62) == TABLE_TAG
    }

    pub fn is_on_heap(self) -> bool {
        self.0 & SEQUENCE_MASK == ARRAY_TAG || self.is_table()
    }

    pub fn tags(self) -> Tags {
        match self.0 & TAG_MASK {
            ARRAY_TAG => Tags::ARRAY,
            STRING_TAG => Tags::STRING,
            CHAR_TAG => Tags::CHAR,
            BOOLEAN_TAG if self == Value::TRUE => Tags::TRUE,
            BOOLEAN_TAG if self == Value::FALSE => Tags::FALSE,
            TABLE_TAG => Tags::TABLE,
            _ => Tags::NUMBER,
        }
    }

    /// Where a container's length is.
    pub fn length_word(self) -> *mut u64 {
        (self.0 & !TAG_MASK) as *mut u64
    }

    /// Where a long string's room is.
    pub fn room_word(self) -> *mut u64 {
        self.length_word().wrapping_sub(1)
    }

    /// Where a container's elements or chars start.
    pub fn content<T>(self) -> *mut T {
        self.length_word().wrapping_add(1).cast()
    }
}
