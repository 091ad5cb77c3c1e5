//! A vector instruction as bytes. They all have one form, so a table of opcodes does what would take a dynasm macro for
//! each instruction and each shape of address.
//!
//! ```text
//! C4  R̅X̅B̅ table  W v̅v̅v̅v̅ L prefix   opcode  ModRM  [SIB] [offset] [constant]
//! C5             R̅ v̅v̅v̅v̅ L prefix   …                for table 1, with no W, X or B
//! ```

use crate::x64::avx::{Avx, LaneShift, Ymm};
use crate::x64::instr::Mem;
use crate::x64::reg::{RBP, RSP, Reg};

/// The bits W, L and prefix, in their places.
const XMM: u8 = 0b001;
const YMM: u8 = 0b101;
const UNALIGNED_XMM: u8 = 0b010;
const UNALIGNED_YMM: u8 = 0b110;
const WIDE: u8 = 0x80;

/// The operand that may be in memory.
#[derive(Clone, Copy)]
enum Last {
    Register(u8),
    Memory(Mem),
}

pub fn encode(out: &mut Vec<u8>, instr: Avx) {
    let (number, none) = (|Ymm(number): Ymm| number as u8, 0);
    let (ymm, reg) = (|ymm: Ymm| Last::Register(number(ymm)), |Reg(number): Reg| Last::Register(number));
    let (opcode, form, first, second, last) = match instr {
        Avx::Binary(op, to, a, b) => (op.opcode(), YMM, number(to), number(a), ymm(b)),
        Avx::BinaryWithMemory(op, to, a, b) => (op.opcode(), YMM, number(to), number(a), Last::Memory(b)),
        Avx::Shift(op, to, a, _) => {
            let is_left = matches!(op, LaneShift::Vpsllw | LaneShift::Vpslld | LaneShift::Vpsllq);
            (op.opcode(), YMM, if is_left { 6 } else { 2 }, number(to), ymm(a))
        }
        Avx::Splice(op, to, a, b, _) => (op.opcode(), YMM, number(to), number(a), ymm(b)),
        Avx::Blend(to, a, b, _) => (0x34c, YMM, number(to), number(a), ymm(b)),
        Avx::Permute(to, a, _) => (0x300, WIDE | YMM, number(to), none, ymm(a)),
        Avx::Copy(to, a) => (0x16f, YMM, number(to), none, ymm(a)),
        Avx::Load(to, a) => (0x16f, UNALIGNED_YMM, number(to), none, Last::Memory(a)),
        Avx::Widen(op, to, a) => (op.opcode(), YMM, number(to), none, Last::Memory(a)),
        Avx::Store(to, a, 4) => (0x17e, XMM, number(a), none, Last::Memory(to)),
        Avx::Store(to, a, 8) => (0x1d6, XMM, number(a), none, Last::Memory(to)),
        Avx::Store(to, a, 16) => (0x17f, UNALIGNED_XMM, number(a), none, Last::Memory(to)),
        Avx::Store(to, a, _) => (0x17f, UNALIGNED_YMM, number(a), none, Last::Memory(to)),
        Avx::FromWord(to, a) => (0x16e, WIDE | XMM, number(to), none, reg(a)),
        Avx::ToWord(to, a) => (0x17e, WIDE | XMM, number(a), none, reg(to)),
        Avx::Broadcast(op, to, a) => (op.opcode(), YMM, number(to), none, ymm(a)),
        Avx::Test(a, b) => (0x217, YMM, number(a), none, ymm(b)),
        Avx::Signs(Reg(to), a) => (0x1d7, YMM, to, none, ymm(a)),
        Avx::Leave => return out.extend([0xc5, 0xf8, 0x77]),
    };
    let (base, index) = match last {
        Last::Register(number) => (number, 0),
        Last::Memory(mem) => (mem.base.map_or(0, |base| base.0), mem.index.map_or(0, |(index, _)| index.0)),
    };
    let ([table, opcode], extensions) = (opcode.to_be_bytes(), first >> 3 << 2 | index >> 3 << 1 | base >> 3);
    let rest = form | (!second & 0xf) << 3;
    if table == 1 && form & WIDE == 0 && extensions & 0b011 == 0 {
        out.extend([0xc5, !extensions >> 2 << 7 | rest, opcode]);
    } else {
        out.extend([0xc4, !extensions << 5 | table, rest, opcode]);
    }
    match last {
        Last::Register(number) => out.push(fields(3, first, number)),
        Last::Memory(mem) => address(out, first, mem),
    }
    match instr {
        Avx::Shift(.., constant) | Avx::Splice(.., constant) | Avx::Permute(.., constant) => out.push(constant),
        Avx::Blend(.., mask) => out.push(number(mask) << 4),
        _ => {}
    }
}

/// A ModRM or a SIB byte.
fn fields(top: u8, middle: u8, low: u8) -> u8 {
    top << 6 | (middle & 7) << 3 | low & 7
}

fn address(out: &mut Vec<u8>, register: u8, mem: Mem) {
    let Reg(base) = mem.base.expect("only `lea` does without a base");
    let (mode, offset_bytes) = match i8::try_from(mem.offset) {
        Ok(0) if base & 7 != RBP.0 => (0, 0),
        Ok(_) => (1, 1),
        Err(_) => (2, 4),
    };
    if mem.index.is_some() || base & 7 == RSP.0 {
        let (_, index, scale) = mem.parts();
        out.extend([fields(mode, register, RSP.0), fields(scale.ilog2() as u8, index.unwrap_or(RSP).0, base)]);
    } else {
        out.push(fields(mode, register, base));
    }
    out.extend(&mem.offset.to_le_bytes()[..offset_bytes]);
}
