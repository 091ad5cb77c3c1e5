//! The start of every executable. `build.rs` compiles this file as a crate of its own.

// Much of the runtime's surface is there for the compiler.
#![allow(dead_code, unused_imports)]

#[path = "mod.rs"]
mod runtime;

use std::ffi::{CStr, c_char, c_int, c_void};

#[global_allocator]
static ALLOCATOR: runtime::machine::allocator::EndsCleanly = runtime::machine::allocator::EndsCleanly;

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

/// Stands in for the unwinder's walk of the stack, and finds no frames. An executable has no symbols for the runtime,
/// so a backtrace of a panic could name nothing, and this lets the optimiser drop the 0.2 MB of `std` that would try.
#[unsafe(no_mangle)]
extern "C" fn _Unwind_Backtrace(_visit: *const c_void, _state: *mut c_void) -> c_int {
    const END_OF_STACK: c_int = 5;
    END_OF_STACK
}
