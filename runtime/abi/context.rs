//! The words that generated code and the runtime share.
//!
//! ```text
//!                                       r15
//!   … │ argument 11 │ argument 10 │ … │ global 1 │ global 0 ▼ Context │ the rest of the runtime
//! ```
//!
//! All calls of the runtime go through a table here, so the code needs no relocation, in memory or in a file.

use std::cell::Cell;
use std::mem::offset_of;

use super::service::Service;
use super::value::{Value, WORD};

/// A value is young if it lies less than this far above the start of the nursery, which ends in a spare page.
pub const NURSERY_SPAN: usize = (4 << 20) + (4 << 10);
/// The most operands that a service takes.
pub const OPERAND_COUNT: usize = 16;

#[repr(C)]
pub struct Context {
    /// Generated code allocates by moving `r14` up to here.
    pub heap_limit: usize,
    pub nursery_start: usize,
    /// Generated code stores a service's operands here.
    pub operands: [Value; OPERAND_COUNT],
    /// `r14`, while the runtime has control.
    pub heap_top: usize,
    /// The program's `rsp` while the runtime has control. It points at a return address.
    pub program_stack: usize,
    /// The runtime's `rsp`, while the program has control.
    pub system_stack: usize,
    /// The free part of the list of old slots that may hold young values.
    pub remembered_top: *mut *mut Value,
    pub remembered_end: *mut *mut Value,
    /// The end of the list of return addresses that watermarks have replaced.
    pub watermark_top: *mut Watermark,
    /// The program's registers by number, while the runtime has control.
    pub registers: [Value; 16],
    pub services: [usize; Service::COUNT],
    /// A short string has no word for its room. So one at a time may grow in place: this one, up to `growing_room` chars.
    /// Sharing a string ends that, and so does a collection.
    pub growing: Cell<Value>,
    pub growing_room: usize,
    /// Not 0 if the code may use AVX2.
    pub has_avx2: usize,
}

/// A return address that the collector has replaced, so as to learn when the program returns through it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Watermark {
    pub return_address: usize,
    /// Where on the stack that address belongs.
    pub place: *mut usize,
    /// Whether the frames from here to the next watermark hold any heap value.
    pub has_roots: bool,
}

pub const HEAP_LIMIT: i32 = offset_of!(Context, heap_limit) as i32;
pub const NURSERY_START: i32 = offset_of!(Context, nursery_start) as i32;
pub const GROWING: i32 = offset_of!(Context, growing) as i32;
pub const GROWING_ROOM: i32 = offset_of!(Context, growing_room) as i32;
pub const HAS_AVX2: i32 = offset_of!(Context, has_avx2) as i32;

pub const fn operand_offset(index: usize) -> i32 {
    (offset_of!(Context, operands) + index * WORD) as i32
}

pub fn service_offset(service: Service) -> i32 {
    (offset_of!(Context, services) + service.index() * WORD) as i32
}

/// The offset of a word before the context. The globals come first, and then the arguments that found no register.
pub const fn program_word_offset(index: usize) -> i32 {
    -(((index + 1) * WORD) as i32)
}
