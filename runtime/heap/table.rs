//! Reading a table: an index of hashes over a dense array of entries, in the order in which they were stored.
//!
//! ```text
//! table ──▶ │ 4 │ count │ body │ slots │ stamp │
//!                          └──▶ │ length │ index: 32 bits a slot … │ key, key, value │ key, key, value │ …
//! ```
//!
//! The body is a storage. All its words but values and [long keys](super::key) are even, so the collector needs to know
//! nothing of tables. A slot of the index has 1 + an entry's position, and above that some bits of its hash, so a probe
//! seldom reads an entry in vain. Probing is linear, and at most half the slots are in use.

use std::marker::PhantomData;
use std::mem::offset_of;

use super::key::{Digest, Key, KeyBuffer, Lookup, stored_key};
use super::layout::unmarked;
use super::live::Live;
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{REMOVED_KEY, TABLE_BODY, TABLE_COUNT, TABLE_TAG, Value, WORD};

/// A slot that has never been used. It ends a probe.
pub const EMPTY: u32 = 0;
/// The slot of a removed entry. No position is this high.
pub const VACATED: u32 = !1;
pub const ENTRY_WORDS: usize = 3;

#[repr(C)]
pub struct Header {
    pub length: u64,
    // These are values. The body is 0 until there is an entry.
    pub count: Value,
    pub body: Value,
    pub slots: Value,
    /// Changes whenever a key is added or removed.
    pub stamp: Value,
}

const _: () = assert!(offset_of!(Header, count) as i32 == TABLE_COUNT + TABLE_TAG as i32);
const _: () = assert!(offset_of!(Header, body) as i32 == TABLE_BODY + TABLE_TAG as i32);

/// The first word of a removed entry is a later position, before which all have been removed too.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Entry {
    pub key: [u64; 2],
    pub value: Value,
}

impl Entry {
    #[inline]
    pub fn is_removed(&self) -> bool {
        self.key[1] == REMOVED_KEY.0
    }
}

/// The parts of a table's body.
#[derive(Clone, Copy)]
pub struct Body {
    pub index: *mut u32,
    pub slots: usize,
    pub entries: *mut Entry,
    /// How many words the entries take, the removed ones included.
    pub entry_words: usize,
    pub entry_room: usize,
}

impl Body {
    /// Where the probe for a hash starts, and the bits that it leaves in its slot.
    #[inline(always)]
    pub fn home(self, hash: u64) -> (usize, u32) {
        ((hash >> 32) as usize & (self.slots - 1), hash as u32 & !((2 * self.slots - 1) as u32))
    }

    #[inline]
    pub fn end(self) -> usize {
        self.entry_words / ENTRY_WORDS
    }
}

#[derive(Clone, Copy)]
pub struct Table<'heap>(*mut Header, PhantomData<&'heap ()>);

