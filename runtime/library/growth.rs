//! Functions that lengthen or shorten an array.

use super::Runtime;
use super::errors::{expected, out_of_bounds};
use super::indexing::checked_index;
use super::tables;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::Operand;

#[inline]
pub fn push(Runtime { heap, .. }: &mut Runtime, a: Operand, v: Operand) -> Outcome<Value> {
    heap.push(a, v).map(|()| heap.value(a))
}

pub fn insert(Runtime { heap, .. }: &mut Runtime, a: Operand, i: Operand, v: Operand) -> Outcome<Value> {
    if heap.count(i) > heap.length(a) {
        return Err(out_of_bounds(heap, a, i));
    }
    heap.insert(a, heap.count(i), v).map(|()| heap.value(a))
}

#[inline]
pub fn pop(Runtime { heap, .. }: &mut Runtime, a: Operand) -> Outcome<Value> {
    let last = heap.elements(a).len().checked_sub(1);
    heap.remove(a, last.ok_or_else(|| expected("pop", "a non-empty array", heap.live(a)))?)
}

#[inline]
pub fn remove(Runtime { heap, .. }: &mut Runtime, c: Operand, k: Operand) -> Outcome<Value> {
    if heap.value(c).is_table() { tables::remove(heap, c, k) } else { heap.remove(c, checked_index(heap, c, k)?) }
}
