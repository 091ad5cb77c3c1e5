//! Three services are too frequent and too small for a whole [gate]. Each does its usual case here, and leaves the rest
//! to the gate of `Rest`.

use std::arch::naked_asm;
use std::mem::offset_of;

use super::gate::{Handler, REGISTERS, gate};
use crate::runtime::abi::context::{
    Context, GROWING, GROWING_ROOM, HEAP_LIMIT, NURSERY_SPAN, NURSERY_START, operand_offset,
};
use crate::runtime::abi::value::{COPY_BLOCK, LONG_STRING, STRING_TAG};

/// Lists the slot at `r11`, unless it is in the nursery.
///
/// # Safety
/// Only generated code calls it.
#[unsafe(naked)]
pub unsafe extern "C" fn remember<Rest: Handler>() {
    naked_asm!(
        ".cfi_startproc",
        "sub r11, [r15 + {nursery_start}]",
        "cmp r11, {span}",
        "jb 2f",
        "add r11, [r15 + {nursery_start}]",
        "mov [r15 + {registers}], rax",
        "mov rax, [r15 + {top}]",
        "mov [rax], r11",
        "add rax, 8",
        "mov [r15 + {top}], rax",
        "cmp rax, [r15 + {end}]",
        "mov rax, [r15 + {registers}]",
        "jae {rest}",
        "2: ret",
        ".cfi_endproc",
        nursery_start = const NURSERY_START,
        span = const NURSERY_SPAN,
        registers = const REGISTERS,
        top = const offset_of!(Context, remembered_top),
        end = const offset_of!(Context, remembered_end),
        rest = sym gate::<Rest>,
    )
}

/// Copies a few blocks of chars.
///
/// # Safety
/// Only generated code calls it.
#[unsafe(naked)]
pub unsafe extern "C" fn copy<Rest: Handler>() {
    naked_asm!(
        ".cfi_startproc",
        "cmp qword ptr [r15 + {count}], 16 * {block}",
        "ja {rest}",
        "mov [r15 + {registers}], rax",
        "mov [r15 + {registers} + 8], rcx",
        "mov rax, [r15 + {to}]",
        "mov rcx, [r15 + {from}]",
        "xor r11d, r11d",
        "2: movups xmm0, [rcx + r11]",
        "movups [rax + r11], xmm0",
        "add r11, {block}",
        "cmp r11, [r15 + {count}]",
        "jb 2b",
        "mov rax, [r15 + {registers}]",
        "mov rcx, [r15 + {registers} + 8]",
        "ret",
        ".cfi_endproc",
        to = const operand_offset(0),
        from = const operand_offset(1),
        count = const operand_offset(2),
        block = const COPY_BLOCK,
        registers = const REGISTERS,
        rest = sym gate::<Rest>,
    )
}

/// How many more chars a short string gets room for when an append copies it.
const SHORT_SLACK: usize = 24;

/// Copies a string into a longer one that is still short, and makes that the growing one, if the nursery has room.
///
/// # Safety
/// Only generated code calls it.
#[unsafe(naked)]
pub unsafe extern "C" fn grow<Rest: Handler>() {
    naked_asm!(
        ".cfi_startproc",
        "cmp qword ptr [r15 + {tagged_length}], 2 * {long}",
        "jae {rest}",
        "lea r11, [r14 + 8 + {long} + {block}]",
        "cmp r11, [r15 + {heap_limit}]",
        "ja {rest}",
        "mov [r15 + {registers}], rax",
        "mov rax, [r15 + {string}]",
        "xor r11d, r11d",
        "2: movups xmm0, [rax + r11 + 8 - {tag}]",
        "movups [r14 + r11 + 8], xmm0",
        "add r11, {block}",
        "cmp r11, [rax - {tag}]",
        "jb 2b",
        "mov rax, [r15 + {tagged_length}]",
        "shr rax, 1",
        "mov [r14], rax",
        "add rax, {slack}",
        "mov r11d, {long} - 1",
        "cmp rax, r11",
        "cmova rax, r11",
        "mov [r15 + {growing_room}], rax",
        "lea r11, [r14 + {tag}]",
        "mov [r15 + {growing}], r11",
        "lea r14, [r14 + rax + 15 + {block}]", // a copy may run a block past the room
        "and r14, -8",
        "mov rax, [r15 + {registers}]",
        "ret",
        ".cfi_endproc",
        string = const operand_offset(0),
        tagged_length = const operand_offset(1),
        slack = const SHORT_SLACK,
        growing = const GROWING,
        growing_room = const GROWING_ROOM,
        long = const LONG_STRING,
        heap_limit = const HEAP_LIMIT,
        tag = const STRING_TAG,
        block = const COPY_BLOCK,
        registers = const REGISTERS,
        rest = sym gate::<Rest>,
    )
}
