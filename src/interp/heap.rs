//! Strings and arrays, as vectors in two tables, with a mark-and-sweep collector.
//!
//! Reference counts would leak cycles and recurse on long lists. Nothing here moves, and the machine collects only
//! between steps, so no other code has to think about roots.

use std::ops::{Index, IndexMut};

use super::stop::{Outcome, Stop};
use super::value::{ArrayRef, StringRef, Value};
use crate::ids::{Id, Table};
use crate::runtime::machine::allocator::fallibly;

/// The heap may always grow by this much between two collections.
const LEAST_GROWTH: usize = 4 << 20;

pub struct Heap {
    strings: Pool<StringRef, u8>,
    arrays: Pool<ArrayRef, Value>,
    limit: usize,
    /// The size at which the next collection is due.
    threshold: usize,
}

impl Heap {
    pub fn new(limit: usize) -> Heap {
        Heap { strings: Pool::new(), arrays: Pool::new(), limit, threshold: LEAST_GROWTH.min(limit) }
    }

    pub fn string(&mut self, chars: Vec<u8>) -> Value {
        Value::String(self.strings.add(chars))
    }

    pub fn array(&mut self, elements: Vec<Value>) -> Value {
        Value::Array(self.arrays.add(elements))
    }

    /// The chars of a string or a char.
    pub fn text<'a>(&'a self, value: &'a Value) -> Option<&'a [u8]> {
        match value {
            Value::String(string) => Some(&self[*string]),
            Value::Char(code) => Some(std::slice::from_ref(code)),
            _ => None,
        }
    }

    /// The length of a string or an array.
    pub fn length(&self, value: Value) -> Option<usize> {
        match value {
            Value::String(string) => Some(self[string].len()),
            Value::Array(array) => Some(self[array].len()),
            _ => None,
        }
    }

    /// A fresh container with some of the elements of a string or an array.
    pub fn slice(&mut self, container: Value, range: std::ops::Range<usize>) -> Value {
        match container {
            Value::String(string) => self.string(self[string][range].to_vec()),
            Value::Array(array) => self.array(self[array][range].to_vec()),
            _ => unreachable!("the caller has checked for a container"),
        }
    }

    /// Makes room for `more` items in a vector whose size the program chooses, and which may thus be absurd.
    pub fn reserve<T>(&self, items: &mut Vec<T>, more: usize) -> Outcome<()> {
        let fits = items.len().saturating_add(more).saturating_mul(size_of::<T>()) <= self.limit;
        if fits {
            fallibly(|| items.try_reserve(more)).map_err(|_| Stop::MemoryRefused)
        } else {
            Err(Stop::OutOfMemory)
        }
    }

    /// The pieces, one after the other.
    pub fn concat<'a, T: Copy + 'a>(&self, pieces: impl Iterator<Item = &'a [T]> + Clone) -> Outcome<Vec<T>> {
        let mut whole = Vec::new();
        self.reserve(&mut whole, pieces.clone().map(<[T]>::len).fold(0, usize::saturating_add))?;
        pieces.for_each(|piece| whole.extend_from_slice(piece));
        Ok(whole)
    }

    /// Lengthens a string, which the program must not have seen yet.
    pub fn extend(&mut self, string: StringRef, more: &[u8]) -> Outcome<()> {
        let mut chars = std::mem::take(&mut self.strings.objects[string]);
        self.reserve(&mut chars, more.len())?;
        chars.extend_from_slice(more);
        self.strings.objects[string] = chars;
        self.strings.bytes += more.len();
        Ok(())
    }

    pub fn is_due(&self) -> bool {
        self.bytes() > self.threshold
    }

    /// Frees all that `roots` do not lead to.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>) -> Outcome<()> {
        let mut live_strings = Table::filled(self.strings.objects.len(), false);
        let mut live_arrays = Table::filled(self.arrays.objects.len(), false);
        let mut pending = Vec::new();
        let mut root_bytes = 0;
        for root in roots {
            root_bytes += size_of::<Value>();
            pending.push(root);
            while let Some(value) = pending.pop() {
                match value {
                    Value::String(string) => live_strings[string] = true,
                    Value::Array(array) if !live_arrays[array] => {
                        live_arrays[array] = true;
                        pending.extend(&self[array]);
                    }
                    _ => {}
                }
            }
        }
        self.strings.sweep(&live_strings);
        self.arrays.sweep(&live_arrays);

        // Waiting in proportion to the work just done keeps the total linear.
        let live = self.bytes();
        self.threshold = (2 * live + root_bytes + LEAST_GROWTH).min(self.limit + self.limit / 4);
        if live > self.limit { Err(Stop::OutOfMemory) } else { Ok(()) }
    }

    fn bytes(&self) -> usize {
        self.strings.bytes + self.arrays.bytes
    }
}

impl Index<StringRef> for Heap {
    type Output = [u8];

    fn index(&self, string: StringRef) -> &[u8] {
        &self.strings.objects[string]
    }
}

impl IndexMut<StringRef> for Heap {
    fn index_mut(&mut self, string: StringRef) -> &mut [u8] {
        &mut self.strings.objects[string]
    }
}

impl Index<ArrayRef> for Heap {
    type Output = [Value];

    fn index(&self, array: ArrayRef) -> &[Value] {
        &self.arrays.objects[array]
    }
}

impl IndexMut<ArrayRef> for Heap {
    fn index_mut(&mut self, array: ArrayRef) -> &mut [Value] {
        &mut self.arrays.objects[array]
    }
}

/// The objects of one kind. The place of a dead one is used again.
struct Pool<Ref, Element> {
    objects: Table<Ref, Vec<Element>>,
    free: Vec<Ref>,
    bytes: usize,
}

impl<Ref: Id, Element> Pool<Ref, Element> {
    fn new() -> Self {
        Pool { objects: Table::default(), free: Vec::new(), bytes: 0 }
    }

    fn add(&mut self, mut elements: Vec<Element>) -> Ref {
        elements.shrink_to_fit();
        self.bytes += Self::size(&elements);
        let place = self.free.pop().unwrap_or_else(|| self.objects.push(Vec::new()));
        self.objects[place] = elements;
        place
    }

    fn sweep(&mut self, live: &Table<Ref, bool>) {
        self.free.clear();
        self.bytes = 0;
        for (place, &is_live) in live.iter() {
            if is_live {
                self.bytes += Self::size(&self.objects[place]);
            } else {
                self.objects[place] = Vec::new();
                self.free.push(place);
            }
        }
    }

    /// The elements, the place in the table, and about as much again for the allocator.
    fn size(elements: &[Element]) -> usize {
        size_of_val(elements) + 2 * size_of::<Vec<Element>>()
    }
}
