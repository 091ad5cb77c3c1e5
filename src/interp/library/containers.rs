//! The longer functions on strings, arrays and tables.

use super::arguments::Arguments;
use super::{order, text};
use crate::interp::heap::Heap;
use crate::interp::indexing::stored_char;
use crate::interp::key::Key;
use crate::interp::stop::Outcome;
use crate::interp::value::{TableRef, Value};

/// The source has been checked to suit the target. It is copied first, since it may be the target.
pub fn overwrite(heap: &mut Heap, target: Value, start: usize, source: Value) -> Outcome<Value> {
    let room = heap.length(target).expect("it is a container").saturating_sub(start);
    fn fitting<T: Copy>(heap: &Heap, source: &[T], room: usize) -> Outcome<Vec<T>> {
        heap.copy(&source[..source.len().min(room)])
    }
    fn place<T: Copy>(source: Vec<T>, target: &mut [T], start: usize) {
        target.iter_mut().skip(start).zip(source).for_each(|(slot, element)| *slot = element);
    }
    match (target, source) {
        (Value::Array(target), Value::Array(source)) => {
            place(fitting(heap, &heap[source], room)?, &mut heap[target], start)
        }
        (Value::String(target), _) => {
            place(fitting(heap, heap.text(&source).expect("it is a text"), room)?, heap.chars_mut(target)?, start)
        }
        _ => unreachable!("the source suits the target"),
    }
    Ok(target)
}

pub fn fill(heap: &mut Heap, container: Value, value: Value) -> Outcome<Value> {
    match container {
        Value::String(string) => {
            let code = stored_char(heap, value)?;
            heap.chars_mut(string)?.fill(code);
        }
        Value::Array(array) => heap[array].fill(value),
        _ => unreachable!("it is a container"),
    }
    Ok(container)
}

pub fn reverse(heap: &mut Heap, container: Value, length: usize) -> Outcome<Value> {
    let copy = heap.slice(container, 0..length)?;
    match copy {
        Value::String(string) => heap.chars_mut(string)?.reverse(),
        Value::Array(array) => heap[array].reverse(),
        _ => unreachable!("it is a container"),
    }
    Ok(copy)
}

/// `find`, and with a third argument `find_from`.
pub fn find(given: Arguments<'_>) -> Outcome<Option<usize>> {
    let Arguments { heap, values, .. } = given;
    let start = || if values.len() > 2 { given.count(2) } else { Ok(0) };
    if let Value::Array(array) = values[0] {
        for position in start()?..heap[array].len() {
            if order::equal(heap, heap[array][position], values[1])? {
                return Ok(Some(position));
            }
        }
        return Ok(None);
    }
    let whole = heap.text(&values[0]).ok_or_else(|| given.expected(0, "a string or a char, or an array"))?;
    let (needle, start) = (given.text(1)?, start()?);
    heap.room_for(text::search_bytes(whole, needle))?;
    Ok(text::find(whole, needle, start))
}

/// A fresh array with one element for each entry of a table.
pub fn each_entry(
    heap: &mut Heap,
    table: TableRef,
    element: impl Fn(&mut Heap, Key, Value) -> Outcome<Value>,
) -> Outcome<Value> {
    let (mut elements, mut next) = (Vec::new(), 0);
    while let Some((rank, key, value)) = heap[table].first_from(next) {
        let made = element(heap, key.clone(), value)?;
        heap.append(&mut elements, &[made])?;
        next = rank + 1;
    }
    Ok(heap.array(elements))
}
