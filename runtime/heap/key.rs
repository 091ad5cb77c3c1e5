//! A table's own copy of a key, in two words.
//!
//! Most keys fit in them, and then take no object, and are compared without following a pointer:
//!
//! ```text
//! short   │ bytes 0 to 7, without bit 0 │ bytes 8 to 14 │ length │ kind │ that bit │ 0 │
//! long    │ hash │ kind │ 0             │ a string of the bytes                        │
//! ```
//!
//! Both words of a short key are even, so the collector takes them for numbers. The bytes of a string are its chars,
//! those of an array are [packed](crate::runtime::abi::packed), and those of anything else are its own word.

use std::hash::Hasher;

use foldhash::SharedSeed;
use foldhash::quality::FoldHasher;

use super::live::{Live, View};
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::packed::{Items, Packed, short_array};
use crate::runtime::abi::value::{COPY_BLOCK, PADDING, REMOVED_KEY, Value};
use crate::runtime::os::interrupt::stop_if_interrupted;
use crate::runtime::text::Padded;

/// How many arrays deep a key may be, and `compare` may go.
pub const DEEPEST: usize = 1000;
const LONGEST_SHORT: usize = 15;

const PLAIN: u64 = 0;
const STRING: u64 = 1;
const PACKED: u64 = 2;
const _: () = assert!(REMOVED_KEY.0 == 3 << 2, "a removed entry has the fourth kind");

/// A key, as a table hands it out.
#[derive(Clone)]
pub enum Key<'a> {
    Plain(Live<'static>),
    String(Padded<'a>),
    Array(Items<'a>),
}

/// Room for the bytes of a short key.
pub type KeyBuffer = [[u8; COPY_BLOCK]; 1 + PADDING / COPY_BLOCK];

/// What looking for a key has shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Lookup {
    /// The position of its entry.
    At(usize),
    Missing,
    /// The value cannot be a key.
    Unfit,
}

/// A key without the bytes of a long one, so that it lasts across an allocation.
#[derive(Clone, Copy)]
pub struct Digest {
    pub first: u64,
    /// For a long key, any odd word.
    pub second: u64,
    pub hash: u64,
}

impl Digest {
    #[inline]
    pub fn is_long(self) -> bool {
        self.second & 1 == 1
    }
}

pub struct Keys {
    seeds: (u64, SharedSeed),
    /// The last array that was made a key, and padding.
    packed: Packed,
}

impl Keys {
    /// The seed is the kernel's, so no input can be prepared to collide.
    pub fn new() -> Keys {
        // SAFETY: the kernel gives every process the address of 16 random bytes.
        let [own, shared] = unsafe { (libc::getauxval(libc::AT_RANDOM) as *const [u64; 2]).read_unaligned() };
        Keys { seeds: (own, SharedSeed::from_u64(shared)), packed: Packed::default() }
    }

    #[inline(always)]
    fn hash(&self, write: impl FnOnce(&mut FoldHasher<'_>)) -> u64 {
        let mut hasher = FoldHasher::with_seed(self.seeds.0, &self.seeds.1);
        write(&mut hasher);
        hasher.finish()
    }

    /// The digest of a key's two words.
    #[inline(always)]
    pub fn of_words(&self, first: u64, second: u64) -> Digest {
        let words = u128::from(second) << 64 | u128::from(first);
        Digest { first, second, hash: if second & 1 == 1 { first } else { self.hash(|it| it.write_u128(words)) } }
    }

    #[inline(always)]
    fn short(&self, kind: u64, bytes: u128, length: usize) -> Digest {
        let (low, high) = (bytes as u64, (bytes >> 64) as u64);
        self.of_words(low & !1, high << 8 | (length as u64) << 4 | kind << 2 | (low & 1) << 1)
    }

    #[inline(always)]
    fn of_bytes(&self, kind: u64, bytes: Padded<'_>) -> Digest {
        if bytes.len() <= LONGEST_SHORT {
            self.short(kind, bytes.leading(), bytes.len())
        } else {
            self.long(kind, &bytes)
        }
    }

    #[inline(always)]
    fn long(&self, kind: u64, bytes: &[u8]) -> Digest {
        self.of_words(self.hash(|hasher| hasher.write(bytes)) & !7 | kind << 1, 1)
    }
}

/// The key that has these two words.
///
/// # Safety
/// They are those of an entry that is in use, in a table that is live for `'a`.
#[inline]
pub unsafe fn stored_key<'a>(first: u64, second: u64, buffer: &'a mut KeyBuffer) -> Key<'a> {
    // SAFETY: an odd word is the table's own string.
    let (kind, bytes) = match unsafe { Live::new(Value(second)) }.string() {
        Some(bytes) => (first >> 1 & 3, bytes),
        None => {
            let bytes = u128::from(second >> 8) << 64 | u128::from(first | second >> 1 & 1);
            buffer[0] = bytes.to_le_bytes();
            (second >> 2 & 3, Padded::within(buffer.as_flattened()).part(0..second as usize >> 4 & 15))
        }
    };
    match kind {
        STRING => Key::String(bytes),
        PACKED => Key::Array(Items(bytes.chars())),
        // SAFETY: this is the word of a number, a char or a boolean.
        _ => Key::Plain(unsafe { Live::new(Value(first | second >> 1 & 1)) }),
    }
}

