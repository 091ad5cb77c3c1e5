//! Takes the spare bytes out of an instruction.
//!
//! dynasm learns our registers only at run time, so it leaves room for any: always a REX prefix, a SIB byte and a
//! displacement. Besides the space, that costs time: a `lea` with all three parts of an address takes twice as long.

const PLAIN_REX: u8 = 0x40;
const REX_X: u8 = 0x02;
/// In the field for a base, these two registers stand for "a SIB byte follows" and "no base".
const RSP: u8 = 4;
const RBP: u8 = 5;
const NO_INDEX: u8 = 4;

const ESCAPE: u8 = 0x0f;
const STORE_BYTE: u8 = 0x88;
const TEST_BYTE: u8 = 0xf6;
const ARITHMETIC_WITH_DWORD: u8 = 0x81;
const ARITHMETIC_WITH_BYTE: u8 = 0x83;

/// The fields of a ModRM byte (mode, register, base) or a SIB byte (scale, index, base).
fn fields(byte: u8) -> (u8, u8, u8) {
    (byte >> 6, byte >> 3 & 7, byte & 7)
}

/// The instruction is the end of `bytes`, from `start` on.
pub fn shorten(bytes: &mut Vec<u8>, start: usize) {
    let rex = bytes[start];
    if rex & 0xf0 != PLAIN_REX || bytes.len() < start + 3 {
        return;
    }
    let opcode = bytes[start + 1];
    let at = start + if opcode == ESCAPE { 3 } else { 2 };
    let (mut mode, register, mut base) = fields(bytes[at]);

    // `mov reg, constant` is the one form with no ModRM byte.
    if opcode & 0xf8 != 0xb8 && mode != 3 {
        let mut displacement = at + 1;
        let mut real_base = base;
        if base == RSP {
            let (_, index, sib_base) = fields(bytes[at + 1]);
            real_base = sib_base;
            if index == NO_INDEX && rex & REX_X == 0 && sib_base != RSP {
                base = sib_base;
                bytes.remove(at + 1);
            } else {
                displacement += 1;
            }
        }
        if mode == 1 && bytes[displacement] == 0 && real_base != RBP {
            mode = 0;
            bytes.remove(displacement);
        }
        bytes[at] = mode << 6 | register << 3 | base;
    }
    if opcode == ARITHMETIC_WITH_DWORD
        && bytes.last_chunk().is_some_and(|&constant| i8::try_from(i32::from_le_bytes(constant)).is_ok())
    {
        bytes[start + 1] = ARITHMETIC_WITH_BYTE;
        bytes.truncate(bytes.len() - 3);
    }
    // Without a prefix, the low bytes of `rsp` to `rdi` would be `ah` to `bh`.
    let needs_prefix = opcode == STORE_BYTE && register >= RSP || opcode == TEST_BYTE && base >= RSP;
    if rex == PLAIN_REX && !needs_prefix {
        bytes.remove(start);
    }
}
