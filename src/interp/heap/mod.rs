//! Strings, arrays and tables, each kind in a pool, with a mark-and-sweep collector.
//!
//! Reference counts would leak cycles and recurse on long lists. Nothing here moves, and the machine collects only
//! between steps, so no other code has to think about roots. A step asks for [room](Heap::room_for) before it makes
//! anything whose size the program chooses.

mod elements;
mod entries;
mod pool;
mod strings;

use std::ops::{Index, IndexMut, Range};

use super::stop::{Outcome, Stop};
use super::value::{ArrayRef, Collection, StringRef, TableRef, Value};
use crate::runtime::machine::allocator::fallibly;
use elements::Elements;
pub use entries::Entries;
use pool::{Object, Pool, allocated};
use strings::{Chars, Scroll, ScrollRef};

/// The heap may always grow by this much between two collections. So little garbage stays in the cache.
const LEAST_GROWTH: usize = 512 << 10;

pub struct Heap {
    strings: Pool<StringRef, Chars>,
    scrolls: Pool<ScrollRef, Scroll>,
    arrays: Pool<ArrayRef, Elements>,
    tables: Pool<TableRef, Entries>,
    limit: usize,
    /// The size at which the next collection is due.
    threshold: usize,
}

impl Heap {
    pub fn new(limit: usize) -> Heap {
        let (strings, scrolls, arrays, tables) = (Pool::new(), Pool::new(), Pool::new(), Pool::new());
        Heap { strings, scrolls, arrays, tables, limit, threshold: LEAST_GROWTH.min(limit) }
    }

    pub fn array(&mut self, elements: Vec<Value>) -> Value {
        Value::Array(self.arrays.add(Elements::new(elements)))
    }

    pub fn table(&mut self, entries: Entries) -> Value {
        Value::Table(self.tables.add(entries))
    }

    pub fn change_array<R>(&mut self, array: ArrayRef, change: impl FnOnce(&mut Elements) -> R) -> R {
        self.arrays.change(array, change)
    }

    pub fn change_table<R>(&mut self, table: TableRef, change: impl FnOnce(&mut Entries) -> R) -> R {
        self.tables.change(table, change)
    }

    /// The length of a string or an array.
    pub fn length(&self, value: Value) -> Option<usize> {
        match value {
            Value::String(string) => Some(self.chars(string).len()),
            Value::Array(array) => Some(self[array].len()),
            _ => None,
        }
    }

    /// A fresh container with some of the elements of a string or an array.
    pub fn slice(&mut self, container: Value, range: Range<usize>) -> Outcome<Value> {
        Ok(match container {
            Value::String(string) => self.string(self.copy(&self.chars(string)[range])?),
            Value::Array(array) => self.array(self.copy(&self[array][range])?),
            _ => unreachable!("the caller has checked for a container"),
        })
    }

    pub fn copy_table(&mut self, table: TableRef) -> Outcome<Value> {
        self.room_for(self[table].bytes())?;
        Ok(self.table(self[table].clone()))
    }

    /// Fails unless the heap, with this much more beside it, stays below its ceiling.
    pub fn room_for(&self, bytes: usize) -> Outcome<()> {
        if self.bytes().saturating_add(bytes) <= self.ceiling() { Ok(()) } else { Err(Stop::OutOfMemory) }
    }

    /// Makes room for `more` items in a vector that is not yet part of the heap.
    pub fn reserve<T>(&self, items: &mut Vec<T>, more: usize) -> Outcome<()> {
        self.room_for(items.len().saturating_add(more).saturating_mul(size_of::<T>()))?;
        grow(items, more)
    }

    pub fn append<T: Copy>(&self, items: &mut Vec<T>, more: &[T]) -> Outcome<()> {
        self.reserve(items, more.len())?;
        items.extend_from_slice(more);
        Ok(())
    }

    pub fn copy<T: Copy>(&self, items: &[T]) -> Outcome<Vec<T>> {
        self.concat([items].into_iter())
    }

    /// The pieces, one after the other.
    pub fn concat<'a, T: Copy + 'a>(&self, pieces: impl Iterator<Item = &'a [T]> + Clone) -> Outcome<Vec<T>> {
        let mut whole = Vec::new();
        self.reserve(&mut whole, pieces.clone().map(<[T]>::len).fold(0, usize::saturating_add))?;
        pieces.for_each(|piece| whole.extend_from_slice(piece));
        Ok(whole)
    }

    pub fn is_due(&self) -> bool {
        self.bytes() > self.threshold
    }

    /// Frees all that `roots` do not lead to.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>) -> Outcome<()> {
        let (mut pending, mut visits) = (Vec::new(), 0);
        for root in roots {
            visits += 1;
            self.mark(root, &mut pending);
        }
        while let Some(collection) = pending.pop() {
            // It is out of its pool for the moment, so that the pool can be marked.
            match collection {
                Collection::Array(array) => {
                    let elements = std::mem::take(&mut self.arrays[array]);
                    elements.iter().for_each(|&element| self.mark(element, &mut pending));
                    self.arrays[array] = elements;
                }
                Collection::Table(table) => {
                    let entries = std::mem::take(&mut self.tables[table]);
                    entries.values().for_each(|value| self.mark(value, &mut pending));
                    self.tables[table] = entries;
                }
            }
        }
        self.strings.sweep();
        self.scrolls.sweep();
        self.arrays.sweep();
        self.tables.sweep();

        // Waiting in proportion to the work just done keeps the total linear.
        visits += self.strings.places() + self.scrolls.places() + self.arrays.places() + self.tables.places();
        let live = self.bytes();
        self.threshold = (2 * live + visits * size_of::<Value>() + LEAST_GROWTH).min(self.ceiling());
        if live > self.limit { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn mark(&mut self, value: Value, pending: &mut Vec<Collection>) {
        match value {
            Value::String(string) => self.mark_string(string),
            Value::Array(array) if self.arrays.mark(array) => pending.push(Collection::Array(array)),
            Value::Table(table) if self.tables.mark(table) => pending.push(Collection::Table(table)),
            _ => {}
        }
    }

    fn bytes(&self) -> usize {
        self.strings.bytes + self.scrolls.bytes + self.arrays.bytes + self.tables.bytes
    }

    /// Garbage may pass the limit a little, or a heap that is nearly full would be collected at every step.
    fn ceiling(&self) -> usize {
        self.limit + self.limit / 16
    }
}

impl Index<ArrayRef> for Heap {
    type Output = [Value];

    fn index(&self, array: ArrayRef) -> &[Value] {
        &self.arrays[array]
    }
}

impl IndexMut<ArrayRef> for Heap {
    fn index_mut(&mut self, array: ArrayRef) -> &mut [Value] {
        &mut self.arrays[array]
    }
}

impl Index<TableRef> for Heap {
    type Output = Entries;

    fn index(&self, table: TableRef) -> &Entries {
        &self.tables[table]
    }
}

fn grow<T>(items: &mut Vec<T>, more: usize) -> Outcome<()> {
    fallibly(|| items.try_reserve(more)).map_err(|_| Stop::MemoryRefused)
}

/// Spare room takes memory only in the pages that have been touched.
fn vector_bytes<T>(items: &Vec<T>) -> usize {
    const PAGE: usize = 4096;
    allocated((items.capacity() * size_of::<T>()).min(size_of_val(&items[..]) + PAGE))
}
