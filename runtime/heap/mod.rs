//! The heap: objects, the roots that keep them alive, and the collectors. [`spaces`] says when those run.
//!
//! A collection moves objects, so the floors above never hold one across an allocation. They hold an [`Operand`], which
//! is only a position among the roots, and look its value up when they need it. That gives a [`Live`], which borrows
//! the heap, while all that allocates or stores needs the heap for itself. Only a `Live` can be read or stored, so
//! safe code cannot follow a stale pointer, or hide one from the collector.

mod allocate;
mod block;
mod draft;
mod frames;
mod growth;
mod homes;
mod key;
mod large;
mod layout;
mod live;
mod major;
mod minor;
mod room;
mod spaces;
mod statistics;
mod store;
mod table;
mod table_changes;
mod verify;
mod walk;
mod watermark;

use std::cell::Cell;
use std::ops::Range;
use std::ptr;

pub use block::Block;
pub use draft::Draft;
use frames::Frames;
use key::Keys;
pub use key::{DEEPEST, Key, KeyBuffer, Lookup};
pub use layout::{array_bytes, string_bytes};
pub use live::{Live, View, prefetch};
use spaces::Spaces;
pub use table::Table;
pub use walk::{Step, walk};

use super::abi::context::{Context, OPERAND_COUNT};
use super::abi::fault::{Outcome, Stop};
use super::abi::image::{Image, Site};
use super::abi::service::Service;
use super::abi::value::Value;
use super::os::limits::{Limits, Size};
use super::text::Padded;

/// The position of an operand of the service that is running.
#[derive(Clone, Copy)]
pub struct Operand(pub usize);

/// The context comes first, so `r15` points at both.
#[repr(C)]
pub struct Heap {
    context: Context,
    /// How many operands are values. The words after them are stale.
    operand_count: usize,
    spaces: Spaces,
    frames: Frames,
    globals: *mut [Value],
    /// The values that last from one program to the next.
    kept: Vec<Value>,
    keys: Keys,
    limits: Limits,
    /// Whether Ctrl-C may stop a program between any two instructions, and leave the heap to the next.
    is_interruptible: bool,
}

impl Heap {
    /// A heap, and a stack for frames of up to `largest_frame` bytes.
    pub fn new(limits: Limits, largest_frame: usize, services: [usize; Service::COUNT]) -> Outcome<Heap> {
        let frames = Frames::new(&limits, largest_frame).ok_or_else(|| {
            let message = format!("out of memory: the system refused a stack of {}", Size(limits.stack));
            Stop::error_with_help(message, "lower SUNBEAM_STACK, or raise `ulimit -v` and `-d`".into())
        })?;
        let mut context = Context {
            heap_limit: 0,
            nursery_start: 0,
            operands: [Value::ZERO; OPERAND_COUNT],
            heap_top: 0,
            program_stack: 0,
            system_stack: 0,
            remembered_top: ptr::null_mut(),
            remembered_end: ptr::null_mut(),
            watermark_top: ptr::null_mut(),
            registers: [Value::ZERO; 16],
            services,
            growing: Cell::new(Value::ZERO),
            growing_room: 0,
            has_avx2: usize::from(limits.avx2),
        };
        let spaces = Spaces::new(&limits, &mut context).ok_or_else(Stop::memory_refused)?;
        let (globals, kept, keys) = (&mut [], Vec::new(), Keys::new());
        Ok(Heap { context, operand_count: 0, spaces, frames, globals, kept, keys, limits, is_interruptible: false })
    }

    /// Gets ready for the code of `image`, and gives the address at which its stack starts.
    ///
    /// # Safety
    /// The image and `globals` are the program's. Nothing is allocated from now on but in its services, until [`Heap::end`].
    pub unsafe fn begin(&mut self, image: Image, globals: *mut [Value], is_interruptible: bool) -> usize {
        // SAFETY: the caller's promise.
        unsafe { (*globals).fill(Value::ZERO) };
        (self.globals, self.is_interruptible) = (globals, is_interruptible);
        self.frames.begin(image, &mut self.context)
    }

    /// Forgets the program's stack, and gives its value.
    ///
    /// # Safety
    /// The program has just returned `value`, or that is not on the heap.
    pub unsafe fn end(&mut self, value: Value) -> Live<'_> {
        // After a fault an allocation may have been under way.
        self.context.heap_top = self.context.heap_top.min(self.spaces.nursery_end());
        self.frames.end(&mut self.context, self.is_interruptible);
        (self.context.operands[0], self.operand_count) = (value, 1);
        self.live(Operand(0))
    }

    /// # Safety
    /// Generated code has just stored this many values as operands.
    #[inline]
    pub unsafe fn take_operands(&mut self, count: usize) {
        self.operand_count = count;
    }

    /// The bits of an operand, which need not be a value.
    #[inline]
    pub fn value(&self, operand: Operand) -> Value {
        self.context.operands[operand.0]
    }

    #[inline]
    pub fn live(&self, operand: Operand) -> Live<'_> {
        assert!(operand.0 < self.operand_count, "a service reads only the operands that it has");
        // SAFETY: these operands are roots, and the result borrows the heap.
        unsafe { Live::new(self.value(operand)) }
    }

    // Generated code has checked each operand against the library table, so the fallbacks below are never taken.

    #[inline]
    pub fn text(&self, operand: Operand) -> Padded<'_> {
        self.live(operand).text().unwrap_or_default()
    }

    #[inline]
    pub fn elements(&self, operand: Operand) -> &[Live<'_>] {
        self.live(operand).elements().unwrap_or_default()
    }

    /// The length of an array or a text.
    #[inline]
    pub fn length(&self, operand: Operand) -> usize {
        self.live(operand).elements().map_or_else(|| self.text(operand).len(), <[Live<'_>]>::len)
    }

    #[inline]
    pub fn count(&self, operand: Operand) -> usize {
        self.value(operand).0 as usize >> 1
    }

    /// Makes a value that must outlast an allocation one more operand.
    #[inline]
    pub fn hold(&mut self, pick: impl FnOnce(&Heap) -> Live<'_>) -> Operand {
        let value = pick(self).value();
        self.hold_value(value)
    }

    #[inline]
    fn hold_value(&mut self, value: Value) -> Operand {
        self.context.operands[self.operand_count] = value;
        self.operand_count += 1;
        Operand(self.operand_count - 1)
    }

    /// Lets go of `first`, and of all that were held after it.
    #[inline]
    pub fn let_go(&mut self, first: Operand) {
        self.operand_count = self.operand_count.min(first.0);
    }

    /// Keeps a value for later programs.
    pub fn keep(&mut self, index: usize, value: Operand) {
        self.kept.resize(self.kept.len().max(index + 1), Value::ZERO);
        self.kept[index] = self.live(value).value();
    }

    pub fn kept(&self, index: usize) -> Value {
        self.kept[index]
    }

    pub fn keep_only(&mut self, count: usize) {
        self.kept.truncate(count);
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn image(&self) -> &Image {
        &self.frames.image
    }

    /// The calls in progress during a service, innermost first.
    pub fn sites(&self) -> impl Iterator<Item = &'static Site> {
        self.frames.sites(&self.context)
    }

    /// The innermost calls after the stack has overflowed.
    pub fn sites_near_guard(&self) -> Vec<&'static Site> {
        self.frames.sites_near_guard()
    }

    /// The addresses that the program touches when its stack overflows.
    pub fn stack_guard(&self) -> Range<usize> {
        self.frames.guard()
    }

    pub fn print_statistics(&self) {
        self.spaces.print_statistics(&self.context);
    }
}
