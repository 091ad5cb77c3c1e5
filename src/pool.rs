//! The command's allocator. A compiler makes millions of small, short lists, and `malloc` took a fifth of its time.
//!
//! The ready-made fast allocators reserve address space and set themselves up at start, and a small program is compiled
//! in about a millisecond. A large one spent a quarter of its time in page faults, so past its first megabyte the pool
//! asks for huge pages.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::Mutex;

use crate::runtime::machine::allocator::EndsCleanly;

/// Small sizes are rounded up to a multiple of this, and have this alignment.
const GRAIN: usize = 16;
/// Larger ones are rounded up to one of four steps between powers of two.
const LARGEST_SMALL: usize = 2 << 10;
const LARGEST_POOLED: usize = 1 << 20;
const CLASSES: usize = LARGEST_SMALL / GRAIN + 4 * (LARGEST_POOLED / LARGEST_SMALL).ilog2() as usize;

const PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// The pool takes this much in small chunks, and the rest in huge ones.
const MODEST_TOTAL: usize = 1 << 20;
const SMALL_CHUNK: usize = 64 << 10;
const HUGE_CHUNK: usize = 4 * HUGE_PAGE;

/// Keeps freed blocks on a list for each size, and passes the largest on.
pub struct Pool;

struct Lists {
    /// A free block starts with the address of the next.
    free: [Cell<*mut u8>; CLASSES],
    /// The part of the latest chunk that has never been used.
    fresh: Cell<(*mut u8, usize)>,
    /// The size of all chunks.
    total: Cell<usize>,
}

// SAFETY: nothing else refers to a free block, and chunks belong to no thread.
unsafe impl Send for Lists {}

thread_local! {
    static LISTS: Lists = const { Lists::empty() };
}

/// Runs all the work of a short-lived thread, with lists that an earlier one has left. They would be lost with it.
pub fn with_inherited_lists<R>(work: impl FnOnce() -> R) -> R {
    static LEFT: Mutex<Vec<Lists>> = Mutex::new(Vec::new());
    let left = || LEFT.lock().expect("neither a push nor a pop panics");
    let lists = left().pop().unwrap_or(Lists::empty());
    LISTS.with(|own| own.swap(&lists));
    let result = work();
    LISTS.with(|own| own.swap(&lists));
    left().push(lists);
    result
}

#[derive(Clone, Copy, PartialEq)]
struct Class {
    index: usize,
    size: usize,
}

#[inline]
fn class_of(size: usize, align: usize) -> Option<Class> {
    if size > LARGEST_POOLED || align > GRAIN {
        return None;
    }
    if size <= LARGEST_SMALL {
        return Some(Class { index: (size - 1) / GRAIN, size: size.next_multiple_of(GRAIN) });
    }
    let power = (size - 1).ilog2();
    let (doublings, steps) = ((power - LARGEST_SMALL.ilog2()) as usize, (size - 1) >> (power - 2));
    Some(Class { index: LARGEST_SMALL / GRAIN + 4 * doublings + steps - 4, size: (steps + 1) << (power - 2) })
}

/// Gives `block` back. All of its pages are included, since the system cannot move a mapping that is part one thing.
fn in_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    if !block.is_null() && size >= HUGE_PAGE {
        let before = block.addr() % PAGE;
        // SAFETY: this advice changes no byte of memory, and does no harm if it is refused.
        unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE) };
    }
    block
}

impl Lists {
    const fn empty() -> Lists {
        Lists {
            free: [const { Cell::new(null_mut()) }; CLASSES],
            fresh: Cell::new((null_mut(), 0)),
            total: Cell::new(0),
        }
    }

    fn swap(&self, other: &Lists) {
        self.free.iter().zip(&other.free).for_each(|(own, other)| own.swap(other));
        self.fresh.swap(&other.fresh);
        self.total.swap(&other.total);
    }

    #[inline]
    fn take(&self, class: Class) -> *mut u8 {
        let block = self.free[class.index].get();
        if block.is_null() {
            return self.cut(class.size);
        }
        // SAFETY: `give_back` wrote the link, and nothing has used the block since.
        self.free[class.index].set(unsafe { *block.cast() });
        block
    }

    #[inline]
    fn cut(&self, size: usize) -> *mut u8 {
        let (block, left) =
            Some(self.fresh.get()).filter(|&(_, left)| left >= size).unwrap_or_else(|| self.chunk(size));
        if !block.is_null() {
            self.fresh.set((block.wrapping_add(size), left - size));
        }
        block
    }

    #[cold]
    fn chunk(&self, least: usize) -> (*mut u8, usize) {
        let is_modest = self.total.get() + least <= MODEST_TOTAL;
        let (size, align) = if is_modest { (SMALL_CHUNK.max(least), GRAIN) } else { (HUGE_CHUNK, HUGE_PAGE) };
        self.total.set(self.total.get() + size);
        // SAFETY: a chunk is neither empty nor vast, and both alignments are powers of two.
        (in_huge_pages(unsafe { EndsCleanly.alloc(Layout::from_size_align_unchecked(size, align)) }, size), size)
    }

    /// # Safety
    /// `block` is of this class, and no longer in use.
    #[inline]
    unsafe fn give_back(&self, block: *mut u8, class: Class) {
        // SAFETY: every block has the size and the alignment for a pointer.
        unsafe { *block.cast() = self.free[class.index].replace(block) };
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
            None => in_huge_pages(unsafe { EndsCleanly.alloc(layout) }, layout.size()),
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
                (None, None) => in_huge_pages(EndsCleanly.realloc(block, layout, size), size),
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
    fn each_class_has_one_size_which_is_enough_and_not_much_more() {
        let mut last = Class { index: 0, size: GRAIN };
        for size in 1..=LARGEST_POOLED {
            let class = class_of(size, 1).unwrap();
            assert!(class == last || class.index == last.index + 1, "{size}");
            assert!(
                (size..size + size / 4 + GRAIN).contains(&class.size) && class.size.is_multiple_of(GRAIN),
                "{size}"
            );
            last = class;
        }
        assert_eq!(last.index + 1, CLASSES);
    }

    #[test]
    fn blocks_keep_their_bytes_while_others_come_go_and_change_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut live: Vec<(*mut u8, Layout, u8)> = Vec::new();
        // SAFETY: each block is used within its layout, until it is freed.
        unsafe {
            for mark in (0..=u8::MAX).cycle().take(20_000) {
                let size = random.usize(1..3 * LARGEST_SMALL);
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
