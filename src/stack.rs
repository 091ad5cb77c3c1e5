//! Room for the passes that recurse on nested source.

use std::panic;

use crate::runtime::machine::allocator;
use crate::runtime::os::limits::limit_on;

/// Runs one level of a recursion that is `depth` levels deep, on a further stack segment if this one is nearly full.
///
/// Shallow programs skip the test, whose first use reads `/proc/self/maps`.
#[inline]
pub fn descend<R>(depth: usize, level: impl FnOnce() -> R) -> R {
    if depth < 48 { level() } else { stacker::maybe_grow(128 << 10, 4 << 20, level) }
}

/// Runs a whole command, on a segment of its own if `ulimit -s` leaves too little for the levels that skip the test.
pub fn with_room<R>(command: impl FnOnce() -> R) -> R {
    if limit_on(libc::RLIMIT_STACK) >= 2 << 20 { command() } else { stacker::grow(4 << 20, command) }
}

/// Makes a segment that the system refuses an ordinary "out of memory". `stacker` reports it only by a panic.
pub fn report_refusals() {
    let report_bug = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(message) if message.contains("mmap failed") => allocator::refused(),
        _ => report_bug(panic),
    }));
}
