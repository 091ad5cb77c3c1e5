//! The program's stack, and the heap values on it.
//!
//! A frame is its slots and a return address; the image's table of sites gives its size and its roots.
//!
//! After a minor collection every frame holds only old values, and keeps them until it runs again. So the collector
//! leaves a *watermark* every so many frames: it swaps the return address for code that takes the watermark away. The
//! next minor collection stops at the first one that is still there. A major one must go on, but it steps over the
//! stretches between watermarks that hold no heap value at all.

use std::iter::successors;
use std::ops::Range;

use super::homes::Homes;
use super::watermark::watermark_address;
use crate::runtime::abi::context::{Context, Watermark};
use crate::runtime::abi::image::{Image, Site};
use crate::runtime::abi::value::{Value, WORD};
use crate::runtime::os::limits::Limits;
use crate::runtime::os::mapping::{HUGE_PAGE, Mapping, PAGE};

/// Visiting a frame's roots takes about as long as collecting this many bytes of objects.
const FRAME_WEIGHT: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// The frames that have run since the last minor collection, and a few more.
    Recent,
    /// All that may hold a heap value.
    All,
    Every,
}

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame {
    /// Where its return address is. The caller's slots follow that.
    place: *mut usize,
    site: usize,
    watermarked: bool,
}

pub struct Frames {
    pub image: Image,
    stack: Mapping,
    guard_bytes: usize,
    /// Outermost first. The program shortens the list through the context.
    watermarks: Vec<Watermark>,
    watermark_spacing: usize,
    /// The lowest that the stack was seen since its unused pages were last given back.
    deepest: usize,
    /// How many frames the last major collection had to visit.
    pub visited: usize,
    /// The root slots of each site that a collection has met.
    root_slots: Vec<Option<Box<[u32]>>>,
    /// Working space for [`Homes`].
    old_homes: Vec<(usize, Value)>,
}

impl Frames {
    /// A stack for frames of up to `largest_frame` bytes. No such frame can step over its guard, so none needs a probe.
    pub fn new(limits: &Limits, largest_frame: usize) -> Option<Frames> {
        let guard_bytes = (largest_frame + PAGE).next_multiple_of(PAGE);
        let mut stack = Mapping::new(guard_bytes + limits.stack)?;
        // SAFETY: the stack is only ever reached by addresses.
        unsafe { stack.guard(guard_bytes) }.then_some(())?;
        stack.prefer_huge_pages(guard_bytes, stack.len().saturating_sub(HUGE_PAGE));
        Some(Frames {
            image: Image::default(),
            deepest: stack.end(),
            stack,
            guard_bytes,
            watermarks: Vec::new(),
            watermark_spacing: if limits.stress { 3 } else { 128 },
            visited: 0,
            root_slots: Vec::new(),
            old_homes: Vec::new(),
        })
    }

    /// Empties the stack for the code of `image`, and gives the address at which it starts.
    pub fn begin(&mut self, image: Image, context: &mut Context) -> usize {
        self.image = image;
        self.root_slots.clear();
        self.watermarks.clear();
        context.program_stack = self.stack.end();
        context.watermark_top = self.watermarks.as_mut_ptr();
        self.stack.end()
    }

    /// Forgets a program that has ended. With `release`, its pages go back: after an overflow, those are all of them.
    pub fn end(&mut self, context: &mut Context, release: bool) {
        self.begin(self.image, context);
        if release {
            self.stack.release(self.guard_bytes, self.stack.len());
            self.deepest = self.stack.end();
        }
    }

    pub fn guard(&self) -> Range<usize> {
        self.stack.start()..self.stack.start() + self.guard_bytes
    }

    pub fn bytes_in_use(&self, context: &Context) -> usize {
        self.stack.end() - context.program_stack
    }

    /// What the stack adds to the work of a major collection, in bytes of objects.
    pub fn weight(&self, context: &Context) -> usize {
        let bytes = self.bytes_in_use(context);
        bytes.max(self.visited.min(bytes / WORD) * FRAME_WEIGHT)
    }

