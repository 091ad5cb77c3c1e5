//! The start of every executable. `build.rs` compiles this file as a crate of its own.

// Much of the runtime's surface is there for the compiler.
#![allow(dead_code, unused_imports)]

#[path = "mod.rs"]
mod runtime;

use std::ffi::{CStr, c_char, c_int};

#[global_allocator]
static ALLOCATOR: runtime::allocator::EndsCleanly = runtime::allocator::EndsCleanly;

unsafe extern "C" {
    /// The program: a label of its assembly, or the address at which `sunbeam build` maps it.
    static sunbeam_image: u8;
}

/// # Safety
/// The arguments are those that C's start-up code passes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
    // SAFETY: there are `count` words, and each ends in a NUL.
    let arguments = (1..count as usize).map(|index| unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes().to_vec());
    // SAFETY: the compiler wrote the image, into an executable segment.
    unsafe { runtime::machine::run_program(&raw const sunbeam_image, arguments.collect()) }.into()
}
