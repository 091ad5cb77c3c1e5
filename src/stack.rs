//! Room for the passes that recurse on nested source.

/// Runs one level of a recursion that is `depth` levels deep, on a further stack segment if this one is nearly full.
///
/// Shallow programs skip the test, whose first use reads `/proc/self/maps`.
#[inline]
pub fn descend<R>(depth: usize, level: impl FnOnce() -> R) -> R {
    if depth < 48 { level() } else { stacker::maybe_grow(128 << 10, 4 << 20, level) }
}