impl Heap {
    /// None if the value cannot be a key.
    #[inline(always)]
    pub(super) fn digest(&mut self, key: Operand) -> Outcome<Option<Digest>> {
        match (self.short_digest(key), self.live(key).string()) {
            (Some(digest), _) => Ok(Some(digest)),
            (None, Some(chars)) => Ok(Some(self.keys.long(STRING, &chars))),
            (None, None) => match short_array(self.elements(key).iter().map(|element| element.value())) {
                Some((bytes, length)) => Ok(Some(self.keys.short(PACKED, bytes, length))),
                None => self.digest_array(key),
            },
        }
    }

    /// The digest of a short string, a number, a char or a boolean.
    #[inline(always)]
    pub(super) fn short_digest(&self, key: Operand) -> Option<Digest> {
        let value = self.live(key);
        match value.string() {
            Some(chars) => {
                (chars.len() <= LONGEST_SHORT).then(|| self.keys.short(STRING, chars.leading(), chars.len()))
            }
            None => (!value.value().is_on_heap()).then(|| self.keys.short(PLAIN, value.value().0.into(), 0)),
        }
    }

    /// The bytes of the last key whose digest was made, if that is long.
    #[inline]
    pub(super) fn key_bytes(&self, key: Operand) -> Padded<'_> {
        self.live(key).string().unwrap_or_else(|| Padded::within(&self.keys.packed.0))
    }

    #[inline(never)]
    fn digest_array(&mut self, key: Operand) -> Outcome<Option<Digest>> {
        let mut packed = std::mem::take(&mut self.keys.packed);
        packed.0.clear();
        packed.0.shrink_to(64 << 10);
        let is_fit = self.pack(self.live(key), 0, &mut packed);
        packed.0.extend([0; PADDING]);
        self.keys.packed = packed;
        Ok(is_fit?.then(|| self.keys.of_bytes(PACKED, self.key_bytes(key))))
    }

    /// Whether `array` is one, and can be part of a key inside `depth` others.
    fn pack(&self, array: Live<'_>, depth: usize, packed: &mut Packed) -> Outcome<bool> {
        let Some(elements) = array.elements().filter(|_| depth < DEEPEST) else { return Ok(false) };
        packed.start_array(elements.len());
        for &element in elements {
            if !element.value().is_on_heap() {
                packed.push_constant(element.value());
            } else if let View::String(chars) = element.view() {
                self.check_scratch(packed.0.len() + chars.len())?;
                packed.push_string(&chars);
            } else {
                // Shared arrays can make a key far larger than the heap.
                self.check_scratch(packed.0.len()).and_then(|()| stop_if_interrupted())?;
                if !self.pack(element, depth + 1, packed)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
