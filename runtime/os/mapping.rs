//! Memory from the kernel. It reads as zero, and takes no room until it is touched.

use std::ptr;

pub const PAGE: usize = 4 << 10;
pub const HUGE_PAGE: usize = 2 << 20;

pub struct Mapping {
    start: usize,
    len: usize,
}

impl Mapping {
    /// At least `len` bytes, unless the system refuses.
    pub fn new(len: usize) -> Option<Mapping> {
        let len = len.max(1).checked_next_multiple_of(PAGE)?;
        // The kernel aligns a mapping to huge pages only if its length is a multiple of them.
        let aligned = if len >= HUGE_PAGE { len.checked_next_multiple_of(HUGE_PAGE)? } else { len };
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start = unsafe { libc::mmap(ptr::null_mut(), aligned, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        let mut mapping = Mapping { start: start as usize, len: aligned };
        mapping.resize(len).then_some(mapping)
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.start + self.len
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Keeps the content, but moves it if it must grow and has no room. False if the system refuses.
    #[must_use]
    pub fn resize(&mut self, len: usize) -> bool {
        let len = len.max(1).next_multiple_of(PAGE);
        if len != self.len {
            // SAFETY: the range is this mapping, and its owner reads the address anew.
            let start = unsafe { libc::mremap(self.start as _, self.len, len, libc::MREMAP_MAYMOVE) };
            if start == libc::MAP_FAILED {
                return false;
            }
            (self.start, self.len) = (start as usize, len);
        }
        true
    }

    /// Asks for huge pages between two offsets: one fault then maps 2 MB. Only a mapping that is advised as a whole
    /// can be resized.
    pub fn prefer_huge_pages(&self, from: usize, to: usize) {
        self.advise(from, to, libc::MADV_HUGEPAGE);
    }

    /// Gives back the pages between two offsets. They read as zero afterwards.
    pub fn release(&mut self, from: usize, to: usize) {
        self.advise(from, to, libc::MADV_DONTNEED);
    }

    fn advise(&self, from: usize, to: usize, advice: libc::c_int) {
        let (from, to) = (from.next_multiple_of(PAGE), to.min(self.len) / PAGE * PAGE);
        if from < to {
            // SAFETY: the pages are inside this mapping. Advice that the kernel declines changes nothing.
            unsafe { libc::madvise((self.start + from) as _, to - from, advice) };
        }
    }

    /// Makes any access to the first `len` bytes a fault. False if the system refuses.
    ///
    /// # Safety
    /// Nothing takes the mapping as a slice afterwards.
    #[must_use]
    pub unsafe fn guard(&mut self, len: usize) -> bool {
        // SAFETY: the pages are inside this mapping.
        unsafe { libc::mprotect(self.start as _, len.min(self.len), libc::PROT_NONE) == 0 }
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the mapping is readable and writable, and borrowed for as long as the slice.
        unsafe { std::slice::from_raw_parts_mut(self.start as *mut u8, self.len) }
    }

    pub fn words(&mut self) -> &mut [u64] {
        // SAFETY: the mapping is aligned, readable and writable, and borrowed for as long as the slice.
        unsafe { std::slice::from_raw_parts_mut(self.start as *mut u64, self.len / 8) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the range is this mapping, which nothing uses after its owner.
        unsafe { libc::munmap(self.start as _, self.len) };
    }
}

/// Asks for huge pages under the free part of a large buffer that is about to be filled.
pub fn prefer_huge_pages_for<T>(buffer: &mut Vec<T>) {
    let free = buffer.spare_capacity_mut().as_ptr_range();
    let (from, to) = ((free.start as usize).next_multiple_of(HUGE_PAGE), free.end as usize / HUGE_PAGE * HUGE_PAGE);
    if from < to {
        // SAFETY: the pages are the buffer's own, and this advice changes no content.
        unsafe { libc::madvise(from as _, to - from, libc::MADV_HUGEPAGE) };
    }
}
