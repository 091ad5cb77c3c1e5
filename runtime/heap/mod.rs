//! The heap, and when to collect it.
//!
//! Objects are born in the *nursery*, by moving a pointer. A minor collection ([`minor`]) copies the few that are
//! still alive to the *old space*. A major collection ([`major`]) marks the old space and slides it together, so it
//! needs no second copy. A *large* object has a mapping of its own ([`large`]), and is old from birth.
//!
//! The invariant between collections: every old slot that holds a young value is in the remembered list.

mod allocate;
mod large;
mod layout;
mod major;
mod minor;
mod statistics;
mod verify;

use std::time::Instant;

pub use allocate::Block;
use large::LargeObjects;
pub use layout::{array_bytes, string_bytes};
use statistics::Statistics;

use super::context::Context;
use super::fault::{Outcome, Stop};
use super::frames::{Depth, Frames};
use super::limits::{Limits, Size};
use super::machine::Runtime;
use super::mapping::{Mapping, PAGE};
use super::value::{Value, WORD};

/// A value is young if it lies less than this far above the start of the nursery.
pub const NURSERY_SPAN: usize = NURSERY_BYTES + PAGE;
const NURSERY_BYTES: usize = 4 << 20;
/// When this many slots have been remembered, a minor collection empties the list.
const REMEMBERED_SLOTS: usize = 32 << 10;
/// The old objects may grow by their live size between major collections, and at least by this.
const LEAST_HEADROOM: usize = 8 << 20;
/// A program that promotes nothing would keep its dead old objects for ever. So a major collection also comes after
/// it has allocated some multiple of their size. The multiple doubles each time that frees little.
const PATIENCE: std::ops::RangeInclusive<usize> = 4..=64;

pub struct Heap {
    nursery: Mapping,
    nursery_bytes: usize,
    /// Where the nursery's objects start. Under stress this moves on, so that a stale pointer finds poison.
    young_start: usize,
    remembered: Mapping,
    old: Mapping,
    old_bytes: usize,
    large: LargeObjects,
    /// The size of the old and large objects at which the next major collection is due.
    threshold: usize,
    /// The most that they may ever take.
    ceiling: usize,
    allocated_since_major: usize,
    patience: usize,
    /// Under stress, how many more collections will be minor and unverified.
    unverified: usize,
    /// The arrays that a collection has reached but not yet scanned.
    pending: Vec<Value>,
    statistics: Statistics,
}

/// All the places outside the heap that hold values.
struct Roots<'runtime> {
    context: &'runtime mut Context,
    frames: &'runtime mut Frames,
    operand_count: usize,
    globals: &'runtime mut [Value],
    kept: &'runtime mut [Value],
}

impl Roots<'_> {
    fn visit(&mut self, depth: Depth, mut visit: impl FnMut(&mut Value)) {
        let operands = &mut self.context.operands.0[..self.operand_count];
        operands.iter_mut().chain(&mut *self.globals).chain(&mut *self.kept).for_each(&mut visit);
        self.frames.visit_roots(self.context, depth, &mut visit);
    }
}

impl Heap {
    pub fn new(limits: &Limits, context: &mut Context) -> Option<Heap> {
        let nursery_bytes = NURSERY_BYTES.min(limits.heap / 8) / WORD * WORD;
        let ceiling = limits.heap - nursery_bytes;
        let threshold = LEAST_HEADROOM.min(ceiling);
        let (nursery, old) = (Mapping::new(NURSERY_SPAN)?, Mapping::new(threshold + nursery_bytes + PAGE)?);
        // A small program should touch only small pages.
        nursery.prefer_huge_pages(PAGE, NURSERY_SPAN);
        if !limits.stress {
            old.prefer_huge_pages(0, old.len());
        }
        let mut heap = Heap {
            young_start: nursery.start(),
            nursery,
            nursery_bytes,
            remembered: Mapping::new(REMEMBERED_SLOTS * WORD)?,
            old,
            old_bytes: 0,
            large: LargeObjects::default(),
            threshold,
            ceiling,
            allocated_since_major: 0,
            patience: *PATIENCE.start(),
            unverified: 0,
            pending: Vec::new(),
            statistics: Statistics::default(),
        };
        context.nursery_start = heap.nursery.start();
        context.remembered_end = heap.remembered.end() as _;
        heap.open_nursery(context, heap.nursery.start(), limits.stress);
        Some(heap)
    }

