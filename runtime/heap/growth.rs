//! Arrays that grow and shrink. [`crate::runtime::abi::value`] has the picture.
//!
//! The three words before a storage's elements can move. So an element at the front comes or goes without moving the
//! others, and one in the middle moves only the shorter side.

use std::ptr;

use super::layout::{self, MOVED, STORAGE, STORAGE_PREFIX, unmarked};
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{Value, WORD};

const LEAST_ROOM: usize = 4;
/// It is cheaper to move so many elements than to make a storage, or to keep room at the front.
const FEW: usize = 16;

/// Where an array's elements are, and how much is free around them.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The storage, or the array itself.
    pub flat: Value,
    pub is_storage: bool,
    pub front: usize,
    pub length: usize,
    pub room: usize,
}

impl Shape {
    /// # Safety
    /// `array` is live.
    #[inline]
    pub unsafe fn of(array: Value) -> Shape {
        // SAFETY: the caller's promise. Only a storage is asked for the words before its length.
        unsafe {
            let flat = layout::flat(array);
            let word = |back: usize| unmarked(*flat.length_word().sub(back));
            let (is_storage, length) = (*flat.length_word() & STORAGE != 0, word(0));
            let (front, room) = if is_storage { (word(2), word(1)) } else { (0, length) };
            Shape { flat, is_storage, front, length, room }
        }
    }

    /// A storage in memory of [`storage_bytes`] at `start`.
    pub fn at(start: usize, front: usize, length: usize, room: usize) -> Shape {
        let flat = Value::array_at((start + (front + STORAGE_PREFIX) * WORD) as _);
        Shape { flat, is_storage: true, front, length, room }
    }

    /// # Safety
    /// The memory of this shape is its own, and has all its elements.
    #[inline]
    pub unsafe fn write(self) {
        let words = [self.front, self.room, self.length].map(|count| count as u64 | STORAGE);
        // SAFETY: the caller's promise.
        unsafe {
            if self.is_storage {
                *self.flat.length_word().sub(STORAGE_PREFIX).cast() = words;
            } else {
                *self.flat.length_word() = self.length as u64;
            }
        }
    }

    #[inline]
    fn slot(self, index: usize) -> *mut Value {
        self.flat.content::<Value>().wrapping_add(index)
    }

    #[inline]
    fn is_sparse(self) -> bool {
        self.front + self.room > 4 * self.length.max(16 * FEW)
    }

    /// The same storage with `by` more elements at its front.
    #[inline]
    fn with_front_moved(self, by: isize) -> Shape {
        let (length, room) = (self.length.wrapping_add_signed(by), self.room.wrapping_add_signed(by));
        let flat = Value::array_at(self.flat.length_word().wrapping_offset(-by));
        Shape { flat, front: self.front.wrapping_add_signed(-by), length, room, ..self }
    }
}

pub fn storage_bytes(words: usize) -> usize {
    (STORAGE_PREFIX + 1 + words) * WORD
}

impl Heap {
    #[inline]
    fn shape(&self, array: Operand) -> Shape {
        assert!(self.live(array).value().is_array(), "it is an array");
        // SAFETY: it is a live array.
        let shape = unsafe { Shape::of(self.value(array)) };
        assert!(shape.is_storage == (shape.flat != self.value(array)), "a storage is never resized by itself");
        shape
    }

    #[inline]
    pub fn push(&mut self, array: Operand, value: Operand) -> Outcome<()> {
        if self.shape(array).length == self.shape(array).room {
            self.enlarge(array, false)?;
        }
        self.make_remembered_room(1)?;
        let shape = self.shape(array);
        // SAFETY: the storage has room for the slot.
        unsafe {
            self.store(shape.slot(shape.length), self.live(value).value());
            *shape.flat.length_word() += 1;
        }
        Ok(())
    }

    pub fn insert(&mut self, array: Operand, index: usize, value: Operand) -> Outcome<()> {
        let shape = self.shape(array);
        let later = shape.length.checked_sub(index).expect("the position has been checked");
        let at_front = index < later && later > FEW;
        if if at_front { shape.front == 0 } else { shape.length == shape.room } {
            self.enlarge(array, at_front)?;
        }
        self.make_room_to_shift(if at_front { index } else { later })?;
        let old = self.shape(array);
        let new = if at_front { old.with_front_moved(1) } else { Shape { length: old.length + 1, ..old } };
        // SAFETY: the storage has a free word on that side.
        unsafe {
            if at_front {
                self.shift(old.slot(0), new.slot(0), index);
            } else {
                self.shift(old.slot(index), old.slot(index + 1), later);
            }
            self.store(new.slot(index), self.live(value).value());
            self.reshape(array, new);
        }
        Ok(())
    }

