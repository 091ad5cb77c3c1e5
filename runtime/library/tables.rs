//! Functions on tables.

use super::Runtime;
use super::errors::{key_not_found, unfit_key};
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{LONG_STRING, Value};
use crate::runtime::heap::{Block, Heap, Key, KeyBuffer, Live, Lookup, Operand, Table, array_bytes, string_bytes};

/// A table of the keys and values that take turns in `pairs`, or of none if that is no array.
#[inline]
pub fn new(Runtime { heap, .. }: &mut Runtime, pairs: Operand) -> Outcome<Value> {
    let table = heap.new_table()?;
    for first in (0..heap.elements(pairs).len()).step_by(2) {
        let [key, value] = [first, first + 1].map(|index| heap.hold(|heap| heap.elements(pairs)[index]));
        // The array may own a string, where the table may not.
        heap.share(heap.live(value));
        put(heap, table, key, value)?;
        heap.let_go(key);
    }
    Ok(heap.value(table))
}

/// Where a key's value is in the body, or 0.
#[inline(always)]
pub fn probe(heap: &mut Heap, t: Operand, k: Operand) -> Outcome<Value> {
    #[inline(always)]
    fn word(heap: &Heap, t: Operand, position: Option<usize>) -> Value {
        position.map_or(Value::ZERO, |position| Value::number(heap.table(t).word_of_value(position) as i64))
    }
    #[inline(never)]
    fn probe_any(heap: &mut Heap, t: Operand, k: Operand) -> Outcome<Value> {
        position_of(heap, t, k).map(|position| word(heap, t, position))
    }
    match heap.look_up_short(t, k) {
        Some(position) => Ok(word(heap, t, position)),
        None => probe_any(heap, t, k),
    }
}

/// The value at a key, if the table has that.
#[inline(always)]
pub(super) fn find(heap: &mut Heap, t: Operand, k: Operand) -> Outcome<Option<Value>> {
    Ok(position_of(heap, t, k)?.map(|position| heap.table(t).value_at(position).value()))
}

#[inline(always)]
fn position_of(heap: &mut Heap, t: Operand, k: Operand) -> Outcome<Option<usize>> {
    match heap.look_up(t, k)? {
        Lookup::At(position) => Ok(Some(position)),
        Lookup::Missing => Ok(None),
        Lookup::Unfit => Err(unfit_key(heap.live(k))),
    }
}

#[inline(always)]
pub(super) fn put(heap: &mut Heap, t: Operand, k: Operand, v: Operand) -> Outcome<()> {
    if heap.put(t, k, v)? == Lookup::Unfit { Err(unfit_key(heap.live(k))) } else { Ok(()) }
}

pub(super) fn remove(heap: &mut Heap, t: Operand, k: Operand) -> Outcome<Value> {
    heap.remove_key(t, k)?
        .map_err(|why| if why == Lookup::Unfit { unfit_key(heap.live(k)) } else { missing(heap, t, k) })
}

#[cold]
pub(super) fn missing(heap: &Heap, t: Operand, k: Operand) -> Box<Stop> {
    key_not_found(heap.table(t), heap.live(k))
}

#[inline]
pub fn has(Runtime { heap, .. }: &mut Runtime, t: Operand, k: Operand) -> Outcome<Value> {
    Ok(Value::boolean(find(heap, t, k)?.is_some()))
}

#[inline]
pub fn get(Runtime { heap, .. }: &mut Runtime, t: Operand, k: Operand, v: Operand) -> Outcome<Value> {
    Ok(find(heap, t, k)?.unwrap_or(heap.value(v)))
}

pub fn values(Runtime { heap, .. }: &mut Runtime, t: Operand) -> Outcome<Value> {
    heap.new_array(heap.table(t).count(), |list, heap| {
        heap.table(t).positions().for_each(|position| list.push(heap.table(t).value_at(position)));
    })
}

pub fn keys(Runtime { heap, .. }: &mut Runtime, t: Operand) -> Outcome<Value> {
    each_key(heap, t, 0, |_, key, _| key)
}

pub fn items(Runtime { heap, .. }: &mut Runtime, t: Operand) -> Outcome<Value> {
    each_key(heap, t, array_bytes(2), |block, key, value| {
        let mut pair = block.list(2);
        pair.extend_from_slice(&[key, value]);
        pair.finish()
    })
}

/// An array of what `make` gives for a copy of each key and its value, in `more_bytes` each.
fn each_key(
    heap: &mut Heap,
    t: Operand,
    more_bytes: usize,
    make: impl for<'heap> Fn(&mut Block<'heap>, Live<'heap>, Live<'heap>) -> Live<'heap>,
) -> Outcome<Value> {
    let table = heap.table(t);
    let bytes: usize = table.positions().map(|position| key_bytes(table, position) + more_bytes).sum();
    heap.build(array_bytes(table.count()) + bytes, |block, heap| {
        let table = heap.table(t);
        let mut list = block.list(table.count());
        for position in table.positions() {
            let key = copy_key(block, table, position);
            list.push(make(block, key, table.value_at(position)));
        }
        list.finish()
    })
}

/// A copy of the key at a position.
#[inline]
pub(super) fn key_at(heap: &mut Heap, t: Operand, position: usize) -> Outcome<Value> {
    let short = heap.try_build(string_bytes(LONG_STRING, 0), |block, heap| {
        match heap.table(t).key_at(position, &mut KeyBuffer::default()) {
            Key::Plain(value) => Some(value),
            Key::String(chars) => (chars.len() < LONG_STRING).then(|| block.string(chars)),
            Key::Array(_) => None,
        }
    });
    short.map_or_else(
        || heap.build(key_bytes(heap.table(t), position), |block, heap| copy_key(block, heap.table(t), position)),
        Ok,
    )
}

#[inline]
fn key_bytes(table: Table<'_>, position: usize) -> usize {
    match table.key_at(position, &mut KeyBuffer::default()) {
        Key::Plain(_) => 0,
        Key::String(chars) => string_bytes(chars.len(), 0),
        Key::Array(items) => Block::bytes_to_unpack(items),
    }
}

#[inline]
fn copy_key<'heap>(block: &mut Block<'heap>, table: Table<'_>, position: usize) -> Live<'heap> {
    match table.key_at(position, &mut KeyBuffer::default()) {
        Key::Plain(value) => value,
        Key::String(chars) => block.string(chars),
        Key::Array(mut items) => block.unpack(&mut items),
    }
}
