//! The assembly through which control passes between generated code and Rust.
//!
//! Generated code stores a service's operands in the context and calls its gate. The gate moves to the system stack, so
//! the runtime never overflows the program's stack, and generated code need not align it.
//!
//! A service that may be called from a rare path keeps every register but `r11`, which gets the result. The others, which
//! are most of the library, are called as functions are: they keep none, and their result is in `rax`.
//!
//! The `.cfi` directives let a debugger find the program's calls from inside the runtime.

use std::arch::naked_asm;
use std::mem::offset_of;

use super::Process;
use crate::runtime::abi::context::Context;
use crate::runtime::abi::value::Value;

pub const REGISTERS: usize = offset_of!(Context, registers);
const HEAP_TOP: usize = offset_of!(Context, heap_top);
const PROGRAM_STACK: usize = offset_of!(Context, program_stack);
const SYSTEM_STACK: usize = offset_of!(Context, system_stack);

/// The Rust side of a service.
pub trait Handler {
    const KEEPS_REGISTERS: bool;

    /// # Safety
    /// Generated code has called the service's gate, with its operands.
    unsafe extern "C" fn serve(process: &mut Process) -> Value;
}

/// # Safety
/// Only generated code calls it.
#[unsafe(naked)]
pub unsafe extern "C" fn gate<H: Handler>() {
    naked_asm!(
        ".cfi_startproc",
        ".if {keeps_registers}",
        "mov [r15 + {registers} + 8 * 0], rax",
        "mov [r15 + {registers} + 8 * 1], rcx",
        "mov [r15 + {registers} + 8 * 2], rdx",
        "mov [r15 + {registers} + 8 * 3], rbx",
        "mov [r15 + {registers} + 8 * 5], rbp",
        "mov [r15 + {registers} + 8 * 6], rsi",
        "mov [r15 + {registers} + 8 * 7], rdi",
        "mov [r15 + {registers} + 8 * 8], r8",
        "mov [r15 + {registers} + 8 * 9], r9",
        "mov [r15 + {registers} + 8 * 10], r10",
        "mov [r15 + {registers} + 8 * 12], r12",
        "mov [r15 + {registers} + 8 * 13], r13",
        ".endif",
        "mov [r15 + {heap_top}], r14",
        "mov [r15 + {program_stack}], rsp",
        "mov r14, rsp",
        ".cfi_def_cfa_register r14",
        "mov rsp, [r15 + {system_stack}]",
        "mov rdi, r15",
        // gdb follows a change of stack only across a signal frame, so the next two instructions pose as one.
        ".cfi_endproc; .cfi_startproc; .cfi_signal_frame; .cfi_def_cfa r14, 0",
        ".cfi_escape 0x16, 16, 2, 0x80, 3", // what it interrupted is at rip + 3, just after them
        "call {serve}",
        "mov r11, rax",
        ".cfi_endproc; .cfi_startproc; .cfi_def_cfa_register r14",
        "mov rsp, r14",
        ".cfi_def_cfa_register rsp",
        "mov r14, [r15 + {heap_top}]",
        ".if {keeps_registers}",
        "mov rax, [r15 + {registers} + 8 * 0]",
        "mov rcx, [r15 + {registers} + 8 * 1]",
        "mov rdx, [r15 + {registers} + 8 * 2]",
        "mov rbx, [r15 + {registers} + 8 * 3]",
        "mov rbp, [r15 + {registers} + 8 * 5]",
        "mov rsi, [r15 + {registers} + 8 * 6]",
        "mov rdi, [r15 + {registers} + 8 * 7]",
        "mov r8, [r15 + {registers} + 8 * 8]",
        "mov r9, [r15 + {registers} + 8 * 9]",
        "mov r10, [r15 + {registers} + 8 * 10]",
        "mov r12, [r15 + {registers} + 8 * 12]",
        "mov r13, [r15 + {registers} + 8 * 13]",
        ".endif",
        "ret",
        ".cfi_endproc",
        keeps_registers = const H::KEEPS_REGISTERS as u8,
        registers = const REGISTERS,
        heap_top = const HEAP_TOP,
        program_stack = const PROGRAM_STACK,
        system_stack = const SYSTEM_STACK,
        serve = sym H::serve,
    )
}

/// Calls `entry` on the stack that ends at `stack`, and gives its value.
///
/// # Safety
/// `entry` is generated code, and `process` is ready for its image.
#[unsafe(naked)]
pub unsafe extern "C" fn enter(process: *mut Process, entry: usize, stack: usize) -> Value {
    naked_asm!(
        ".cfi_startproc; .cfi_undefined rip", // a backtrace ends here
        "push rbx",
        "push rbp",
        "push r12",
        "push r13",
        "push r14",
        "push r15",
        "push rax", // aligns the stack for the services
        "mov r15, rdi",
        "mov r14, [r15 + {heap_top}]",
        "mov [r15 + {system_stack}], rsp",
        "mov rsp, rdx",
        "call rsi",
        "mov [r15 + {heap_top}], r14",
        "mov rdi, r15",
        "jmp {leave}",
        ".cfi_endproc",
        heap_top = const HEAP_TOP,
        system_stack = const SYSTEM_STACK,
        leave = sym leave,
    )
}

/// Returns from [`enter`].
///
/// # Safety
/// A call of `enter` is in progress, and no frame since then has anything to drop.
#[unsafe(naked)]
pub unsafe extern "C" fn leave(process: *mut Process) -> ! {
    naked_asm!(
        "mov rsp, [rdi + {system_stack}]",
        "pop rcx",
        "pop r15",
        "pop r14",
        "pop r13",
        "pop r12",
        "pop rbp",
        "pop rbx",
        "ret",
        system_stack = const SYSTEM_STACK,
    )
}
