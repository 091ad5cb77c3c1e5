//! `+` on text and format strings, where generated code does not do it all.

use std::ops::Range;

use super::Runtime;
use super::display::{Size, Style, display};
use super::errors::cannot_add;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{COPY_BLOCK, Value};
use crate::runtime::heap::{Heap, Live, Operand};
use crate::runtime::text::Cursor;

/// Fails unless the two operands of a `+` are texts.
pub fn check_plus(Runtime { heap, .. }: &Runtime) -> Outcome<Range<usize>> {
    let (a, b) = (heap.live(Operand(0)), heap.live(Operand(1)));
    if a.text().is_some() && b.text().is_some() { Ok(0..2) } else { Err(cannot_add(a, b)) }
}

/// One string of what `to_string` gives for each of these operands.
#[inline(always)]
pub fn fresh(heap: &mut Heap, parts: Range<usize>) -> Outcome<Value> {
    let short = heap.try_short_string(
        #[inline(always)]
        |cursor, heap| {
            for part in parts.clone() {
                add_short(cursor, heap.live(Operand(part)))?;
            }
            Some(())
        },
    );
    short.map_or_else(|| measured(heap, parts), Ok)
}

/// Gives up on all but a number, a char or a short string, and when the room runs low.
#[inline(always)]
fn add_short(cursor: &mut Cursor<'_>, value: Live<'_>) -> Option<()> {
    (cursor.room() >= 2 * COPY_BLOCK).then_some(())?;
    match (value.value().as_number(), value.value().as_char()) {
        (Some(digit @ 0..10), _) => cursor.add_word(u64::from(b'0') + digit as u64, 1),
        (Some(number), _) => cursor.add_number(number),
        (_, Some(code)) => cursor.add_word(code.into(), 1),
        _ => cursor.try_add(value.string()?)?,
    }
    Some(())
}

#[inline(never)]
fn measured(heap: &mut Heap, parts: Range<usize>) -> Outcome<Value> {
    heap.new_string(length(heap, parts.clone())?, |cursor, heap| write(cursor, heap, parts))
}

/// The same, but it may grow the first part.
///
/// # Safety
/// That is dead, as [`Heap::append`] asks.
#[inline(never)]
pub unsafe fn in_place(heap: &mut Heap, parts: Range<usize>) -> Outcome<Value> {
    let (first, rest) = (Operand(parts.start), parts.start + 1..parts.end);
    if !heap.value(first).is_string() {
        return measured(heap, parts);
    }
    // SAFETY: the caller's promise.
    unsafe { heap.append(first, length(heap, rest.clone())?, |cursor, heap| write(cursor, heap, rest)) }
}

#[inline(always)]
fn length(heap: &Heap, mut parts: Range<usize>) -> Outcome<usize> {
    parts.try_fold(0, |length, part| Ok(length + Size::of(heap.live(Operand(part)), heap, false)?.bytes))
}

#[inline(always)]
fn write(cursor: &mut Cursor<'_>, heap: &Heap, parts: Range<usize>) {
    for part in parts {
        let Ok(()) = display(heap.live(Operand(part)), Style::Plain, cursor);
    }
}
