//! How the runtime makes objects. Every function of the heap here may collect.
//!
//! Each takes a closure that writes the new object. That runs after the collection, and gets the heap to read from.

use std::ops::Range;

use super::Heap;
use super::block::{Block, List, blank_string_at};
use super::layout::{array_bytes, string_bytes};
use super::live::Live;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{LONG_STRING, Value, WORD};
use crate::runtime::text::Cursor;

/// Less than this is never a large object, however small the heap is.
const SMALL: usize = 1 << 10;

impl Heap {
    #[inline(always)]
    pub fn new_string(&mut self, length: usize, write: impl FnOnce(&mut Cursor<'_>, &Heap)) -> Outcome<Value> {
        let string = self.blank_string(length, 0)?;
        // SAFETY: the string is new, and the last in its space.
        write(&mut unsafe { Cursor::new(string.content(), length) }, self);
        Ok(string)
    }

    /// An array of up to `capacity` elements.
    #[inline]
    pub fn new_array(
        &mut self,
        capacity: usize,
        fill: impl for<'heap> FnOnce(&mut List<'heap>, &'heap Heap),
    ) -> Outcome<Value> {
        let start = self.allocate_slots(array_bytes(capacity))?;
        // SAFETY: the memory is fresh.
        let mut list = unsafe { Block::new(start..start + array_bytes(capacity), self) }.list(capacity);
        fill(&mut list, self);
        Ok(list.finish().value())
    }

    /// Many new objects, of at most `bytes` in all.
    #[inline(always)]
    pub fn build(
        &mut self,
        bytes: usize,
        build: impl for<'heap> FnOnce(&mut Block<'heap>, &'heap Heap) -> Live<'heap>,
    ) -> Outcome<Value> {
        let bytes = bytes & !(WORD - 1);
        let start = self.allocate_small(bytes).map_or_else(|| self.allocate_block(bytes), Ok)?;
        // SAFETY: the memory is fresh.
        let mut block = unsafe { Block::new(start..start + bytes, self) };
        let (value, end) = (build(&mut block, self).value(), block.top());
        if start + bytes == self.context.heap_top {
            self.context.heap_top = end;
        }
        Ok(value)
    }

    /// A few small objects, with no need to measure them first. None if `build` gives up, or if this would take a collection.
    #[inline(always)]
    pub fn try_build(
        &mut self,
        most_bytes: usize,
        build: impl for<'heap> FnOnce(&mut Block<'heap>, &'heap Heap) -> Option<Live<'heap>>,
    ) -> Option<Value> {
        let free = self.context.heap_top..self.context.heap_top.checked_add(most_bytes)?;
        // SAFETY: this part of the nursery is free.
        let mut block = (free.end <= self.context.heap_limit).then(|| unsafe { Block::new(free, self) })?;
        let value = build(&mut block, self)?.value();
        self.context.heap_top = block.top();
        Some(value)
    }

    /// A short string, with no need to measure it first. None if `write` gives up, or if this would take a collection.
    #[inline(always)]
    pub fn try_short_string(&mut self, write: impl FnOnce(&mut Cursor<'_>, &Heap) -> Option<()>) -> Option<Value> {
        let start = Some(self.context.heap_top).filter(|top| top + WORD + LONG_STRING <= self.context.heap_limit)?;
        // SAFETY: the nursery has room for the longest short string, and a spare page after its limit.
        unsafe {
            let mut cursor = Cursor::new((start + WORD) as _, LONG_STRING - 1);
            write(&mut cursor, self)?;
            let length = LONG_STRING - 1 - cursor.room();
            *(start as *mut u64) = length as u64;
            self.context.heap_top = start + string_bytes(length % LONG_STRING, 0);
        }
        Some(Value::string_at(start as _))
    }

    /// The `Collect` service: generated code has moved the top of the nursery past its limit, by `bytes`.
    ///
    /// # Safety
    /// That is so.
    pub unsafe fn collect_for_program(&mut self, bytes: usize) -> Outcome<()> {
        self.context.heap_top -= bytes;
        self.allocate_young(bytes).map(drop)
    }

    /// A string whose chars are still to be written. If it is long, it may grow in place to `room`.
    #[inline(always)]
    pub(super) fn blank_string(&mut self, length: usize, room: usize) -> Outcome<Value> {
        match (length < LONG_STRING && room == 0).then(|| self.allocate_small(string_bytes(length, 0))).flatten() {
            // SAFETY: the memory is fresh.
            Some(start) => Ok(unsafe { blank_string_at(start, length, 0) }),
            None => self.any_blank_string(length, room),
        }
    }

    #[inline(never)]
    fn any_blank_string(&mut self, length: usize, room: usize) -> Outcome<Value> {
        let bytes = string_bytes(length, room);
        if bytes < self.spaces.large_bytes() {
            // SAFETY: the memory is fresh.
            return self.allocate_young(bytes).map(|start| unsafe { blank_string_at(start, length, room) });
        }
        self.make_room(bytes)?;
        let memory = self.allocate_large(bytes, room > length)?;
        let room = if room > length { super::room::room_in(&memory) } else { room };
        // SAFETY: the memory is fresh.
        Ok(unsafe { blank_string_at(memory.start, length, room) })
    }

    /// Memory for one object, whose slots can be filled with no barrier.
    #[inline]
    pub(super) fn allocate_slots(&mut self, bytes: usize) -> Outcome<usize> {
        if bytes < self.spaces.large_bytes() {
            return self.allocate_young(bytes);
        }
        // With the nursery empty, no slot will need to be remembered.
        self.collect_for(bytes, false)?;
        Ok(self.allocate_large(bytes, false)?.start)
    }

    #[inline(always)]
    pub(super) fn allocate_young(&mut self, bytes: usize) -> Outcome<usize> {
        if self.context.heap_top + bytes > self.context.heap_limit {
            self.collect()?;
        }
        self.context.heap_top += bytes;
        Ok(self.context.heap_top - bytes)
    }

    /// The usual case, which never collects.
    #[inline(always)]
    fn allocate_small(&mut self, bytes: usize) -> Option<usize> {
        let start = self.context.heap_top;
        (bytes < SMALL && start + bytes <= self.context.heap_limit).then(|| self.context.heap_top += bytes)?;
        Some(start)
    }

    #[inline(never)]
    fn allocate_block(&mut self, bytes: usize) -> Outcome<usize> {
        if bytes < self.spaces.nursery_bytes / 2 {
            return self.allocate_young(bytes);
        }
        // With the nursery empty, no slot will need to be remembered.
        self.collect_for(bytes, false)?;
        let start = self.spaces.old.start() + self.spaces.old_bytes;
        self.spaces.old_bytes += bytes;
        self.spaces.statistics.count_allocation(bytes);
        Ok(start)
    }

    /// With `growing`, it may give more than was asked for.
    #[inline(never)]
    fn allocate_large(&mut self, bytes: usize, growing: bool) -> Outcome<Range<usize>> {
        let most = if growing { self.spaces.spare_bytes() } else { bytes };
        let (start, end) = match self.spaces.large.allocate(bytes, most) {
            Some(memory) => memory,
            None => {
                self.collect_for(bytes, true)?;
                self.spaces.large.allocate(bytes, bytes).ok_or_else(Stop::memory_refused)?
            }
        };
        self.spaces.statistics.count_allocation(bytes);
        Ok(start..end)
    }

    /// Makes a large object take `bytes`, without copying it. It may move, so the caller must mend its one reference.
    pub(super) fn remap(&mut self, object: Value, bytes: usize) -> Outcome<Range<usize>> {
        let old_bytes = self.spaces.large.mapping_of(object).map_or(0, |mapping| mapping.len());
        // No remembered slot may point into the old mapping.
        self.collect_for(bytes.saturating_sub(old_bytes), false)?;
        let (start, end) = match self.spaces.large.resize(object, bytes) {
            Some(memory) => memory,
            None => {
                self.collect_for(0, true)?;
                self.spaces.large.resize(object, bytes).ok_or_else(Stop::memory_refused)?
            }
        };
        self.spaces.statistics.count_allocation(bytes.saturating_sub(old_bytes));
        Ok(start..end)
    }
}
