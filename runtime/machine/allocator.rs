//! Rust's own allocations, for a process that must not abort when the system refuses one.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::runtime::library::output::deliver_pending;
use crate::runtime::os::transfer::write_all;

/// The system's allocator, but a refusal delivers the program's output and ends the process with an error.
pub struct EndsCleanly;

static FALLIBLE: AtomicBool = AtomicBool::new(false);

/// Lets `request`, such as a `try_reserve`, see a refusal for itself.
pub fn fallibly<R>(request: impl FnOnce() -> R) -> R {
    FALLIBLE.store(true, Relaxed);
    let result = request();
    FALLIBLE.store(false, Relaxed);
    result
}

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && !FALLIBLE.load(Relaxed) { refused() } else { memory }
}

/// Ends the process, because the system has no more memory for it.
#[cold]
pub fn refused() -> ! {
    deliver_pending();
    let _ = write_all(
        libc::STDERR_FILENO,
        b"error: out of memory: the system refused to give more\n  = help: free some memory or raise `ulimit -v` and `-d`\n",
    );
    // SAFETY: ending the process breaks no invariant.
    unsafe { libc::_exit(1) }
}

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for EndsCleanly {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract.
        unsafe { System.dealloc(memory, layout) }
    }
}