    pub fn nursery_end(&self) -> usize {
        self.nursery.start() + self.nursery_bytes
    }

    fn open_nursery(&mut self, context: &mut Context, start: usize, stress: bool) {
        (self.young_start, context.heap_top) = (start, start);
        context.heap_limit = if stress { 0 } else { self.nursery_end() };
        context.remembered_top = self.remembered.start() as _;
        context.growing = Value::ZERO;
    }

    /// The size from which an object is large.
    fn large_bytes(&self) -> usize {
        self.nursery_bytes / 8
    }

    fn is_young(&self, address: usize) -> bool {
        address.wrapping_sub(self.nursery.start()) < NURSERY_SPAN
    }

    fn used_bytes(&self) -> usize {
        self.old_bytes + self.large.bytes()
    }

    /// How much the mappings of dead large objects may take while they wait to be used again.
    fn spare_bytes(&self) -> usize {
        (self.threshold + LEAST_HEADROOM).min(self.ceiling).saturating_sub(self.used_bytes())
    }

    fn remembered_slots(&self, context: &Context) -> &[*mut Value] {
        let count = (context.remembered_top as usize - self.remembered.start()) / WORD;
        // SAFETY: the list has been written up to its top.
        unsafe { std::slice::from_raw_parts(self.remembered.start() as _, count) }
    }

    pub fn print_statistics(&self, context: &Context) {
        self.statistics.print(context.heap_top - self.young_start, self.used_bytes());
    }
}

impl Runtime {
    /// Empties the nursery.
    pub(super) fn collect(&mut self) -> Outcome<()> {
        self.collect_for(0, false)
    }

    /// Empties the nursery, and makes room for `request` more bytes of old or large objects. With `refused`, the system
    /// has just denied them, so all that can go back to it does.
    #[cold]
    fn collect_for(&mut self, request: usize, refused: bool) -> Outcome<()> {
        let (heap, limits) = (&mut self.heap, self.limits);
        let roots = &mut Roots {
            context: &mut self.context,
            frames: &mut self.frames,
            operand_count: self.operand_roots,
            // SAFETY: the globals lie before the runtime, and generated code is not running.
            globals: unsafe { &mut *self.globals },
            kept: &mut self.kept,
        };
        let now = || limits.statistics.then(Instant::now);
        let verifying = limits.stress && heap.unverified == 0;
        heap.unverified = heap.unverified.saturating_sub(1);
        if verifying {
            verify::verify(heap, roots);
        }

        let (started, old_before) = (now(), heap.old_bytes);
        let allocated = roots.context.heap_top - heap.young_start;
        minor::collect(heap, roots, limits.stress);
        heap.allocated_since_major += allocated;
        heap.statistics.count_minor(started, allocated, heap.old_bytes - old_before, heap.used_bytes());
        roots.frames.release_unused(roots.context);

        let used = heap.used_bytes();
        let full = used.saturating_add(request) > heap.threshold;
        let stale = used > 2 * LEAST_HEADROOM && heap.allocated_since_major > heap.patience * used;
        // Some minor collections must follow each other even under stress, or no watermark or old slot would be tried.
        if full || stale || refused || verifying && heap.statistics.minor_count().is_multiple_of(4) {
            let started = now();
            let fits = major::collect(heap, roots, request, refused);
            let in_vain = !full && heap.used_bytes() > used / 4 * 3;
            heap.patience = if in_vain { (2 * heap.patience).min(*PATIENCE.end()) } else { *PATIENCE.start() };
            heap.allocated_since_major = 0;
            heap.statistics.count_major(started, heap.used_bytes());
            if heap.used_bytes().saturating_add(request) > heap.ceiling {
                return Err(over_limit(limits.heap));
            }
            fits?;
        }
        heap.large.trim_spares(heap.spare_bytes());
        if verifying {
            heap.unverified = verify::verify(heap, roots) / verify::WORDS_PER_COLLECTION;
        }
        Ok(())
    }

    /// Fails if `bytes`, gathered outside the heap, could never fit into it.
    pub(super) fn check_fits(&self, bytes: usize) -> Outcome<()> {
        if bytes > self.heap.ceiling { Err(over_limit(self.limits.heap)) } else { Ok(()) }
    }
}

#[cold]
fn over_limit(limit: usize) -> Box<Stop> {
    Stop::error_with_help(
        format!("out of memory: the live data needs more than {}", Size(limit)),
        format!("raise the limit, as in SUNBEAM_HEAP={}", Size(2 * limit)),
    )
}
