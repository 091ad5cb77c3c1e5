//! The bits of a value, and the layout of what it points to.
//!
//! ```text
//! number   nnnnnnnn … nnnnnnn0
//! array    pppppppp … ppppp001 ──▶            │ length │ element │ element │ …
//! string   pppppppp … ppppp011 ──▶ ┆ room ┆   │ length │ one byte a char …
//! char     00000ccc … ccccc101
//! true     11111111 … 11111111
//! false    01111111 … 11111111
//! ```
//!
//! Lengths are untagged. Only a string of [`LONG_STRING`] chars or more has the word `room` before it. If that is not
//! 0, exactly one reference to the string exists, and an append may grow it in place to that length.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Value(pub u64);

/// A value, with its content.
#[derive(Clone, Copy)]
pub enum View<'heap> {
    Number(i64),
    Boolean(bool),
    Char(u8),
    String(&'heap [u8]),
    Array(&'heap [Value]),
}

impl Value {
    pub const TRUE: Value = Value(u64::MAX);
    pub const FALSE: Value = Value(u64::MAX >> 1);
    pub const ZERO: Value = Value(0);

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
        View::Char(self.as_char()?).text()
    }

    pub fn is_array(self) -> bool {
        self.0 & TAG_MASK == ARRAY_TAG
    }

    pub fn is_string(self) -> bool {
        self.0 & TAG_MASK == STRING_TAG
    }

    pub fn is_on_heap(self) -> bool {
        self.0 & SEQUENCE_MASK == ARRAY_TAG
    }

    pub fn tags(self) -> Tags {
        match self.0 & TAG_MASK {
            ARRAY_TAG => Tags::ARRAY,
            STRING_TAG => Tags::STRING,
            CHAR_TAG => Tags::CHAR,
            BOOLEAN_TAG if self == Value::TRUE => Tags::TRUE,
            BOOLEAN_TAG => Tags::FALSE,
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

    /// # Safety
    /// `self` is a live container.
    pub unsafe fn length(self) -> usize {
        // SAFETY: a live container starts with its length.
        unsafe { *self.length_word() as usize }
    }

    /// # Safety
    /// `self` is live, and for `'heap` nothing moves or changes it.
    #[inline]
    pub unsafe fn view<'heap>(self) -> View<'heap> {
        match self.0 & TAG_MASK {
            // SAFETY: the elements follow the length, and the caller keeps them still.
            ARRAY_TAG => View::Array(unsafe { std::slice::from_raw_parts(self.content(), self.length()) }),
            // SAFETY: likewise for the chars.
            STRING_TAG => View::String(unsafe { std::slice::from_raw_parts(self.content(), self.length()) }),
            CHAR_TAG => View::Char((self.0 >> CHAR_SHIFT) as u8),
            BOOLEAN_TAG => View::Boolean(self == Value::TRUE),
            _ => View::Number(self.0 as i64 >> 1),
        }
    }
}

impl<'heap> View<'heap> {
    /// The view of a value that is not on the heap.
    pub fn of_constant(value: Value) -> Option<View<'heap>> {
        // SAFETY: only the view of a container reads memory.
        (!value.is_on_heap()).then(|| unsafe { value.view() })
    }

    /// The chars of a string, or a char by itself.
    #[inline]
    pub fn text(self) -> Option<&'heap [u8]> {
        static EVERY_BYTE: [u8; 256] = {
            let mut bytes = [0; 256];
            let mut code = 0;
            while code < 256 {
                bytes[code] = code as u8;
                code += 1;
            }
            bytes
        };
        match self {
            View::String(chars) => Some(chars),
            View::Char(code) => Some(std::slice::from_ref(&EVERY_BYTE[code as usize])),
            _ => None,
        }
    }
}
