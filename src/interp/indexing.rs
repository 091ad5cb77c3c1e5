//! Reading and writing the elements of strings, arrays and tables. The order of the checks is part of the language.

use super::advice;
use super::heap::{Entries, Heap};
use super::key::Key;
use super::operators::{number, wrong};
use super::show::brief;
use super::stop::{Outcome, Stop};
use super::value::{TableRef, Value};

pub fn length(heap: &Heap, container: Value) -> Outcome<usize> {
    match container {
        Value::Table(table) => Ok(heap[table].len()),
        _ => heap.length(container).ok_or_else(|| wrong(heap, container, "length called on non-string/non-array")),
    }
}

pub fn get(heap: &Heap, container: Value, index: Value) -> Outcome<Value> {
    if let Value::Table(table) = container {
        return heap[table].get(&Key::of(heap, index)?).ok_or_else(|| not_found(heap, table, index));
    }
    let (position, _) = positions(heap, container, index, index)?;
    Ok(match container {
        Value::String(string) => Value::Char(heap.chars(string)[position]),
        Value::Array(array) => heap[array][position],
        _ => unreachable!("only these have positions"),
    })
}

pub fn set(heap: &mut Heap, container: Value, index: Value, value: Value) -> Outcome<Value> {
    if let Value::Table(table) = container {
        let key = Key::of(heap, index)?;
        heap.change_table(table, |entries| entries.store(key, value));
        return Ok(container);
    }
    let (position, _) = positions(heap, container, index, index)?;
    match container {
        Value::String(string) => heap.chars_mut(string)?[position] = stored_char(heap, value)?,
        Value::Array(array) => heap[array][position] = value,
        _ => unreachable!("only these have positions"),
    }
    Ok(container)
}

/// Takes an element out of an array or a table.
pub fn remove(heap: &mut Heap, collection: Value, index: Value) -> Outcome<Value> {
    match collection {
        Value::Table(table) => {
            let key = Key::of(heap, index)?;
            heap.change_table(table, |entries| entries.remove(&key)).ok_or_else(|| not_found(heap, table, index))
        }
        Value::Array(array) => {
            let (position, _) = positions(heap, collection, index, index)?;
            Ok(heap.change_array(array, |elements| elements.remove(position)))
        }
        _ => unreachable!("the caller has checked for one of these"),
    }
}

pub fn range(heap: &mut Heap, container: Value, start: Value, end: Value) -> Outcome<Value> {
    let (first, last) = positions(heap, container, start, end)?;
    heap.slice(container, first..last + 1)
}

/// A fresh table of keys and values in turn.
pub fn table(heap: &mut Heap, parts: &[Value]) -> Outcome<Value> {
    let table = heap.table(Entries::default());
    parts.chunks(2).try_fold(table, |table, entry| set(heap, table, entry[0], entry[1]))
}

/// Checks both ends of a range. An index is checked as the range of that one element.
fn positions(heap: &Heap, container: Value, start: Value, end: Value) -> Outcome<(usize, usize)> {
    let length = heap.length(container).ok_or_else(|| wrong(heap, container, "indexed into non-string/non-array"))?;
    let (start, end) = (number(heap, start, "index not a number")?, number(heap, end, "index not a number")?);
    if start < 0 {
        Err(out_of_bounds(heap, container, start))
    } else if start > end {
        let phrase = "range based indexing must be non-decreasing";
        Err(Stop::error(format!("{phrase}: the start {start} is above the end {end}")))
    } else if end as usize >= length {
        Err(out_of_bounds(heap, container, end))
    } else {
        Ok((start as usize, end as usize))
    }
}

pub fn stored_char(heap: &Heap, value: Value) -> Outcome<u8> {
    let Value::Char(code) = value else { return Err(wrong(heap, value, "attempted to set string index as nonchar")) };
    Ok(code)
}

pub fn out_of_bounds(heap: &Heap, container: Value, index: i64) -> Stop {
    let (shown, length) = (brief(heap, container), heap.length(container).expect("it has bounds"));
    let help = (index == -1 && length > 0).then_some(advice::ON_COUNTING_FROM_THE_END);
    Stop::advised(format!("index out of bounds: the index is {index}, but {shown} has length {length}"), help)
}

fn not_found(heap: &Heap, table: TableRef, key: Value) -> Stop {
    Stop::advised(format!("key not found: {}", brief(heap, key)), Some(advice::on_missing_key(heap, &heap[table], key)))
}
