//! `c[k]`, `c[k] := v` and the steps of `for`, where the compiler does not know that `c` is no table.

use super::errors::{out_of_bounds, wrong};
use super::tables;
use crate::runtime::abi::fault::{Fault, Outcome, Stop};
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Heap, Live, Lookup, Operand};

#[inline]
pub(super) fn checked_index(heap: &Heap, c: Operand, k: Operand) -> Outcome<usize> {
    if !heap.value(c).is_array() && !heap.value(c).is_string() {
        return Err(wrong(Fault::NotContainer, heap.live(c)));
    }
    let index = heap.value(k).as_number().ok_or_else(|| wrong(Fault::IndexNotNumber, heap.live(k)))? as usize;
    if index < heap.length(c) { Ok(index) } else { Err(out_of_bounds(heap, c, k)) }
}

#[inline]
fn element(heap: &Heap, sequence: Operand, index: usize) -> Live<'_> {
    heap.live(sequence).elements().map_or_else(|| Live::char(heap.text(sequence)[index]), |elements| elements[index])
}

#[inline]
pub fn get(heap: &mut Heap, c: Operand, k: Operand) -> Outcome<Value> {
    if heap.value(c).is_table() {
        tables::find(heap, c, k)?.ok_or_else(|| tables::missing(heap, c, k))
    } else {
        checked_index(heap, c, k).map(|index| element(heap, c, index).value())
    }
}

#[inline]
pub fn put(heap: &mut Heap, c: Operand, k: Operand, v: Operand) -> Outcome<()> {
    if heap.value(c).is_table() {
        return tables::put(heap, c, k, v);
    }
    let index = checked_index(heap, c, k)?;
    if heap.value(c).is_array() {
        return heap.set_element(c, index, v);
    }
    heap.fill_chars(c, index..index + 1, heap.value(v).as_char().ok_or_else(|| wrong(Fault::NotChar, heap.live(v)))?);
    Ok(())
}

/// Shares a string unless it is `c[k]`. A wrong container or key is left for the store to report.
pub fn share_unless_at(heap: &mut Heap, string: Operand, c: Operand, k: Operand) -> Outcome<()> {
    let lookup = if heap.value(c).is_table() { heap.look_up(c, k)? } else { Lookup::Missing };
    let there = match lookup {
        Lookup::At(position) => Some(heap.table(c).value_at(position)),
        _ => heap.value(k).as_number().and_then(|index| heap.elements(c).get(index as usize).copied()),
    };
    if there != Some(heap.live(string)) {
        heap.share(heap.live(string));
    }
    Ok(())
}

/// The operands are the container, and then a position and a stamp if the step takes them.
#[inline(always)]
pub fn walk(heap: &mut Heap, step: Walk) -> Outcome<Value> {
    let (c, position) = (Operand(0), heap.count(Operand(1)));
    let number = |number: usize| Value::number(number as i64);
    Ok(match (step, heap.live(c).table()) {
        (Walk::Stamp, table) => table.map_or(Value::ZERO, |table| table.stamp()),
        (Walk::Seek, Some(table)) if table.stamp() != heap.value(Operand(2)) => return Err(changed_during_loop()),
        (Walk::Seek, Some(table)) => number(table.seek(position)),
        (Walk::Seek | Walk::Key, None) => number(position),
        (Walk::End, table) => number(table.map_or_else(|| heap.length(c), |table| table.end())),
        (Walk::Key | Walk::Item, Some(_)) => tables::key_at(heap, c, position)?,
        (Walk::Element, Some(table)) => table.value_at(position).value(),
        (Walk::Element | Walk::Item, None) => element(heap, c, position).value(),
    })
}

#[cold]
fn changed_during_loop() -> Box<Stop> {
    let help = "to add or remove keys on the way, loop over a copy of them: `for k in keys(t)`";
    Stop::error_with_help("table changed during a loop".into(), help.into())
}
