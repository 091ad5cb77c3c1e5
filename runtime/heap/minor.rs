//! The minor collection: copies the live objects of the nursery to the end of the old space.

use super::frames::Depth;
use super::layout::{FORWARDED, extent, referent, slots};
use super::spaces::{Roots, Spaces};
use crate::runtime::abi::context::NURSERY_SPAN;
use crate::runtime::abi::value::{Value, WORD};

/// Fills the emptied nursery under stress. As a length it is absurd, and as a value it points nowhere.
const POISON: u8 = 0x59;

#[inline(never)]
pub fn collect(spaces: &mut Spaces, roots: &mut Roots<'_>, stress: bool) {
    let pending = std::mem::take(&mut spaces.pending);
    let mut copier = Copier { nursery: spaces.nursery.start(), next: spaces.old.start() + spaces.old_bytes, pending };
    assert!(
        copier.next + (roots.context.heap_top - spaces.young_start) < spaces.old.end(),
        "the old space can take the nursery"
    );
    roots.visit(Depth::Recent, |root| copier.promote_all(root));
    for &slot in spaces.remembered_slots(roots.context) {
        // SAFETY: the slot is in an old object, and none has moved or been freed since it was remembered.
        copier.promote_all(unsafe { &mut *slot });
    }
    spaces.old_bytes = copier.next - spaces.old.start();
    spaces.pending = copier.pending;

    let top = roots.context.heap_top;
    if stress {
        // SAFETY: the range is in the nursery, and all that was alive there has been copied.
        unsafe { (spaces.young_start as *mut u8).write_bytes(POISON, top - spaces.young_start) };
    }
    let carry_on = stress && top - spaces.nursery.start() < spaces.nursery_bytes / 2;
    spaces.open_nursery(roots.context, if carry_on { top } else { spaces.nursery.start() }, stress);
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
            for element in unsafe { &mut *slots(array) } {
                if let Some(earlier) = self.promote(element).and_then(|copy| unscanned.replace(copy)) {
                    self.pending.push(earlier);
                }
            }
        }
    }

    /// Makes `slot` hold an old value. Gives the copy, if it has slots that are still to be promoted.
    #[inline(always)]
    fn promote(&mut self, slot: &mut Value) -> Option<Value> {
        let object = referent(*slot);
        // No char or boolean looks like an address, but a number may.
        if (object.0 as usize).wrapping_sub(self.nursery) >= NURSERY_SPAN || object.as_number().is_some() {
            return None;
        }
        let mark = slot.0 ^ object.0;
        // SAFETY: a young value that the program can reach is a whole object, or has been forwarded. The old space has
        // room for the whole nursery, and both have a spare page at their end for the words copied past an object.
        unsafe {
            if *object.length_word() >= FORWARDED {
                *slot = Value(*object.length_word() & !FORWARDED | mark);
                return None;
            }
            let extent = extent(object);
            if extent.bytes <= 4 * WORD {
                *(self.next as *mut [u64; 4]) = *(extent.start as *const [u64; 4]);
            } else {
                (self.next as *mut u8).copy_from_nonoverlapping(extent.start as _, extent.bytes);
            }
            let copy = Value((object.0 as usize - extent.start + self.next) as u64);
            (*slot, *object.length_word()) = (Value(copy.0 | mark), copy.0 | FORWARDED);
            self.next += extent.bytes;
            (!copy.is_string()).then_some(copy)
        }
    }
}
