//! Where objects lie, and when they are collected.
//!
//! Objects are born in the *nursery*, by moving a pointer. A minor collection ([`minor`]) copies the few that are
//! still alive to the *old space*. A major collection ([`major`]) marks the old space and slides it together, so it
//! needs no second copy. A *large* object has a mapping of its own ([`super::large`]), and is old from birth.
//!
//! The invariant between collections: every old slot that holds a young value is in the remembered list.

use std::time::Instant;

use super::frames::{Depth, Frames};
use super::large::LargeObjects;
use super::statistics::Statistics;
use super::{Heap, major, minor, verify};
use crate::runtime::abi::context::{Context, NURSERY_SPAN};
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{Value, WORD};
use crate::runtime::os::limits::{Limits, Size};
use crate::runtime::os::mapping::{Mapping, PAGE};

const NURSERY_BYTES: usize = NURSERY_SPAN - PAGE;
/// When this many slots have been remembered, a minor collection empties the list.
const REMEMBERED_SLOTS: usize = 32 << 10;
/// The old objects may grow by their live size between major collections, and at least by this.
pub const LEAST_HEADROOM: usize = 8 << 20;
/// A program that promotes nothing would keep its dead old objects for ever. So a major collection also comes after
/// it has allocated some multiple of their size. The multiple doubles each time that frees little.
const PATIENCE: std::ops::RangeInclusive<usize> = 4..=64;

pub struct Spaces {
    pub nursery: Mapping,
    pub nursery_bytes: usize,
    /// Where the nursery's objects start. Under stress this moves on, so that a stale pointer finds poison.
    pub young_start: usize,
    remembered: Mapping,
    pub old: Mapping,
    pub old_bytes: usize,
    pub large: LargeObjects,
    /// The size of the old and large objects at which the next major collection is due.
    pub threshold: usize,
    /// The most that they may ever take.
    pub ceiling: usize,
    allocated_since_major: usize,
    patience: usize,
    /// Under stress, how many more collections will be minor and unverified.
    unverified: usize,
    /// The arrays that a collection has reached but not yet scanned.
    pub pending: Vec<Value>,
    pub statistics: Statistics,
}

/// All the places outside the heap that hold values.
pub struct Roots<'runtime> {
    pub context: &'runtime mut Context,
    pub frames: &'runtime mut Frames,
    operand_count: usize,
    globals: &'runtime mut [Value],
    kept: &'runtime mut [Value],
}

impl Roots<'_> {
    pub fn visit(&mut self, depth: Depth, mut visit: impl FnMut(&mut Value)) {
        let operands = &mut self.context.operands[..self.operand_count];
        operands.iter_mut().chain(&mut *self.globals).chain(&mut *self.kept).for_each(&mut visit);
        self.frames.visit_roots(self.context, depth, &mut visit);
    }
}

impl Spaces {
    pub fn new(limits: &Limits, context: &mut Context) -> Option<Spaces> {
        let nursery_bytes = NURSERY_BYTES.min(limits.heap / 8) / WORD * WORD;
        let ceiling = limits.heap - nursery_bytes;
        let threshold = LEAST_HEADROOM.min(ceiling);
        let (nursery, old) = (Mapping::new(NURSERY_SPAN)?, Mapping::new(threshold + nursery_bytes + PAGE)?);
        // A small program should touch only small pages.
        nursery.prefer_huge_pages(PAGE, NURSERY_SPAN);
        if !limits.stress {
            old.prefer_huge_pages(0, old.len());
        }
        let mut spaces = Spaces {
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
        context.nursery_start = spaces.nursery.start();
        context.remembered_end = spaces.remembered.end() as _;
        spaces.open_nursery(context, spaces.nursery.start(), limits.stress);
        Some(spaces)
    }

    pub fn nursery_end(&self) -> usize {
        self.nursery.start() + self.nursery_bytes
    }

    pub fn open_nursery(&mut self, context: &mut Context, start: usize, stress: bool) {
        (self.young_start, context.heap_top) = (start, start);
        context.heap_limit = if stress { 0 } else { self.nursery_end() };
        context.remembered_top = self.remembered.start() as _;
        context.growing.set(Value::ZERO);
    }

    /// The size from which an object is large.
    pub fn large_bytes(&self) -> usize {
        self.nursery_bytes / 8
    }

    pub fn is_young(&self, address: usize) -> bool {
        address.wrapping_sub(self.nursery.start()) < NURSERY_SPAN
    }

    pub fn used_bytes(&self) -> usize {
        self.old_bytes + self.large.bytes()
    }

    /// How much the mappings of dead large objects may take while they wait to be used again.
    pub fn spare_bytes(&self) -> usize {
        (self.threshold + LEAST_HEADROOM).min(self.ceiling).saturating_sub(self.used_bytes())
    }

    pub fn remembered_slots(&self, context: &Context) -> &[*mut Value] {
        let count = (context.remembered_top as usize - self.remembered.start()) / WORD;
        // SAFETY: the list has been written up to its top.
        unsafe { std::slice::from_raw_parts(self.remembered.start() as _, count) }
    }

    pub fn print_statistics(&self, context: &Context) {
        self.statistics.print(context.heap_top - self.young_start, self.used_bytes());
    }
}

impl Heap {
    /// Empties the nursery.
    pub fn collect(&mut self) -> Outcome<()> {
        self.collect_for(0, false)
    }

