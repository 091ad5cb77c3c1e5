//! Where short code is worth more than quick code.
//!
//! A join of strings is some fifty instructions inline and a write barrier is eight, but each is a few as a call. In a
//! function of thousands of lines they run too seldom to stay in the processor's caches, so the inline form only costs
//! time and memory to compile.

use crate::ids::Table;
use crate::ir::{BlockId, Function};

/// In instructions of the middle form. The inliner makes nothing this long.
const LONG_CODE: usize = 4000;

/// Whether each block is in a long function, and in no loop but a long one. None if the function is not long.
pub fn brief_blocks(function: &Function) -> Option<Table<BlockId, bool>> {
    (function.size() >= LONG_CODE).then(|| {
        let ends = function.blocks.values().scan(0, |total, block| {
            *total += 1 + block.body.len();
            Some(*total)
        });
        let ends: Table<BlockId, usize> = ends.collect();
        let loops = function.blocks.ids().map(|block| function.cfg.innermost_loop(block));
        loops
            .map(|around| around.is_none_or(|around| ends[around.last] - ends[around.preheader] >= LONG_CODE))
            .collect()
    })
}
