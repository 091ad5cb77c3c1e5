//! A string whose length is not known until it has been read. It grows in a mapping of its own, which then becomes a
//! large object, so it is never in memory twice.

use super::Heap;
use super::block::blank_string_at;
use super::large::TAIL;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{Value, WORD};
use crate::runtime::os::mapping::{HUGE_PAGE, Mapping};

/// The room and the length.
const HEADER: usize = 2 * WORD;
const LEAST_GROWTH: usize = 4 << 10;

#[derive(Default)]
pub struct Draft {
    memory: Option<Mapping>,
    length: usize,
}

impl Draft {
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    fn capacity(&self) -> usize {
        self.memory.as_ref().map_or(0, |memory| memory.len() - HEADER - TAIL)
    }

    /// At least `wanted` bytes after the end. They count against the heap's limit, so this may collect.
    pub fn room(&mut self, heap: &mut Heap, wanted: usize) -> Outcome<&mut [u8]> {
        if wanted > self.capacity() - self.length {
            heap.check_fits(wanted)?;
            let slack = self.length.min(heap.free_bytes().saturating_sub(self.length) / 2).max(self.length / 64);
            let bytes = HEADER + self.length + wanted.max(slack).max(LEAST_GROWTH) + TAIL;
            heap.make_room(bytes)?;
            heap.spaces.large.trim_spares(heap.spaces.spare_bytes().saturating_sub(bytes));
            if !self.resize(bytes) {
                heap.collect_for(0, true)?;
                let least = HEADER + self.length + wanted.max(self.length / 64) + TAIL;
                self.resize(least).then_some(()).ok_or_else(Stop::memory_refused)?;
            }
        }
        let free = HEADER + self.length..HEADER + self.capacity();
        Ok(self.memory.as_mut().map_or(&mut [], |memory| &mut memory.bytes()[free]))
    }

    fn resize(&mut self, bytes: usize) -> bool {
        let Some(memory) = &mut self.memory else {
            self.memory = Mapping::new(bytes);
            return self.memory.is_some() && self.resize(bytes);
        };
        let is_resized = memory.resize(bytes);
        if memory.len() >= HUGE_PAGE {
            memory.prefer_huge_pages(0, memory.len());
        }
        is_resized
    }

    /// Counts so many bytes of the room as written.
    pub fn advance(&mut self, count: usize) {
        self.length = self.capacity().min(self.length + count);
    }

    pub fn add(&mut self, heap: &mut Heap, bytes: &[u8]) -> Outcome<()> {
        self.room(heap, bytes.len())?[..bytes.len()].copy_from_slice(bytes);
        self.advance(bytes.len());
        Ok(())
    }

    pub fn finish(self, heap: &mut Heap) -> Outcome<Value> {
        let Draft { memory, length } = self;
        let Some(mut memory) = memory else { return heap.new_string(0, |_, _| ()) };
        if length < heap.spaces.large_bytes() {
            return heap.new_string(length, |cursor, _| {
                cursor.take(length).copy_from_slice(&memory.bytes()[HEADER..][..length])
            });
        }
        // If it does not shrink now, it does at the next major collection.
        let _ = memory.resize(HEADER + length.next_multiple_of(WORD) + TAIL);
        heap.make_room(memory.len())?;
        heap.spaces.statistics.count_allocation(memory.len());
        let (start, _) = heap.spaces.large.insert(memory);
        // SAFETY: the memory is the heap's now, and has the chars after a long string's two words.
        Ok(unsafe { blank_string_at(start, length, 0) })
    }
}
