//! Functions that copy or change strings and arrays alike.

use super::Runtime;
use super::errors::{expected, wrong};
use crate::runtime::abi::fault::{Fault, Outcome};
use crate::runtime::abi::library::Accepts;
use crate::runtime::abi::packed::Items;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Block, Heap, Operand};

pub fn array(Runtime { heap, .. }: &mut Runtime, n: Operand, v: Operand) -> Outcome<Value> {
    let length = heap.count(n);
    heap.new_array(length, |list, heap| {
        let element = heap.live(v);
        list.extend_with(length, |_| element);
    })
}

/// The array that is packed in a literal.
pub fn unpack(Runtime { heap, .. }: &mut Runtime, literal: Operand) -> Outcome<Value> {
    let bytes = Block::bytes_to_unpack(Items(&heap.text(literal)));
    heap.build(bytes, |block, heap| block.unpack(&mut Items(&heap.text(literal))))
}

pub fn concat(Runtime { heap, .. }: &mut Runtime, a: Operand, b: Operand) -> Outcome<Value> {
    heap.new_array(heap.length(a) + heap.length(b), |list, heap| {
        list.extend_from_slice(heap.elements(a));
        list.extend_from_slice(heap.elements(b));
    })
}

pub fn copy(Runtime { heap, .. }: &mut Runtime, c: Operand) -> Outcome<Value> {
    if heap.value(c).is_table() { heap.copy_table(c) } else { part(heap, c, 0, usize::MAX) }
}

#[inline]
pub fn slice(Runtime { heap, .. }: &mut Runtime, c: Operand, i: Operand, n: Operand) -> Outcome<Value> {
    part(heap, c, heap.count(i), heap.count(n))
}

/// A copy of up to `most` elements from `start` on. A char counts as a string.
#[inline]
pub(super) fn part(heap: &mut Heap, c: Operand, start: usize, most: usize) -> Outcome<Value> {
    let length = heap.length(c);
    let start = start.min(length);
    let range = start..start + most.min(length - start);
    if heap.value(c).is_array() {
        heap.new_array(range.len(), |list, heap| list.extend_from_slice(&heap.elements(c)[range]))
    } else {
        heap.new_string(range.len(), |cursor, heap| cursor.add(heap.text(c).part(range)))
    }
}

pub fn reverse(Runtime { heap, .. }: &mut Runtime, c: Operand) -> Outcome<Value> {
    let length = heap.length(c);
    if heap.value(c).is_array() {
        heap.new_array(length, |list, heap| {
            list.extend_from_slice(heap.elements(c));
            list.as_slice().reverse();
        })
    } else {
        heap.new_string(length, |cursor, heap| {
            cursor.take(length).iter_mut().zip(heap.text(c).iter().rev()).for_each(|(to, &code)| *to = code);
        })
    }
}

pub fn overwrite(Runtime { heap, .. }: &mut Runtime, c: Operand, i: Operand, x: Operand) -> Outcome<Value> {
    let wanted = if heap.value(c).is_array() { Accepts::Array } else { Accepts::Text };
    if !heap.value(x).tags().within(wanted.tags()) {
        return Err(expected("overwrite", wanted.description(), heap.live(x)));
    }
    let start = heap.count(i).min(heap.length(c));
    let count = heap.length(x).min(heap.length(c) - start);
    if wanted == Accepts::Array {
        heap.copy_elements(c, start, x, count)?;
    } else {
        heap.copy_chars(c, start, x, count);
    }
    Ok(heap.value(c))
}

pub fn fill(Runtime { heap, .. }: &mut Runtime, c: Operand, v: Operand) -> Outcome<Value> {
    let all = 0..heap.length(c);
    if heap.value(c).is_array() {
        heap.fill_elements(c, all, v)?;
    } else {
        heap.fill_chars(c, all, heap.value(v).as_char().ok_or_else(|| wrong(Fault::NotChar, heap.live(v)))?);
    }
    Ok(heap.value(c))
}
