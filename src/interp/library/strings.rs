//! The longer functions that make strings.

use super::arguments::Arguments;
use super::text;
use crate::interp::heap::Heap;
use crate::interp::show::{brief, printed};
use crate::interp::stop::{Outcome, Stop};
use crate::interp::value::Value;

/// The pieces of the first argument between occurrences of the second.
pub fn split(given: Arguments<'_>) -> Outcome<impl Iterator<Item = &[u8]>> {
    let (whole, separator) = (given.text(0)?, given.non_empty(1)?);
    given.heap.room_for(text::search_bytes(whole, separator))?;
    Ok(text::split(whole, separator))
}

pub fn join<'a>(heap: &Heap, pieces: impl Iterator<Item = &'a [u8]>, separator: &'a [u8]) -> Outcome<Vec<u8>> {
    let mut whole = Vec::new();
    pieces.flat_map(|piece| [separator, piece]).skip(1).try_for_each(|piece| heap.append(&mut whole, piece))?;
    Ok(whole)
}

pub fn join_array(given: Arguments<'_>) -> Outcome<Vec<u8>> {
    let (heap, elements, separator) = (given.heap, given.elements(0)?, given.text(1)?);
    if let Some(position) = elements.iter().position(|element| heap.text(element).is_none()) {
        return Err(Arguments { values: elements, ..given }.expected(position, "an array of strings and chars"));
    }
    join(heap, elements.iter().filter_map(|element| heap.text(element)), separator)
}

pub fn repeat(heap: &Heap, piece: &[u8], times: usize) -> Outcome<Vec<u8>> {
    let (length, mut chars) = (piece.len().saturating_mul(times), Vec::new());
    heap.reserve(&mut chars, length)?;
    chars.extend(piece.iter().cycle().take(length));
    Ok(chars)
}

pub fn pad(given: Arguments<'_>) -> Outcome<Vec<u8>> {
    let (heap, chars, length) = (given.heap, given.text(0)?, given.count(1)?);
    let Some(blanks) = length.checked_sub(chars.len()) else {
        let found = format!("{} has length {}", brief(heap, given.values[0]), chars.len());
        return Err(Stop::error(format!("string does not fit: {found}, which is more than {length}")));
    };
    with_blanks(heap, heap.copy(chars)?, blanks)
}

pub enum Side {
    Left,
    Right,
}

pub fn align(given: Arguments<'_>, side: Side) -> Outcome<Vec<u8>> {
    let (width, shown) = (given.count(1)?, printed(given.heap, given.values[0])?);
    let blanks = width.saturating_sub(text::columns(&shown));
    let mut aligned = with_blanks(given.heap, shown, blanks)?;
    if let Side::Right = side {
        aligned.rotate_right(blanks);
    }
    Ok(aligned)
}

fn with_blanks(heap: &Heap, mut chars: Vec<u8>, blanks: usize) -> Outcome<Vec<u8>> {
    heap.reserve(&mut chars, blanks)?;
    chars.resize(chars.len() + blanks, b' ');
    Ok(chars)
}

/// A char for a char, and a fresh string for a string.
pub fn change_case(heap: &mut Heap, text: Value, change: fn(&u8) -> u8) -> Outcome<Value> {
    let mut chars = heap.copy(heap.text(&text).expect("it is a text"))?;
    chars.iter_mut().for_each(|code| *code = change(code));
    Ok(if matches!(text, Value::Char(_)) { Value::Char(chars[0]) } else { heap.string(chars) })
}

/// Copies of the pieces, for [`array_of`].
pub fn copies<'a>(heap: &Heap, pieces: impl Iterator<Item = &'a [u8]>) -> Outcome<Vec<Vec<u8>>> {
    /// About what a string takes beside its chars: here, in the heap, and as an element.
    const OVERHEAD: usize = 80;
    let mut bytes = 0;
    let copy = |piece: &[u8]| {
        bytes += OVERHEAD + piece.len();
        heap.room_for(bytes).and_then(|()| heap.copy(piece))
    };
    pieces.map(copy).collect()
}

pub fn array_of(pieces: Vec<Vec<u8>>, heap: &mut Heap) -> Value {
    let elements = pieces.into_iter().map(|piece| heap.string(piece)).collect();
    heap.array(elements)
}
