//! Making and changing a [table](super::table).
//!
//! Entries are only ever added at the end, and a removed one leaves a gap. When the body is full, or mostly gaps, the
//! entries move to a new one whose size suits their count.

use std::ops::RangeInclusive;

use super::growth::{Shape, storage_bytes};
use super::key::{Digest, Lookup};
use super::live::prefetch;
use super::spaces::over_limit;
use super::table::{Body, EMPTY, ENTRY_WORDS, Entry, Header, VACATED};
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{REMOVED_KEY, TABLE_TAG, Value, WORD};

const LEAST_SLOTS: usize = 8;
/// A table with room for so many entries gets more slots. It fits in the cache anyway, so what a probe costs is the
/// branch that is mispredicted when it meets another key's slot.
const ROOMY: RangeInclusive<usize> = 32..=4096;
/// A slot has 31 bits.
const MOST_SLOTS: usize = 1 << 30;
/// A rebuild fetches the slots for this many entries at once, so that it waits for memory once and not for each.
const BATCH: usize = 16;

impl Body {
    /// # Safety
    /// This is a live table's body, and `position` is below half its slots.
    #[inline(always)]
    unsafe fn add_to_index(self, hash: u64, position: usize) {
        let (mut at, bits) = self.home(hash);
        // SAFETY: slots are taken round the index.
        unsafe {
            while !matches!(*self.index.add(at), EMPTY | VACATED) {
                at = (at + 1) & (self.slots - 1);
            }
            *self.index.add(at) = bits | (position as u32 + 1) << 1;
        }
    }
}

impl Header {
    #[inline]
    fn count_change(&mut self, by: i64) {
        self.count.0 = self.count.0.wrapping_add(Value::number(by).0);
        self.stamp.0 = self.stamp.0.wrapping_add(Value::number(1).0);
    }
}

impl Heap {
    /// An empty table, as one more operand.
    #[inline]
    pub fn new_table(&mut self) -> Outcome<Operand> {
        let header = self.allocate_young(size_of::<Header>())? as *mut Header;
        let (length, zero) = ((size_of::<Header>() / WORD - 1) as u64, Value::ZERO);
        // SAFETY: the memory is fresh.
        unsafe { header.write(Header { length, count: zero, body: zero, slots: zero, stamp: zero }) };
        Ok(self.hold_value(Value(header as u64 + TABLE_TAG)))
    }

    /// The copy has the same strings for its long keys, since those never change.
    pub fn copy_table(&mut self, original: Operand) -> Outcome<Value> {
        let copy = self.new_table()?;
        if self.table(original).count() > 0 {
            self.rebuild(copy, original)?;
        }
        let table = self.table(copy);
        table.positions().for_each(|position| self.share_copied(&[table.value_at(position)]));
        Ok(self.value(copy))
    }

    /// Gives where the key was before.
    #[inline(always)]
    pub fn put(&mut self, table: Operand, key: Operand, value: Operand) -> Outcome<Lookup> {
        let Some(digest) = self.digest(key)? else { return Ok(Lookup::Unfit) };
        match self.table(table).probe(digest, || self.key_bytes(key).chars()) {
            Some((_, position)) => self.set_value(table, position, value).map(|()| Lookup::At(position)),
            None => self.add_entry(table, key, digest, value).map(|()| Lookup::Missing),
        }
    }

    #[inline(always)]
    fn set_value(&mut self, table: Operand, position: usize, value: Operand) -> Outcome<()> {
        self.make_remembered_room(1)?;
        let entry = self.table(table).entry_at(position).expect("the key was found there");
        // SAFETY: the slot is the body's.
        unsafe { self.store(&raw mut (*entry).value, self.live(value).value()) };
        Ok(())
    }