impl<'heap> Table<'heap> {
    /// # Safety
    /// `table` is live for `'heap`.
    #[inline]
    pub(super) unsafe fn new(table: Value) -> Table<'heap> {
        Table(table.length_word().cast(), PhantomData)
    }

    #[inline]
    pub(super) fn header(self) -> *mut Header {
        self.0
    }

    #[inline(always)]
    pub(super) fn body(self) -> Option<Body> {
        // SAFETY: the table is live, and so is its body.
        unsafe {
            let (body, slots) = ((*self.0).body, (*self.0).slots.0 as usize >> 1);
            let index = body.content::<u32>();
            (slots > 0).then(|| Body {
                index,
                slots,
                entries: index.add(slots).cast(),
                entry_words: unmarked(*body.length_word()) - slots / 2,
                entry_room: unmarked(*body.room_word()) - slots / 2,
            })
        }
    }

    #[inline]
    pub fn count(self) -> usize {
        // SAFETY: the table is live.
        unsafe { (*self.0).count.0 as usize >> 1 }
    }

    #[inline]
    pub fn stamp(self) -> Value {
        // SAFETY: the table is live.
        unsafe { (*self.0).stamp }
    }

    /// The position after the last entry.
    #[inline]
    pub fn end(self) -> usize {
        self.body().map_or(0, Body::end)
    }

    #[inline]
    pub(super) fn entry_at(self, position: usize) -> Option<*mut Entry> {
        let body = self.body().filter(|body| position.saturating_mul(ENTRY_WORDS) < body.entry_words)?;
        Some(body.entries.wrapping_add(position))
    }

    #[inline]
    pub(super) fn entry(self, position: usize) -> Entry {
        // SAFETY: the entry is in the body.
        self.entry_at(position).map(|entry| unsafe { *entry }).filter(|it| !it.is_removed()).expect("an entry is there")
    }

    /// The first position from `start` on that is in use, or else the end. The way is shortened for the next time, so
    /// taking the oldest key again and again does not pass the same gap each time.
    #[inline]
    pub fn seek(self, start: usize) -> usize {
        // SAFETY: the entries are in the body, no reference to one exists, and the link stays even and true.
        unsafe {
            let removed = |position: usize| self.entry_at(position).filter(|&entry| (*entry).is_removed());
            let Some(first) = removed(start) else { return start };
            let mut position = start;
            while let Some(entry) = removed(position) {
                position = (*entry).key[0] as usize >> 1;
            }
            (*first).key[0] = Value::number(position as i64).0;
            position
        }
    }

    /// The positions that are in use.
    pub fn positions(self) -> impl Iterator<Item = usize> {
        let end = self.end();
        std::iter::successors(Some(self.seek(0)), move |&last| Some(self.seek(last + 1)))
            .take_while(move |&it| it < end)
    }

    #[inline]
    pub fn value_at(self, position: usize) -> Live<'heap> {
        // SAFETY: what a live table holds is live.
        unsafe { Live::new(self.entry(position).value) }
    }

    #[inline]
    pub fn key_at<'a>(self, position: usize, buffer: &'a mut KeyBuffer) -> Key<'a>
    where
        'heap: 'a,
    {
        let [first, second] = self.entry(position).key;
        // SAFETY: the entry is in use.
        unsafe { stored_key(first, second, buffer) }
    }

    /// The slot and the position of a key. `bytes` gives those of a long one.
    #[inline(always)]
    pub(super) fn probe<'a>(self, digest: Digest, bytes: impl Fn() -> &'a [u8]) -> Option<(*mut u32, usize)> {
        let body = self.body()?;
        let (mut at, bits) = body.home(digest.hash);
        // SAFETY: slots are taken round the index, and one that is in use has the position of an entry.
        unsafe {
            while *body.index.add(at) != EMPTY {
                // A slot with other bits gives a position that is too high.
                let position = ((*body.index.add(at) ^ bits) >> 1).wrapping_sub(1) as usize;
                if position < body.slots / 2 {
                    let [first, second] = (*body.entries.add(position)).key;
                    let has_bytes = || Live::new(Value(second)).string().is_some_and(|own| *own == *bytes());
                    if first == digest.first && if digest.is_long() { has_bytes() } else { second == digest.second } {
                        return Some((body.index.add(at), position));
                    }
                }
                at = (at + 1) & (body.slots - 1);
            }
        }
        None
    }

    /// The index of an entry's value, with the body taken as an array. It is never 0.
    #[inline(always)]
    pub fn word_of_value(self, position: usize) -> usize {
        self.body().map_or(0, |body| body.slots / 2) + position * ENTRY_WORDS + offset_of!(Entry, value) / WORD
    }
}

impl Heap {
    #[inline]
    pub fn table(&self, table: Operand) -> Table<'_> {
        self.live(table).table().expect("it is a table")
    }

    /// The position of a key that fits in its entry, if the table has it. None for any other key.
    #[inline(always)]
    pub fn look_up_short(&self, table: Operand, key: Operand) -> Option<Option<usize>> {
        let digest = self.short_digest(key)?;
        Some(self.table(table).probe(digest, || &[]).map(|(_, position)| position))
    }

    #[inline(always)]
    pub fn look_up(&mut self, table: Operand, key: Operand) -> Outcome<Lookup> {
        let Some(digest) = self.digest(key)? else { return Ok(Lookup::Unfit) };
        let found = self.table(table).probe(digest, || self.key_bytes(key).chars());
        Ok(found.map_or(Lookup::Missing, |(_, position)| Lookup::At(position)))
    }

    /// The position in `table` of the key that `other` has at `position`.
    pub fn position_of_same_key(&self, table: Table<'_>, other: Table<'_>, position: usize) -> Option<usize> {
        let [first, second] = other.entry(position).key;
        // SAFETY: an odd word of a key is a live string.
        let bytes = || unsafe { Live::new(Value(second)) }.string().unwrap_or_default().chars();
        table.probe(self.keys.of_words(first, second), bytes).map(|(_, position)| position)
    }
}
