//! Checks the heap's invariants, under `SUNBEAM_GC_STRESS`. A failure is a fault of the compiler or the runtime.

use std::collections::{BTreeMap, BTreeSet};

use super::frames::Depth;
use super::layout::{MOVED, STORAGE, extent, referent, slots, unmarked};
use super::spaces::{Roots, Spaces};
use crate::runtime::abi::value::{CHAR_TAG, LONG_STRING, MAX_LENGTH, TAG_MASK, Value};

/// A heap with more values than this is verified less often in proportion, which keeps a stressed run linear.
const WORDS_PER_COLLECTION: usize = 256;
/// So is the heap of a run with more collections than this, or a long run would spend nearly all its time here.
const EARLY_COLLECTIONS: usize = 100_000;

/// How many collections may go unverified, once `collections` are done and the heap was found to hold `values`.
pub fn interval(values: usize, collections: usize) -> usize {
    let rarity = (1 + collections / EARLY_COLLECTIONS).saturating_pow(2);
    (1 + values / WORDS_PER_COLLECTION).saturating_mul(rarity) - 1
}

/// Panics unless all that the roots reach is well formed. Gives the number of values that it read.
pub fn verify(spaces: &Spaces, roots: &mut Roots<'_>) -> usize {
    let mut pending: Vec<Value> = Vec::new();
    roots.visit(Depth::Every, |root| pending.push(*root));
    let remembered: BTreeSet<*mut Value> = spaces.remembered_slots(roots.context).iter().copied().collect();
    let image = roots.frames.image;
    let ranges = [
        spaces.young_start..roots.context.heap_top,
        spaces.old.start()..spaces.old.start() + spaces.old_bytes,
        image.start..image.start + image.header.end as usize,
    ];

    let mut objects: BTreeMap<Value, (usize, usize)> = BTreeMap::new();
    let mut count = roots.frames.bytes_in_use(roots.context) / 16;
    while let Some(value) = pending.pop() {
        count += 1;
        if !value.is_on_heap() {
            let is_char = value.0 & TAG_MASK == CHAR_TAG && value.as_char().map(Value::char) == Some(value);
            let is_sound = is_char || value.as_number().is_some() || [Value::TRUE, Value::FALSE].contains(&value);
            assert!(is_sound, "heap check: {value:x?} is malformed");
        }
        if !value.is_on_heap() || objects.contains_key(&value) {
            continue;
        }
        let address = value.length_word() as usize;
        let range = ranges.iter().find(|range| range.contains(&address)).cloned();
        let range = range.or_else(|| spaces.large.mapping_of(value).map(|mapping| mapping.start()..mapping.end()));
        let range = range.unwrap_or_else(|| panic!("heap check: {value:x?} points at no object"));
        // SAFETY: the address is in mapped memory, and so is all that is read once the extent has been checked.
        unsafe {
            let first = *value.length_word();
            let is_link = value.is_array() && first & MOVED != 0;
            assert!(is_link || first & !STORAGE <= MAX_LENGTH as u64, "heap check: {value:x?} has an absurd length");
            let extent = extent(value);
            let end = extent.start + extent.bytes;
            assert!(range.start <= extent.start && end <= range.end, "heap check: {value:x?} runs past its space");
            objects.insert(value, (extent.start, end));
            if first & STORAGE != 0 || value.is_string() && first as usize >= LONG_STRING {
                let word = *value.room_word();
                let room = if value.is_string() { word.cast_signed().unsigned_abs() as usize } else { unmarked(word) };
                assert!(word == 0 || room >= unmarked(first), "heap check: {value:x?} is longer than its room");
            }
            for slot in if value.is_string() { &mut [] } else { &mut *slots(value) } {
                let element = if is_link { referent(*slot) } else { *slot };
                let crosses = element.is_on_heap() && spaces.is_young(element.0 as usize) && !spaces.is_young(address);
                assert!(!crosses || remembered.contains(&&raw mut *slot), "heap check: an old slot is not remembered");
                pending.push(element);
            }
        }
    }
    for (&(_, end), (next, &(start, _))) in objects.values().zip(objects.iter().skip(1)) {
        assert!(end <= start, "heap check: {next:x?} overlaps the object before it");
    }
    count
}