    #[inline(never)]
    fn add_entry(&mut self, table: Operand, key: Operand, digest: Digest, value: Operand) -> Outcome<()> {
        if self.table(table).body().is_none_or(|body| body.entry_words == body.entry_room) {
            self.rebuild(table, table)?;
        }
        self.make_remembered_room(2)?;
        let second = match digest.is_long() {
            true => self.new_string(self.key_bytes(key).len(), |cursor, heap| cursor.add(heap.key_bytes(key)))?,
            false => Value(digest.second),
        };
        let (header, body) = (self.table(table).header(), self.table(table).body().expect("it has been built"));
        // SAFETY: the body has room for one more entry, and the heap is not borrowed.
        unsafe {
            let entry = body.entries.cast::<Value>().add(body.entry_words);
            *entry = Value(digest.first);
            self.store(entry.add(1), second);
            self.store(entry.add(2), self.live(value).value());
            *(*header).body.length_word() += ENTRY_WORDS as u64;
            (*header).count_change(1);
            body.add_to_index(digest.hash, body.end());
        }
        Ok(())
    }

    /// Gives the value that was taken out, or else why there is none.
    pub fn remove_key(&mut self, table: Operand, key: Operand) -> Outcome<Result<Value, Lookup>> {
        let Some(digest) = self.digest(key)? else { return Ok(Err(Lookup::Unfit)) };
        let this = self.table(table);
        let Some((slot, position)) = this.probe(digest, || self.key_bytes(key).chars()) else {
            return Ok(Err(Lookup::Missing));
        };
        let removed = this.value_at(position).value();
        let gap = Entry { key: [Value::number(position as i64 + 1).0, REMOVED_KEY.0], value: Value::ZERO };
        // SAFETY: the slot and the entry are the body's, and no reference to them is in use.
        unsafe {
            (*slot, *this.entry_at(position).expect("the key was found there")) = (VACATED, gap);
            (*this.header()).count_change(-1);
        }
        if this.end() <= 4 * this.count().max(LEAST_SLOTS) {
            return Ok(Ok(removed));
        }
        let removed = self.hold_value(removed);
        self.rebuild(table, table)?;
        Ok(Ok(self.live(removed).value()))
    }

    /// Gives `table` a new body with the entries of `source`, and room for at least half as many again.
    #[inline(never)]
    fn rebuild(&mut self, table: Operand, source: Operand) -> Outcome<()> {
        let count = self.table(source).count();
        let capacity = (3 * count).next_power_of_two().max(LEAST_SLOTS) / 2;
        let slots = capacity * if ROOMY.contains(&capacity) { 8 } else { 2 };
        if slots > MOST_SLOTS {
            return Err(over_limit(self.limits.heap));
        }
        let (index_words, room) = (slots / 2, slots / 2 + capacity * ENTRY_WORDS);
        self.make_remembered_room(1)?;
        let start = self.allocate_slots(storage_bytes(room))?;
        let storage = Shape::at(start, 0, index_words + count * ENTRY_WORDS, room);
        let (old, header) = (self.table(source).body(), self.table(table).header());
        // SAFETY: the memory is fresh, and has room for the index and for all the entries that are in use.
        unsafe {
            let old: &[Entry] = old.map_or(&[], |old| std::slice::from_raw_parts(old.entries, old.end()));
            storage.write();
            self.store(&raw mut (*header).body, storage.flat);
            ((*header).count, (*header).slots) = (Value::number(count as i64), Value::number(slots as i64));
            let new = self.table(table).body().expect("it has slots");
            new.index.write_bytes(0, slots);
            let mut position = 0;
            for batch in old.chunks(BATCH) {
                let (first, mut hashes) = (position, [0; BATCH]);
                for (entry, hash) in batch.iter().filter(|entry| !entry.is_removed()).zip(&mut hashes) {
                    *hash = self.keys.of_words(entry.key[0], entry.key[1]).hash;
                    prefetch(new.index.add(new.home(*hash).0));
                    *new.entries.add(position) = *entry;
                    position += 1;
                }
                (first..position).zip(hashes).for_each(|(position, hash)| new.add_to_index(hash, position));
            }
        }
        Ok(())
    }
}