    /// The calls in progress, innermost first.
    pub fn sites(&self, context: &Context) -> impl Iterator<Item = &'static Site> {
        let watermarks = &self.watermarks[..self.watermark_count(context)];
        walk(&self.image, context.program_stack..self.stack.end(), watermarks, Depth::Every)
            .map(|frame| &self.image.sites[frame.site])
    }

    /// The innermost calls after an overflow. The last frame may be half built, and hold stale return addresses, so
    /// this searches near the guard for the longest chain of them.
    pub fn sites_near_guard(&self) -> Vec<&'static Site> {
        const ENOUGH: usize = 64;
        let call_at = |place: usize| {
            // SAFETY: every place is above the guard, and this one is below the stack's end.
            let word = (place < self.stack.end()).then(|| unsafe { *(place as *const usize) })?;
            Some((place, &self.image.sites[self.image.site_index(word)?]))
        };
        let chain = |place: usize| -> Vec<&'static Site> {
            let calls = successors(call_at(place), |(place, site)| call_at(place + WORD + site.frame_bytes as usize));
            calls.map(|(_, site)| site).take(ENOUGH).collect()
        };
        let start = self.stack.start() + self.guard_bytes;
        (start..start + 2 * self.guard_bytes).step_by(WORD).rev().map(chain).max_by_key(Vec::len).unwrap_or_default()
    }

    fn watermark_count(&self, context: &Context) -> usize {
        (context.watermark_top as usize - self.watermarks.as_ptr() as usize) / size_of::<Watermark>()
    }

    /// Calls `visit` on each register and frame slot that may hold a live heap value.
    ///
    /// With [`Depth::Recent`] it leaves watermarks, so `visit` must make every value old.
    pub fn visit_roots(&mut self, context: &mut Context, depth: Depth, visit: &mut impl FnMut(&mut Value)) {
        self.watermarks.truncate(self.watermark_count(context));
        self.root_slots.resize(self.image.sites.len(), None);
        let mut new_watermarks: Vec<Watermark> = Vec::new();
        let frames = walk(&self.image, context.program_stack..self.stack.end(), &self.watermarks, depth);
        for (count, frame) in frames.enumerate() {
            let site = &self.image.sites[frame.site];
            if depth == Depth::All {
                self.visited = count;
            }
            if count > 0 && depth == Depth::Recent && frame.watermarked {
                break;
            } else if count > 0 && depth == Depth::Recent && count % self.watermark_spacing == 0 {
                new_watermarks.push(Watermark {
                    return_address: self.image.start + site.return_offset as usize,
                    place: frame.place,
                    has_roots: false,
                });
            }
            // SAFETY: the table says that the frame starts with so many homes, and no root is among them.
            let homes = unsafe { std::slice::from_raw_parts_mut(frame.place.add(1).cast(), site.homes as usize) };
            let mut homes = Homes::new(homes, &mut self.old_homes);
            if count == 0 {
                let live =
                    context.registers.iter_mut().enumerate().filter(|(number, _)| site.detail >> number & 1 == 1);
                live.for_each(|(_, register)| homes.follow(register, visit));
            }
            let mut has_roots = false;
            for &slot in &**self.root_slots[frame.site].get_or_insert_with(|| self.image.root_slots(site).collect()) {
                // SAFETY: the table says that this slot of the frame holds a value.
                let root = unsafe { &mut *frame.place.add(1 + slot as usize).cast::<Value>() };
                has_roots |= root.is_on_heap();
                homes.follow(root, visit);
            }
            if let Some(watermark) = new_watermarks.last_mut() {
                watermark.has_roots |= has_roots;
            }
        }
        for watermark in new_watermarks.into_iter().rev() {
            // SAFETY: the place holds a return address, which the watermark keeps.
            unsafe { *watermark.place = watermark_address() };
            self.watermarks.push(watermark);
        }
        context.watermark_top = self.watermarks.as_mut_ptr_range().end;
    }

    /// Gives back the pages of a deep recursion that has returned.
    pub fn release_unused(&mut self, context: &Context) {
        self.deepest = self.deepest.min(context.program_stack);
        if context.program_stack - self.deepest > 4 * HUGE_PAGE {
            self.stack.release(self.guard_bytes, context.program_stack - self.stack.start() - HUGE_PAGE);
            self.deepest = context.program_stack;
        }
    }
}

fn walk(image: &Image, stack: Range<usize>, watermarks: &[Watermark], depth: Depth) -> impl Iterator<Item = Frame> {
    let mut place = stack.start as *mut usize;
    let mut watermarks = watermarks.iter().rev().peekable();
    // A deep stack repeats a few addresses, so this saves most searches.
    let mut recent = [(0, 0); 16];
    std::iter::from_fn(move || {
        while depth == Depth::All && watermarks.next_if(|it| it.place == place && !it.has_roots).is_some() {
            place = watermarks.peek()?.place;
        }
        // The last word is the return address into the runtime.
        if place as usize + WORD >= stack.end {
            return None;
        }
        let watermark = watermarks.next_if(|watermark| watermark.place == place);
        // SAFETY: the walk starts at a return address, and the table leads from each to the next.
        let address = watermark.map_or(unsafe { *place }, |watermark| watermark.return_address);
        let (known_address, site) = &mut recent[address % 16];
        if *known_address != address {
            (*known_address, *site) = (address, image.site_index(address).expect("every call is in the table"));
        }
        let frame = Frame { place, site: *site, watermarked: watermark.is_some() };
        place = place.wrapping_byte_add(WORD + image.sites[*site].frame_bytes as usize);
        Some(frame)
    })
}