    /// The two ends of an array that stays at least a quarter full need no more than a new length.
    #[inline(always)]
    pub fn remove(&mut self, array: Operand, index: usize) -> Outcome<Value> {
        let shape = self.shape(array);
        let is_last = shape.length.checked_sub(1) == Some(index);
        if shape.is_sparse() || !(is_last || index == 0 && shape.is_storage && shape.length > 0) {
            return self.remove_anywhere(array, index);
        }
        // SAFETY: the slot is the array's, and the new shape lies within the old one.
        unsafe {
            let removed = *shape.slot(index);
            if is_last {
                *shape.flat.length_word() -= 1
            } else {
                self.reshape(array, shape.with_front_moved(-1))
            }
            Ok(removed)
        }
    }

    #[inline(never)]
    fn remove_anywhere(&mut self, array: Operand, index: usize) -> Outcome<Value> {
        let shape = self.shape(array);
        let later = shape.length.checked_sub(index + 1).expect("the position has been checked");
        let at_front = index < later && (shape.is_storage || later > FEW);
        if at_front && !shape.is_storage || shape.is_sparse() {
            self.move_to_storage(array, 0, if shape.is_storage { 2 * shape.length } else { shape.length })?;
        }
        self.make_room_to_shift(if at_front { index } else { later })?;
        let old = self.shape(array);
        // SAFETY: all these slots are the array's.
        unsafe {
            let removed = *old.slot(index);
            if at_front {
                self.shift(old.slot(0), old.slot(1), index);
                self.reshape(array, old.with_front_moved(-1));
            } else {
                self.shift(old.slot(index + 1), old.slot(index), later);
                *old.flat.length_word() -= 1;
            }
            Ok(removed)
        }
    }

    /// An old slot holds a young value only if it is remembered, so with none remembered there is nothing to look for.
    fn has_remembered(&self) -> bool {
        !self.spaces.remembered_slots(&self.context).is_empty()
    }

    #[inline]
    fn make_room_to_shift(&mut self, count: usize) -> Outcome<()> {
        if self.has_remembered() { self.make_remembered_room(count + 1) } else { Ok(()) }
    }

    /// # Safety
    /// Both runs of slots are in one live array or storage.
    #[inline]
    unsafe fn shift(&mut self, from: *mut Value, to: *mut Value, count: usize) {
        if count > 0 {
            // SAFETY: the caller's promise.
            unsafe {
                to.copy_from(from, count);
                if self.has_remembered() {
                    self.remember_young(ptr::slice_from_raw_parts_mut(to, count));
                }
            }
        }
    }

    /// # Safety
    /// `shape` is the array's storage, which is as young or as old as before.
    #[inline]
    unsafe fn reshape(&mut self, array: Operand, shape: Shape) {
        // SAFETY: the caller's promise. If the link must be remembered, it is already.
        unsafe {
            shape.write();
            *self.value(array).length_word() = shape.flat.0 | MOVED;
        }
    }

    /// Makes room at one end, in proportion to the length. The other end keeps some of what it has.
    #[inline(never)]
    fn enlarge(&mut self, array: Operand, at_front: bool) -> Outcome<()> {
        let old = self.shape(array);
        let slack = (self.affordable_slack(old.length * WORD) / WORD).max(LEAST_ROOM);
        if at_front {
            return self.move_to_storage(array, slack, old.room.min(old.length + slack));
        }
        let room = old.length + slack;
        if !old.is_storage || old.front > slack / 2 || self.spaces.large.mapping_of(old.flat).is_none() {
            return self.move_to_storage(array, if old.front > slack / 2 { slack / 8 } else { old.front }, room);
        }
        let memory = self.remap(old.flat, storage_bytes(old.front + room))?;
        // SAFETY: the memory is the storage's own, and its elements are where they were in that.
        unsafe { self.reshape(array, Shape::at(memory.start, old.front, old.length, room)) };
        Ok(())
    }

    #[inline(never)]
    fn move_to_storage(&mut self, array: Operand, front: usize, room: usize) -> Outcome<()> {
        self.make_remembered_room(1)?;
        let start = self.allocate_slots(storage_bytes(front + room))?;
        let old = self.shape(array);
        let new = Shape::at(start, front, old.length, room);
        // SAFETY: the memory is fresh, and has room for all the elements. The array's first word becomes the link.
        unsafe {
            new.slot(0).copy_from_nonoverlapping(old.slot(0), old.length);
            new.write();
            self.store(self.value(array).length_word().cast(), Value(new.flat.0 | MOVED));
        }
        Ok(())
    }
}
