//! Checks the heap's invariants, under `SUNBEAM_GC_STRESS`. A failure is a fault of the compiler or the runtime.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::{elements, extent};
use super::{Heap, Roots};
use crate::runtime::frames::Depth;
use crate::runtime::value::{BOOLEAN_TAG, CHAR_TAG, LONG_STRING, MAX_LENGTH, TAG_MASK, Value};

/// A heap with more values than this is verified less often in proportion, which keeps a stressed run linear.
pub const WORDS_PER_COLLECTION: usize = 256;

/// Panics unless all that the roots reach is well formed. Gives the number of values that it read.
pub fn verify(heap: &Heap, roots: &mut Roots<'_>) -> usize {
    let mut pending: Vec<Value> = Vec::new();
    roots.visit(Depth::All, |root| pending.push(*root));
    let remembered: BTreeSet<*mut Value> = heap.remembered_slots(roots.context).iter().copied().collect();
    let image = roots.frames.image;
    let spaces = [
        heap.young_start..roots.context.heap_top,
        heap.old.start()..heap.old.start() + heap.old_bytes,
        image.start..image.start + image.header.end as usize,
    ];

    let mut objects: BTreeMap<Value, usize> = BTreeMap::new();
    let mut count = roots.frames.bytes_in_use(roots.context) / 16;
    while let Some(value) = pending.pop() {
        count += 1;
        match value.0 & TAG_MASK {
            CHAR_TAG => assert_eq!(value.as_char().map(Value::char), Some(value), "heap check: a malformed char"),
            BOOLEAN_TAG => assert!([Value::TRUE, Value::FALSE].contains(&value), "heap check: a malformed boolean"),
            _ => {}
        }
        if !value.is_on_heap() || objects.contains_key(&value) {
            continue;
        }
        let address = value.length_word() as usize;
        let space = spaces.iter().find(|space| space.contains(&address));
        let end = space.map(|space| space.end).or_else(|| Some(address + heap.large.bytes_of(value)?));
        let end = end.unwrap_or_else(|| panic!("heap check: {value:x?} points at no object"));
        // SAFETY: the address is in mapped memory, and so is all that is read once the extent has been checked.
        unsafe {
            assert!(value.length() <= MAX_LENGTH as usize, "heap check: {value:x?} has an absurd length");
            let extent = extent(value);
            assert!(extent.start + extent.bytes <= end, "heap check: {value:x?} runs past its space");
            objects.insert(value, extent.start + extent.bytes);
            if value.is_string() {
                let room = if value.length() < LONG_STRING { 0 } else { *value.room_word() as usize };
                assert!(room == 0 || room >= value.length(), "heap check: {value:x?} is longer than its room");
                continue;
            }
            for element in elements(value) {
                let crosses = element.is_on_heap() && heap.is_young(element.0 as usize) && !heap.is_young(address);
                assert!(
                    !crosses || remembered.contains(&&raw mut *element),
                    "heap check: an old slot is not remembered"
                );
                pending.push(*element);
            }
        }
    }
    for (end, next) in objects.values().zip(objects.keys().skip(1)) {
        assert!(*end <= next.length_word() as usize, "heap check: {next:x?} overlaps the object before it");
    }
    count
}
