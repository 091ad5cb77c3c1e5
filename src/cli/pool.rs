//! The command's allocator. A compiler makes millions of small, short lists, and `malloc` took a fifth of its time.
//!
//! The ready-made fast allocators reserve address space and set themselves up at start, and a small program is compiled
//! in about a millisecond.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr::null_mut;

use crate::runtime::machine::allocator::EndsCleanly;

/// Small sizes are rounded up to a multiple of this, and have this alignment.
const GRAIN: usize = 16;
const CLASSES: usize = 128;
const CHUNK: Layout = Layout::new::<[u128; (64 << 10) / GRAIN]>();

/// Keeps freed small blocks on a list for each size, and passes the large ones on.
pub struct Pool;

struct Lists {
    /// A free block starts with the address of the next.
    free: [Cell<*mut u8>; CLASSES],
    /// The part of the latest chunk that has never been used.
    fresh: Cell<(*mut u8, usize)>,
}

thread_local! {
    static LISTS: Lists = const { Lists { free: [const { Cell::new(null_mut()) }; CLASSES], fresh: Cell::new((null_mut(), 0)) } };
}

fn class_of(size: usize, align: usize) -> Option<usize> {
    Some((size - 1) / GRAIN).filter(|&class| class < CLASSES && align <= GRAIN)
}

impl Lists {
    #[inline]
    fn take(&self, class: usize) -> *mut u8 {
        let block = self.free[class].get();
        if block.is_null() {
            return self.cut((class + 1) * GRAIN);
        }
        // SAFETY: `give_back` wrote the link, and nothing has used the block since.
        self.free[class].set(unsafe { *block.cast() });
        block
    }

    fn cut(&self, size: usize) -> *mut u8 {
        let (mut block, mut left) = self.fresh.get();
        if left < size {
            // SAFETY: a chunk is not empty.
            (block, left) = (unsafe { EndsCleanly.alloc(CHUNK) }, CHUNK.size());
        }
        if !block.is_null() {
            self.fresh.set((block.wrapping_add(size), left - size));
        }
        block
    }

    /// # Safety
    /// `block` is of this class, and no longer in use.
    #[inline]
    unsafe fn give_back(&self, block: *mut u8, class: usize) {
        // SAFETY: every block has the size and the alignment for a pointer.
        unsafe { *block.cast() = self.free[class].replace(block) };
    }
}

// SAFETY: a block is large enough for its class, and is handed out once until it is given back. Chunks are never freed,
// so a block may be given back by any thread. A layout decides alone whether its block is the system's.
unsafe impl GlobalAlloc for Pool {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match class_of(layout.size(), layout.align()) {
            Some(class) => LISTS.with(|lists| lists.take(class)),
            // SAFETY: the caller keeps the contract.
            None => unsafe { EndsCleanly.alloc(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's block came from `alloc`, with this layout.
        unsafe {
            match class_of(layout.size(), layout.align()) {
                Some(class) => LISTS.with(|lists| lists.give_back(block, class)),
                None => EndsCleanly.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract, which makes the new layout valid. Two live blocks do not overlap.
        unsafe {
            match (class_of(layout.size(), layout.align()), class_of(size, layout.align())) {
                (None, None) => EndsCleanly.realloc(block, layout, size),
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_bytes_while_others_come_go_and_change_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
        // SAFETY: each block is used within its layout, until it is freed.
        unsafe {
            for mark in (0..=u8::MAX).cycle().take(20_000) {
                let size = random.usize(1..3 * GRAIN * CLASSES / 2);
                if live.len() < 200 {
                    let layout = Layout::from_size_align(size, 1 << random.u32(..7)).unwrap();
                    let block = Pool.alloc(layout);
                    assert!(block.addr().is_multiple_of(layout.align()));
                    block.write_bytes(mark, size);
                    live.push((block, layout, mark));
                    continue;
                }
                let (block, layout, mark) = live.swap_remove(random.usize(..live.len()));
                let block = Pool.realloc(block, layout, size);
                assert!(std::slice::from_raw_parts(block, size.min(layout.size())).iter().all(|&byte| byte == mark));
                block.write_bytes(!mark, size);
                Pool.dealloc(block, Layout::from_size_align(size, layout.align()).unwrap());
            }
        }
    }
}
