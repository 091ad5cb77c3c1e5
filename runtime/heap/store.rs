//! Writing into objects that exist, and telling the collector.

use std::ops::Range;

use super::layout;
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{Value, WORD};

impl Heap {
    #[inline]
    pub fn set_element(&mut self, array: Operand, index: usize, value: Operand) -> Outcome<()> {
        self.fill_elements(array, index..index + 1, value)
    }

    #[inline]
    pub fn fill_elements(&mut self, array: Operand, range: Range<usize>, value: Operand) -> Outcome<()> {
        self.make_remembered_room(range.len())?;
        let (value, slots) = (self.live(value).value(), self.slots_of(array, range));
        // SAFETY: the slots are the array's, and the heap is not borrowed.
        unsafe {
            (*slots).fill(value);
            self.remember_young(slots);
        }
        Ok(())
    }

    /// Copies the first `count` elements of `source`, which may be the same array.
    pub fn copy_elements(&mut self, array: Operand, start: usize, source: Operand, count: usize) -> Outcome<()> {
        self.make_remembered_room(count)?;
        self.share_copied(&self.elements(source)[..count]);
        let (to, from) = (self.slots_of(array, start..start + count), self.slots_of(source, 0..count));
        // SAFETY: both are slots of their arrays, and the heap is not borrowed.
        unsafe {
            to.cast::<Value>().copy_from(from.cast(), count);
            self.remember_young(to);
        }
        Ok(())
    }

    /// Copies the first `count` chars of `source`, which may be the same string.
    pub fn copy_chars(&mut self, string: Operand, start: usize, source: Operand, count: usize) {
        let from = self.text(source)[..count].as_ptr();
        // SAFETY: both have so many chars there, and the heap is not borrowed.
        unsafe { self.chars_of(string, start..start + count).copy_from(from, count) };
    }

    pub fn fill_chars(&mut self, string: Operand, range: Range<usize>, code: u8) {
        // SAFETY: the string has those chars, and the heap is not borrowed.
        unsafe { self.chars_of(string, range.clone()).write_bytes(code, range.len()) };
    }

    #[inline]
    fn slots_of(&self, array: Operand, range: Range<usize>) -> *mut [Value] {
        let count = self.live(array).elements().expect("it is an array")[range.clone()].len();
        // SAFETY: it is a live array.
        let first = unsafe { layout::elements(self.value(array)) }.cast::<Value>();
        std::ptr::slice_from_raw_parts_mut(first.wrapping_add(range.start), count)
    }

    fn chars_of(&self, string: Operand, range: Range<usize>) -> *mut u8 {
        let is_within = self.live(string).string().is_some_and(|chars| chars.get(range.clone()).is_some());
        assert!(is_within && !self.image().contains(self.value(string).0 as usize), "a literal is never written");
        self.value(string).content::<u8>().wrapping_add(range.start)
    }

    /// Gets ready for [`Heap::remember_young`] on `count` slots: either the list has the room, or nothing is young. A few
    /// slots stay ready across allocations.
    #[inline]
    pub(super) fn make_remembered_room(&mut self, count: usize) -> Outcome<()> {
        let free = (self.context.remembered_end as usize - self.context.remembered_top as usize) / WORD;
        if count < free { Ok(()) } else { self.collect() }
    }

    /// The write barrier.
    ///
    /// # Safety
    /// The slots are those of one live object.
    #[inline]
    pub(super) unsafe fn remember_young(&mut self, slots: *mut [Value]) {
        let first = slots.cast::<Value>();
        if self.spaces.is_young(first as usize) || self.context.heap_top == self.spaces.young_start {
            return;
        }
        for slot in (0..slots.len()).map(|index| first.wrapping_add(index)) {
            // SAFETY: the caller's promise, and the list is checked to have room.
            unsafe {
                let value = layout::referent(*slot);
                if self.spaces.is_young(value.0 as usize) && value.as_number().is_none() {
                    let next = self.context.remembered_top.add(1);
                    assert!(next < self.context.remembered_end, "the remembered list has been given room");
                    *std::mem::replace(&mut self.context.remembered_top, next) = slot;
                }
            }
        }
    }

    /// Stores into one slot, for which the remembered list has room.
    ///
    /// # Safety
    /// The slot is a live object's, and the value is live or a link.
    #[inline]
    pub(super) unsafe fn store(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        unsafe {
            *slot = value;
            if self.spaces.is_young(layout::referent(value).0 as usize) {
                self.remember_young(std::ptr::slice_from_raw_parts_mut(slot, 1));
            }
        }
    }
}
