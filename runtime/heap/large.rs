//! Objects that have a mapping each. The collector never copies one, and a string or a storage among them grows by remapping.

use std::collections::BTreeMap;

use super::layout::extent;
use crate::runtime::abi::value::{PADDING, Value};
use crate::runtime::os::mapping::{HUGE_PAGE, Mapping};

/// A copy of chars may run this far past an object's end.
pub const TAIL: usize = PADDING;

#[derive(Default)]
pub struct LargeObjects {
    /// By the address of the mapping, at whose start the object's extent lies.
    objects: BTreeMap<usize, Object>,
    bytes: usize,
    /// The mappings of dead objects, smallest first. Using one again is far cheaper than faulting in fresh pages.
    spares: Vec<Mapping>,
}

struct Object {
    mapping: Mapping,
    /// The object, once a major collection has found it alive.
    marked: Option<Value>,
}

impl LargeObjects {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The mapping of `object`, if it is large. A storage's length may lie anywhere in it.
    pub fn mapping_of(&self, object: Value) -> Option<&Mapping> {
        let (_, Object { mapping, .. }) = self.objects.range(..=object.0 as usize).next_back()?;
        ((object.0 as usize) < mapping.end()).then_some(mapping)
    }

    /// The start and the end of at least `bytes`, and of up to `most` if a spare mapping has that many.
    pub fn allocate(&mut self, bytes: usize, most: usize) -> Option<(usize, usize)> {
        let needed = bytes + TAIL;
        let best = self.spares.partition_point(|spare| spare.len() < most).min(self.spares.len().saturating_sub(1));
        let mut mapping = if self.spares.is_empty() { Mapping::new(needed)? } else { self.spares.remove(best) };
        mapping.resize(mapping.len().min(most).max(needed)).then(|| self.insert(mapping))
    }

    /// Moves `object` to a mapping of another size. It is left as it was if the system refuses.
    pub fn resize(&mut self, object: Value, bytes: usize) -> Option<(usize, usize)> {
        let mut mapping = self.objects.remove(&self.mapping_of(object)?.start())?.mapping;
        self.bytes -= mapping.len();
        let resized = mapping.resize(bytes + TAIL);
        Some(self.insert(mapping)).filter(|_| resized)
    }

    pub fn insert(&mut self, mapping: Mapping) -> (usize, usize) {
        if mapping.len() >= HUGE_PAGE {
            mapping.prefer_huge_pages(0, mapping.len());
        }
        let memory = (mapping.start(), mapping.end() - TAIL);
        self.bytes += mapping.len();
        self.objects.insert(mapping.start(), Object { mapping, marked: None });
        memory
    }

    /// Whether `object` is large, and was not marked before.
    pub fn mark(&mut self, object: Value) -> bool {
        let nearest = self.objects.range_mut(..=object.0 as usize).next_back().map(|(_, entry)| entry);
        nearest.is_some_and(|entry| (object.0 as usize) < entry.mapping.end() && entry.marked.replace(object).is_none())
    }

    /// Frees the objects without a mark, and the room of strings that can no longer grow. Gives the arrays that stay.
    pub fn sweep(&mut self) -> Vec<Value> {
        let mut arrays: Vec<Value> = Vec::new();
        self.bytes = 0;
        for (start, Object { mut mapping, marked }) in std::mem::take(&mut self.objects) {
            let Some(object) = marked else {
                self.spares.push(mapping);
                continue;
            };
            // SAFETY: the object is alive. Its mapping only shrinks, so it stays where it is.
            let _ = mapping.resize(unsafe { extent(object) }.bytes + TAIL);
            self.bytes += mapping.len();
            self.objects.insert(start, Object { mapping, marked: None });
            arrays.extend((!object.is_string()).then_some(object));
        }
        self.spares.sort_by_key(Mapping::len);
        arrays
    }

    /// Gives spare mappings back to the system, until they take at most `allowed` bytes.
    pub fn trim_spares(&mut self, mut allowed: usize) {
        self.spares.reverse();
        self.spares.retain(|spare| allowed.checked_sub(spare.len()).map(|left| allowed = left).is_some());
        self.spares.reverse();
    }
}