    /// Empties the nursery, and makes room for `request` more bytes of old or large objects. With `refused`, the system
    /// has just denied them, so all that can go back to it does.
    #[cold]
    pub(super) fn collect_for(&mut self, request: usize, refused: bool) -> Outcome<()> {
        let (spaces, limits) = (&mut self.spaces, self.limits);
        let roots = &mut Roots {
            context: &mut self.context,
            frames: &mut self.frames,
            operand_count: self.operand_count,
            // SAFETY: the globals lie before the context, and generated code is not running.
            globals: unsafe { &mut *self.globals },
            kept: &mut self.kept,
        };
        let now = || limits.statistics.then(Instant::now);
        let verifying = limits.stress && spaces.unverified == 0;
        spaces.unverified = spaces.unverified.saturating_sub(1);
        if verifying {
            verify::verify(spaces, roots);
        }

        let (started, old_before) = (now(), spaces.old_bytes);
        let allocated = roots.context.heap_top - spaces.young_start;
        minor::collect(spaces, roots, limits.stress);
        spaces.allocated_since_major += allocated;
        spaces.statistics.count_minor(started, allocated, spaces.old_bytes - old_before, spaces.used_bytes());
        roots.frames.release_unused(roots.context);

        let used = spaces.used_bytes();
        let full = used.saturating_add(request) > spaces.threshold;
        let work = used + roots.frames.weight(roots.context);
        let stale = used > 2 * LEAST_HEADROOM && spaces.allocated_since_major > spaces.patience * work;
        // Some minor collections must follow each other even under stress, or no watermark or old slot would be tried.
        if full || stale || refused || verifying && spaces.statistics.minor_count().is_multiple_of(4) {
            let started = now();
            let fits = major::collect(spaces, roots, request, refused);
            let in_vain = !full && spaces.used_bytes() > used / 4 * 3;
            spaces.patience = if in_vain { (2 * spaces.patience).min(*PATIENCE.end()) } else { *PATIENCE.start() };
            spaces.allocated_since_major = 0;
            spaces.statistics.count_major(started, spaces.used_bytes(), roots.frames.visited);
            if spaces.used_bytes().saturating_add(request) > spaces.ceiling {
                return Err(over_limit(limits.heap));
            }
            fits?;
        }
        spaces.large.trim_spares(spaces.spare_bytes());
        if verifying {
            spaces.unverified = verify::interval(verify::verify(spaces, roots), spaces.statistics.minor_count());
        }
        Ok(())
    }

    /// Collects if `bytes` more of old or large objects call for it, and fails if they do not fit.
    pub(super) fn make_room(&mut self, bytes: usize) -> Outcome<()> {
        if self.limits.stress || self.spaces.used_bytes().saturating_add(bytes) > self.spaces.threshold {
            self.collect_for(bytes, false)?;
        }
        Ok(())
    }

    /// How many more bytes the limit allows, with the dead objects still counted.
    pub(super) fn free_bytes(&self) -> usize {
        self.spaces.ceiling.saturating_sub(self.spaces.used_bytes())
    }

    /// How much room a growing object of `bytes` may have to spare: as much again, unless the limit is near.
    pub(super) fn affordable_slack(&self, bytes: usize) -> usize {
        bytes.min(self.free_bytes() / 4).max(bytes / 64)
    }

    /// Fails if an object of `bytes` could never fit.
    #[inline]
    pub fn check_fits(&self, bytes: usize) -> Outcome<()> {
        if bytes > self.spaces.ceiling { Err(over_limit(self.limits.heap)) } else { Ok(()) }
    }

    /// Fails unless a service may take `bytes` outside the heap for its work. Since dead objects may be all that is in
    /// the way, a quarter of the limit is always allowed.
    #[inline]
    pub fn check_scratch(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.limits.heap / 4 || bytes <= self.free_bytes() {
            Ok(())
        } else {
            Err(over_limit(self.limits.heap))
        }
    }

    /// The same, for a service that can afford a collection first.
    pub fn make_scratch(&mut self, bytes: usize) -> Outcome<()> {
        self.check_scratch(bytes).or_else(|_| self.collect_for(bytes, false))?;
        self.spaces.large.trim_spares(self.free_bytes().saturating_sub(bytes));
        Ok(())
    }
}

#[cold]
pub fn over_limit(limit: usize) -> Box<Stop> {
    Stop::error_with_help(
        format!("out of memory: the live data needs more than {}", Size(limit)),
        format!("raise the limit, as in SUNBEAM_HEAP={}", Size(2 * limit)),
    )
}
