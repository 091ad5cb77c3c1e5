//! Functions that look for a text or an element.

use super::Runtime;
use super::equality::are_equal;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Heap, Operand};

pub fn starts_with(Runtime { heap, .. }: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    Ok(Value::boolean(heap.text(s).starts_with(&heap.text(t))))
}

pub fn ends_with(Runtime { heap, .. }: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    Ok(Value::boolean(heap.text(s).ends_with(&heap.text(t))))
}

pub fn find(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    position(runtime, s, t, 0)
}

pub fn find_from(runtime: &mut Runtime, s: Operand, t: Operand, i: Operand) -> Outcome<Value> {
    position(runtime, s, t, runtime.heap.count(i))
}

#[inline(always)]
fn position(Runtime { heap, searcher, .. }: &mut Runtime, s: Operand, t: Operand, start: usize) -> Outcome<Value> {
    let found = match heap.live(s).text() {
        Some(text) if start > text.len() => None,
        Some(text) => searcher.find(text.part(start..usize::MAX), &heap.text(t)),
        None => offset_of_element(heap, s, t, start)?,
    };
    Ok(Value::number(found.map_or(-1, |offset| (start + offset) as i64)))
}

#[inline(never)]
fn offset_of_element(heap: &Heap, a: Operand, v: Operand, start: usize) -> Outcome<Option<usize>> {
    let (elements, wanted) = (heap.elements(a).get(start..).unwrap_or_default(), heap.live(v));
    if !wanted.value().is_on_heap() {
        return Ok(elements.iter().position(|&element| element == wanted));
    }
    for (offset, &element) in elements.iter().enumerate() {
        if are_equal(heap, element, wanted)? {
            return Ok(Some(offset));
        }
    }
    Ok(None)
}
