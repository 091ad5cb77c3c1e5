//! How the runtime makes objects, and stores into them. Every function here may collect.

use std::arch::x86_64::{_mm_cvtsi64_si128, _mm_storeu_si128};

use super::layout::{array_bytes, string_bytes, string_prefix};
use crate::runtime::fault::{Outcome, Stop};
use crate::runtime::library::copy_chars;
use crate::runtime::machine::Runtime;
use crate::runtime::operands::{Operand, Operands};
use crate::runtime::value::{COPY_BLOCK, Value, WORD};

/// Fresh memory that objects are cut from, with no collection in between.
pub struct Block {
    next: usize,
    end: usize,
}

impl Block {
    #[inline]
    fn take(&mut self, bytes: usize) -> usize {
        assert!(bytes <= self.end - self.next, "a block is as large as its objects");
        self.next += bytes;
        self.next - bytes
    }

    #[inline]
    fn blank_string(&mut self, length: usize, room: usize) -> Value {
        let start = self.take(string_bytes(length, room));
        let string = Value::string_at((start + string_prefix(length)) as _);
        // SAFETY: both words are in the memory just taken. In a short string they are the same word, so the length is last.
        unsafe {
            *(start as *mut u64) = room as u64;
            *string.length_word() = length as u64;
        }
        string
    }

    #[inline]
    pub fn string(&mut self, chars: &[u8]) -> Value {
        let string = self.blank_string(chars.len(), 0);
        // SAFETY: the string is new, and has that length.
        copy_chars(unsafe { std::slice::from_raw_parts_mut(string.content(), chars.len()) }, chars);
        string
    }

    /// An array, and its elements, all of which the caller must write.
    #[inline]
    pub fn array<'block>(&mut self, length: usize) -> (Value, &'block mut [Value]) {
        let array = Value::array_at(self.take(array_bytes(length)) as _);
        // SAFETY: the memory was just taken, and any bits are a valid `Value` until a collection reads them.
        unsafe {
            *array.length_word() = length as u64;
            (array, super::layout::elements(array))
        }
    }
}

impl Runtime {
    /// A string whose chars `fill` writes.
    #[inline]
    pub fn new_string(&mut self, length: usize, fill: impl FnOnce(&mut [u8], &Runtime)) -> Outcome<Value> {
        let string = self.blank_string(length, 0)?;
        // SAFETY: the string is new, and has that length.
        fill(unsafe { std::slice::from_raw_parts_mut(string.content(), length) }, self);
        Ok(string)
    }

    /// A string of the low `length` bytes of `chars`, from 1 to 8.
    #[inline]
    pub fn one_word_string(&mut self, chars: u64, length: usize) -> Outcome<Value> {
        let string = Value::string_at(self.allocate_young(2 * WORD)?.next as _);
        // SAFETY: every x86-64 has SSE2. The string is new, and a block may be written past the top of the nursery.
        unsafe {
            *string.length_word() = length as u64;
            // Whoever copies the chars loads a whole block, and would have to wait for a narrower store.
            _mm_storeu_si128(string.content(), _mm_cvtsi64_si128(chars.cast_signed()));
        }
        Ok(string)
    }

    /// An array whose elements `fill` writes, every one.
    #[inline]
    pub fn new_array(&mut self, length: usize, fill: impl FnOnce(&mut [Value], &Operands)) -> Outcome<Value> {
        let bytes = array_bytes(length);
        let mut block = if bytes < self.heap.large_bytes() {
            self.allocate_young(bytes)?
        } else {
            // With the nursery empty, no element will need to be remembered.
            self.collect_for(bytes, false)?;
            self.allocate_large(bytes, false)?
        };
        let (array, elements) = block.array(length);
        fill(elements, self.operands());
        Ok(array)
    }

    /// A string whose chars are still to be written. If it is long, it may grow in place to `room`.
    #[inline]
    pub(in crate::runtime) fn blank_string(&mut self, length: usize, room: usize) -> Outcome<Value> {
        let bytes = string_bytes(length, room);
        if bytes < self.heap.large_bytes() {
            return Ok(self.allocate_young(bytes)?.blank_string(length, room));
        }
        self.make_room(bytes)?;
        let mut block = self.allocate_large(bytes, room > length)?;
        let room = if room > length { room_in(&block) } else { room };
        Ok(block.blank_string(length, room))
    }

