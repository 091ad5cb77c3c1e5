//! The code that a program returns to at a [watermark](super::frames).

use std::arch::naked_asm;
use std::mem::offset_of;

use crate::runtime::abi::context::{Context, Watermark};

/// What stands in for the return address at a watermark. A debugger looks up the byte before it, which is a `nop`.
pub fn watermark_address() -> usize {
    pass_watermark as *const () as usize + 1
}

/// Takes the watermark off its list, and goes to the real address.
#[unsafe(naked)]
extern "C" fn pass_watermark() {
    naked_asm!(
        ".cfi_startproc; .cfi_def_cfa_offset 0",
        // For a debugger, a DWARF expression that searches the list for the real address.
        ".cfi_escape 0x10, 16, 20", // rip is stored at the result of these 20 bytes:
        ".cfi_escape 0x38, 0x1c", // place = rsp - 8
        ".cfi_escape 0x7f, {top} & 0x7f | 0x80, {top} >> 7, 0x06", // mark = the end of the list
        ".cfi_escape 0x30 + {size}, 0x1c", // do mark -= 1
        ".cfi_escape 0x12, 0x23, {place}, 0x06, 0x15, 2, 0x2e, 0x28, -12, -1", // while mark.place != place
        ".cfi_escape 0x23, {return_address}", // &mark.return_address
        "nop",
        "mov r11, [r15 + {top}]",
        "sub r11, {size}",
        "mov [r15 + {top}], r11",
        "jmp [r11 + {return_address}]",
        ".cfi_endproc",
        place = const offset_of!(Watermark, place),
        top = const offset_of!(Context, watermark_top),
        size = const size_of::<Watermark>(),
        return_address = const offset_of!(Watermark, return_address),
    )
}
