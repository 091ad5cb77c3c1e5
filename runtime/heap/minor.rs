//! The minor collection: copies the live objects of the nursery to the end of the old space.

use super::layout::{elements, extent};
use super::{Heap, NURSERY_SPAN, Roots};
use crate::runtime::frames::Depth;
use crate::runtime::value::{Value, WORD};

/// Set in the length of an object that has been copied. The other bits are then the value of the copy.
const FORWARDED: u64 = 1 << 63;
/// Fills the emptied nursery under stress. As a length it is absurd, and as a value it points nowhere.
const POISON: u8 = 0x59;

pub fn collect(heap: &mut Heap, roots: &mut Roots<'_>, stress: bool) {
    let pending = std::mem::take(&mut heap.pending);
    let mut copier = Copier { nursery: heap.nursery.start(), next: heap.old.start() + heap.old_bytes, pending };
    assert!(
        copier.next + (roots.context.heap_top - heap.young_start) < heap.old.end(),
        "the old space can take the nursery"
    );
    roots.visit(Depth::Recent, |root| copier.promote_all(root));
    for &slot in heap.remembered_slots(roots.context) {
        // SAFETY: the slot is in an old array, and none has moved or been freed since it was remembered.
        copier.promote_all(unsafe { &mut *slot });
    }
    heap.old_bytes = copier.next - heap.old.start();
    heap.pending = copier.pending;

    let top = roots.context.heap_top;
    if stress {
        // SAFETY: the range is in the nursery, and all that was alive there has been copied.
        unsafe { (heap.young_start as *mut u8).write_bytes(POISON, top - heap.young_start) };
    }
    let carry_on = stress && top - heap.nursery.start() < heap.nursery_bytes / 2;
    heap.open_nursery(roots.context, if carry_on { top } else { heap.nursery.start() }, stress);
}

struct Copier {
    nursery: usize,
    next: usize,
    pending: Vec<Value>,
}

impl Copier {
    /// Promotes all that `root` reaches, depth first, so that the cells of a list end up side by side.
    #[inline]
    fn promote_all(&mut self, root: &mut Value) {
        let mut unscanned = self.promote(root);
        while let Some(array) = unscanned.take().or_else(|| self.pending.pop()) {
            // SAFETY: the array is a copy that nothing else refers to yet.
            for element in unsafe { elements(array) } {
                if let Some(earlier) = self.promote(element).and_then(|copy| unscanned.replace(copy)) {
                    self.pending.push(earlier);
                }
            }
        }
    }

    /// Makes `slot` hold an old value. Gives the copy, if it is an array whose elements are still to be promoted.
    #[inline(always)]
    fn promote(&mut self, slot: &mut Value) -> Option<Value> {
        let object = *slot;
        if (object.0 as usize).wrapping_sub(self.nursery) >= NURSERY_SPAN || !object.is_on_heap() {
            return None;
        }
        // SAFETY: a young value that the program can reach is a whole object, or has been forwarded. The old space has
        // room for the whole nursery, and both have a spare page at their end for the words copied past an object.
        unsafe {
            if *object.length_word() & FORWARDED != 0 {
                *slot = Value(*object.length_word() & !FORWARDED);
                return None;
            }
            let extent = extent(object);
            if extent.bytes <= 4 * WORD {
                *(self.next as *mut [u64; 4]) = *(extent.start as *const [u64; 4]);
            } else {
                (self.next as *mut u8).copy_from_nonoverlapping(extent.start as _, extent.bytes);
            }
            *slot = Value((object.0 as usize - extent.start + self.next) as u64);
            *object.length_word() = slot.0 | FORWARDED;
            self.next += extent.bytes;
        }
        object.is_array().then_some(*slot)
    }
}
