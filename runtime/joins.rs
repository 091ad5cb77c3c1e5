//! `+` on text, where generated code does not do it all.

use std::ops::Range;

use super::fault::{Outcome, Stop};
use super::machine::Runtime;
use super::operands::Operand;
use super::value::{LONG_STRING, Value};

/// Whether the program can use the left operand again.
#[derive(Clone, Copy, PartialEq)]
pub enum Left {
    Live,
    Dead,
}

pub fn plus(runtime: &mut Runtime, left: Left) -> Outcome<Value> {
    let (a, b) = (runtime.operands().view_at(0), runtime.operands().view_at(1));
    if a.text().is_none() || b.text().is_none() {
        return Err(Stop::cannot_add(a, b));
    }
    join(runtime, 0..2, left)
}

pub fn concat(runtime: &mut Runtime, left: Left) -> Outcome<Value> {
    runtime.operand_roots = 1 + runtime.operands().count(Operand(0));
    join(runtime, 1..runtime.operand_roots, left)
}

#[inline]
fn join(runtime: &mut Runtime, mut parts: Range<usize>, left: Left) -> Outcome<Value> {
    let length_of = |part: usize| runtime.operands().text(Operand(part)).len();
    let (length, first) = (parts.clone().map(length_of).sum(), Operand(parts.start));
    let mut written = 0;
    let joined = if left == Left::Dead && runtime.operands().value(first).is_string() {
        written = length_of(parts.start);
        parts.start += 1;
        grow(runtime, first, length)?
    } else {
        runtime.blank_string(length, 0)?
    };
    for part in parts {
        let text = runtime.operands().text(Operand(part));
        // SAFETY: `joined` has the length of all the parts, and no part that is still to come is the one that grew.
        unsafe { joined.content::<u8>().add(written).copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        written += text.len();
    }
    Ok(joined)
}

/// A string of `length` that starts with the chars of the dead string `old`, and that the caller alone refers to.
///
/// A string's first append gets just the room that it needs, so a single `a + b` wastes nothing. From the second on
/// the room doubles, so a chain of appends takes linear time.
pub fn grow(runtime: &mut Runtime, old: Operand, length: usize) -> Outcome<Value> {
    let (string, old_length) = (runtime.operands().value(old), runtime.operands().text(old).len());
    // SAFETY: a long string has a room word.
    let old_room = if old_length < LONG_STRING { 0 } else { unsafe { *string.room_word() as usize } };
    if length <= old_room && old_room > 0 {
        // SAFETY: the string has the room, and nothing else refers to it.
        unsafe { *string.length_word() = length as u64 };
        return Ok(string);
    }
    let room = match old_room {
        0 if length < LONG_STRING => 0,
        0 => length,
        _ => length + runtime.affordable_slack(length),
    };
    if old_room > 0
        && let Some(grown) = runtime.grow_large_string(old, length, room)?
    {
        return Ok(grown);
    }
    let grown = runtime.blank_string(length, room)?;
    // SAFETY: `grown` is a new string, and no shorter than the old one.
    unsafe { grown.content::<u8>().copy_from_nonoverlapping(runtime.operands().text(old).as_ptr(), old_length) };
    Ok(grown)
}