    /// Memory for many new objects, which may refer only to each other.
    pub fn allocate_block(&mut self, bytes: usize) -> Outcome<Block> {
        if bytes < self.heap.nursery_bytes / 2 {
            return self.allocate_young(bytes);
        }
        self.make_room(bytes)?;
        let next = self.heap.old.start() + self.heap.old_bytes;
        self.heap.old_bytes += bytes;
        self.heap.statistics.count_allocation(bytes);
        Ok(Block { next, end: next + bytes })
    }

    #[inline]
    pub(in crate::runtime) fn allocate_young(&mut self, bytes: usize) -> Outcome<Block> {
        if self.context.heap_top + bytes > self.context.heap_limit {
            self.collect()?;
        }
        let next = self.context.heap_top;
        self.context.heap_top += bytes;
        Ok(Block { next, end: next + bytes })
    }

    fn make_room(&mut self, bytes: usize) -> Outcome<()> {
        if self.limits.stress || self.heap.used_bytes().saturating_add(bytes) > self.heap.threshold {
            self.collect_for(bytes, false)?;
        }
        Ok(())
    }

    /// With `growing`, the block may be larger than was asked for.
    fn allocate_large(&mut self, bytes: usize, growing: bool) -> Outcome<Block> {
        let most = if growing { self.heap.spare_bytes() } else { bytes };
        let (next, end) = match self.heap.large.allocate(bytes, most) {
            Some(memory) => memory,
            None => {
                self.collect_for(bytes, true)?;
                self.heap.large.allocate(bytes, bytes).ok_or_else(Stop::memory_refused)?
            }
        };
        self.heap.statistics.count_allocation(bytes);
        Ok(Block { next, end })
    }

    /// How much room a growing string of `length` may have to spare: as much again, unless the limit is near.
    pub(in crate::runtime) fn affordable_slack(&self, length: usize) -> usize {
        let free = self.heap.ceiling.saturating_sub(self.heap.used_bytes());
        length.min(free / 4).max(length / 64)
    }

    /// Gives a string that nothing else refers to more room, without copying it. None if it is not a large object.
    pub(in crate::runtime) fn grow_large_string(
        &mut self,
        old: Operand,
        length: usize,
        room: usize,
    ) -> Outcome<Option<Value>> {
        let (string, bytes) = (self.operands().value(old), string_bytes(length, room));
        let Some(old_bytes) = self.heap.large.bytes_of(string) else { return Ok(None) };
        self.make_room(bytes.saturating_sub(old_bytes))?;
        let (next, end) = match self.heap.large.resize(string, bytes) {
            Some(memory) => memory,
            None => {
                self.collect_for(0, true)?;
                self.heap.large.resize(string, bytes).ok_or_else(Stop::memory_refused)?
            }
        };
        self.heap.statistics.count_allocation(bytes.saturating_sub(old_bytes));
        let mut block = Block { next, end };
        Ok(Some(block.blank_string(length, room_in(&block))))
    }

    /// Lets `store` write `count` elements of an array from `start` on, and keeps the collector informed.
    pub fn store_elements(
        &mut self,
        array: Operand,
        start: usize,
        count: usize,
        store: impl FnOnce(*mut Value, &Operands),
    ) -> Outcome<()> {
        let free_slots = (self.context.remembered_end as usize - self.context.remembered_top as usize) / WORD;
        if count >= free_slots {
            self.collect()?;
        }
        let first = self.operands().value(array).content::<Value>().wrapping_add(start);
        store(first, self.operands());
        if count < free_slots && !self.heap.is_young(first as usize) {
            for slot in (0..count).map(|index| first.wrapping_add(index)) {
                // SAFETY: the slot is in the array, and the list has more than `count` free entries.
                unsafe {
                    if self.heap.is_young((*slot).0 as usize) {
                        *self.context.remembered_top = slot;
                        self.context.remembered_top = self.context.remembered_top.add(1);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The room of a string that takes the whole of `block`.
fn room_in(block: &Block) -> usize {
    block.end - block.next - 2 * WORD - COPY_BLOCK
}
