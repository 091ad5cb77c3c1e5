//! The room of a long string: growing into it, and taking it away when a second reference could come to be.

use std::ops::Range;

use super::block::blank_string_at;
use super::layout::{Extent, extent, string_bytes};
use super::live::Live;
use super::{Heap, Operand};
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{COPY_BLOCK, LONG_STRING, Value, WORD};
use crate::runtime::text::Cursor;

/// The room of a string that takes the whole of `memory`.
pub fn room_in(memory: &Range<usize>) -> usize {
    memory.len() - 2 * WORD - COPY_BLOCK
}

/// What is not a long string has none.
#[inline]
fn room_of(value: Live<'_>) -> i64 {
    // SAFETY: a long string has a room word.
    value
        .string()
        .filter(|chars| chars.len() >= LONG_STRING)
        .map_or(0, |_| unsafe { *value.value().room_word() as i64 })
}

/// Replaces a room that is not 0 by 0 or by its negation.
#[inline]
fn change_room(value: Live<'_>, change: impl FnOnce(i64) -> i64) {
    let room = room_of(value);
    if room != 0 {
        // SAFETY: a string with room is no literal, and no reference covers that word.
        unsafe { *value.value().room_word() = change(room) as u64 };
    }
}

impl Heap {
    /// A string of `more` chars after those of the dead string `old`, which becomes that.
    ///
    /// A string's first append gets just the room that it needs, so a single `a + b` wastes nothing. From the second on
    /// the room doubles, so a chain of appends takes linear time.
    ///
    /// # Safety
    /// If the string has room, the program gives up its one reference to it, and uses the result from now on.
    #[inline]
    pub unsafe fn append(
        &mut self,
        old: Operand,
        more: usize,
        write: impl FnOnce(&mut Cursor<'_>, &Heap),
    ) -> Outcome<Value> {
        let (string, old_length) = (self.value(old), self.text(old).len());
        let length = old_length.saturating_add(more);
        let is_growing = self.context.growing.get() == string;
        let room = if is_growing { self.context.growing_room } else { room_of(self.live(old)).max(0) as usize };
        let grown = if length <= room && room > 0 {
            // SAFETY: the string has the room.
            unsafe { *string.length_word() = length as u64 };
            string
        } else {
            self.outgrow(old, length)?
        };
        self.context.operands[old.0] = grown;
        // SAFETY: the string has that length, and either room or free memory for a block after it.
        write(&mut unsafe { Cursor::new(grown.content::<u8>().add(old_length), more) }, self);
        Ok(grown)
    }

    #[inline(never)]
    fn outgrow(&mut self, old: Operand, length: usize) -> Outcome<Value> {
        if length < LONG_STRING {
            return self.outgrow_short(old, length);
        }
        let (string, had_room) = (self.value(old), room_of(self.live(old)) > 0);
        let room = if had_room { length.saturating_add(self.affordable_slack(length)) } else { length };
        if had_room && self.stretch(string, length, room) {
            return Ok(string);
        }
        // Ctrl-C could come before the program has stored the new address in the string's place.
        if had_room && !self.is_interruptible && self.spaces.large.mapping_of(string).is_some() {
            let memory = self.remap(string, string_bytes(length, room))?;
            // SAFETY: the memory is the string's own.
            return Ok(unsafe { blank_string_at(memory.start, length, room_in(&memory)) });
        }
        let grown = self.blank_string(length, room)?;
        // SAFETY: `grown` is a new string, and the last in its space.
        unsafe { Cursor::new(grown.content(), length) }.add(self.text(old));
        Ok(grown)
    }

    /// If a long string is the nursery's last object, gives it `length`, and up to `room` from the free memory after it.
    fn stretch(&mut self, string: Value, length: usize, room: usize) -> bool {
        // SAFETY: the string is live.
        let Extent { start, bytes } = unsafe { extent(string) };
        if !self.spaces.is_young(start) || start + bytes != self.context.heap_top {
            return false;
        }
        let most_bytes = self.context.heap_limit.saturating_sub(start).min(self.spaces.large_bytes());
        let memory = start..start + string_bytes(length, room).min(most_bytes & !(WORD - 1));
        let fits = memory.len() >= string_bytes(length, length);
        if fits {
            self.context.heap_top = memory.end;
            // SAFETY: the memory was the string's own or free, and its chars stay where they are.
            unsafe { blank_string_at(start, length, room_in(&memory)) };
        }
        fits
    }

    /// The copy becomes the one short string that may grow in place.
    fn outgrow_short(&mut self, old: Operand, length: usize) -> Outcome<Value> {
        let start = self.allocate_young(WORD + LONG_STRING + COPY_BLOCK)?;
        // SAFETY: the memory is fresh, and has a block to spare after the longest short string.
        let grown = unsafe {
            let grown = blank_string_at(start, length, 0);
            Cursor::new(grown.content(), length).add(self.text(old));
            grown
        };
        self.context.growing.set(grown);
        self.context.growing_room = LONG_STRING - 1;
        Ok(grown)
    }

    pub fn share(&self, value: Live<'_>) {
        self.context.growing.set(Value::ZERO);
        change_room(value, |_| 0);
    }

    /// Shares values that now have a second place, in a program whose places own their strings.
    #[inline]
    pub(super) fn share_copied(&self, values: &[Live<'_>]) {
        if self.image().header.elements_own_strings == 1 {
            let is_owned = |value: &&Live<'_>| room_of(**value) != 0 || value.value() == self.context.growing.get();
            values
                .iter()
                .filter(|value| value.value().is_string())
                .filter(is_owned)
                .for_each(|&value| self.share(value));
        }
    }

    /// Puts a room out of use. A second loan shares the string, since nothing counts them.
    pub fn lend(&self, value: Live<'_>) {
        change_room(value, |room| -room.max(0));
    }

    /// # Safety
    /// Whoever borrowed the string is the one that asks.
    pub unsafe fn reclaim(&self, value: Live<'_>) {
        change_room(value, i64::abs);
    }
}
