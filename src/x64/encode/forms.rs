//! One instruction as bytes, through dynasm.
//!
//! dynasm fixes an instruction's form when Sunbeam is compiled, so the macros here spell out each shape of address and
//! each width of constant, and the shortest that fits is picked at run time.

use dynasmrt::{DynasmApi, SimpleAssembler, dynasm};

use crate::runtime::abi::context::service_offset;
use crate::x64::instr::{Alu, Arg, Condition, Instr, Mem, Shift};
use crate::x64::reg::Reg;

macro_rules! x64 {
    ($out:ident; $($code:tt)*) => { dynasm!($out; .arch x64; $($code)*) };
}

/// An instruction with the address `$mem` between the tokens `$before` and `$after`.
macro_rules! with_address {
    ($out:ident, $mem:expr; [$($before:tt)*] [$($after:tt)*]) => {{
        let mem: Mem = $mem;
        match mem.parts() {
            (Some(Reg(base)), None, _) => with_offset!($out, mem; [$($before)*] [Rq(base)] [$($after)*]),
            (Some(Reg(base)), Some(Reg(index)), 1) => with_offset!($out, mem; [$($before)*] [Rq(base) + Rq(index) * 1] [$($after)*]),
            (Some(Reg(base)), Some(Reg(index)), 4) => with_offset!($out, mem; [$($before)*] [Rq(base) + Rq(index) * 4] [$($after)*]),
            (Some(Reg(base)), Some(Reg(index)), 8) => with_offset!($out, mem; [$($before)*] [Rq(base) + Rq(index) * 8] [$($after)*]),
            _ => unreachable!("only `lea` takes {mem:?}"),
        }
    }};
}

macro_rules! with_offset {
    ($out:ident, $mem:ident; [$($before:tt)*] [$($registers:tt)*] [$($after:tt)*]) => {
        match i8::try_from($mem.offset) {
            Ok(offset) => x64!($out; $($before)* [BYTE $($registers)* + offset] $($after)*),
            Err(_) => x64!($out; $($before)* [DWORD $($registers)* + $mem.offset] $($after)*),
        }
    };
}

/// An instruction of the family of `add`.
macro_rules! arithmetic {
    ($out:ident, $name:ident, $a:expr, $b:expr) => {
        match ($a, $b) {
            (Arg::Reg(Reg(a)), Arg::Reg(Reg(b))) => x64!($out; $name Rq(a), Rq(b)),
            (Arg::Reg(Reg(a)), Arg::Mem(b)) => with_address!($out, b; [$name Rq(a), QWORD] []),
            (Arg::Reg(Reg(a)), Arg::Imm(b)) => x64!($out; $name Rq(a), DWORD b),
            (Arg::Mem(a), Arg::Reg(Reg(b))) => with_address!($out, a; [$name QWORD] [, Rq(b)]),
            (Arg::Mem(a), Arg::Imm(b)) => with_address!($out, a; [$name QWORD] [, DWORD b]),
            (a, b) => unreachable!("no instruction takes {a:?} and {b:?}"),
        }
    };
}

/// An instruction that has a name for each condition, in the order of [`Condition`].
macro_rules! by_condition {
    ($out:ident, $condition:expr; [$o:ident $no:ident $b:ident $ae:ident $e:ident $ne:ident $be:ident $a:ident $l:ident $ge:ident $le:ident $g:ident] $($operands:tt)*) => {
        match $condition {
            Condition::Overflow => x64!($out; $o $($operands)*),
            Condition::NoOverflow => x64!($out; $no $($operands)*),
            Condition::Below => x64!($out; $b $($operands)*),
            Condition::AboveOrEqual => x64!($out; $ae $($operands)*),
            Condition::Equal => x64!($out; $e $($operands)*),
            Condition::NotEqual => x64!($out; $ne $($operands)*),
            Condition::BelowOrEqual => x64!($out; $be $($operands)*),
            Condition::Above => x64!($out; $a $($operands)*),
            Condition::Less => x64!($out; $l $($operands)*),
            Condition::GreaterOrEqual => x64!($out; $ge $($operands)*),
            Condition::LessOrEqual => x64!($out; $le $($operands)*),
            Condition::Greater => x64!($out; $g $($operands)*),
        }
    };
}
pub(super) use {by_condition, x64};

/// Encodes an instruction that refers to no label, and gives true. For any other it does nothing.
// dynasm converts each register number with `into`, whatever its type.
#[allow(clippy::useless_conversion)]
pub fn encode_plain(out: &mut SimpleAssembler, instr: Instr) -> bool {
    match instr {
        Instr::Mov(Arg::Reg(Reg(a)), Arg::Reg(Reg(b))) => x64!(out; mov Rq(a), Rq(b)),
        Instr::Mov(Arg::Reg(Reg(a)), Arg::Mem(b)) => with_address!(out, b; [mov Rq(a), QWORD] []),
        Instr::Mov(Arg::Mem(a), Arg::Reg(Reg(b))) => with_address!(out, a; [mov QWORD] [, Rq(b)]),
        Instr::Mov(Arg::Mem(a), Arg::Imm(b)) => with_address!(out, a; [mov QWORD] [, DWORD b]),
        Instr::Mov(a, b) => unreachable!("no move takes {a:?} and {b:?}"),
        Instr::MovConstant(Reg(a), constant) => match (u32::try_from(constant), i32::try_from(constant)) {
            (Ok(unsigned), _) => x64!(out; mov Rd(a), DWORD unsigned as i32),
            (_, Ok(signed)) => x64!(out; mov Rq(a), DWORD signed),
            _ => x64!(out; mov Rq(a), QWORD constant),
        },
        Instr::Alu(Alu::Add, a, b) => arithmetic!(out, add, a, b),
        Instr::Alu(Alu::Sub, a, b) => arithmetic!(out, sub, a, b),
        Instr::Alu(Alu::And, a, b) => arithmetic!(out, and, a, b),
        Instr::Alu(Alu::Or, a, b) => arithmetic!(out, or, a, b),
        Instr::Alu(Alu::Xor, a, b) => arithmetic!(out, xor, a, b),
        Instr::Alu(Alu::Cmp, a, b) => arithmetic!(out, cmp, a, b),
        Instr::Lea(Reg(a), mem) => match mem.parts() {
            (None, Some(Reg(index)), 4) => x64!(out; lea Rq(a), [Rq(index) * 4 + mem.offset]),
            (None, Some(Reg(index)), 8) => x64!(out; lea Rq(a), [Rq(index) * 8 + mem.offset]),
            (Some(Reg(base)), Some(Reg(index)), 2) => {
                with_offset!(out, mem; [lea Rq(a),] [Rq(base) + Rq(index) * 2] [])
            }
            _ => with_address!(out, mem; [lea Rq(a),] []),
        },
        Instr::TestByte(Reg(a), mask) => x64!(out; test Rb(a), BYTE mask as i8),
        Instr::Shift(Shift::Right, Reg(a), count) => x64!(out; shr Rq(a), BYTE count as i8),
        Instr::Shift(Shift::SignedRight, Reg(a), count) => x64!(out; sar Rq(a), BYTE count as i8),
        Instr::Shift(Shift::Left, Reg(a), count) => x64!(out; shl Rq(a), BYTE count as i8),
        Instr::ShiftByCount(Shift::Right, Reg(a)) => x64!(out; shr Rq(a), cl),
        Instr::ShiftByCount(Shift::SignedRight, Reg(a)) => x64!(out; sar Rq(a), cl),
        Instr::ShiftByCount(Shift::Left, Reg(a)) => x64!(out; shl Rq(a), cl),
        Instr::TestBit(Reg(a), Reg(b)) => x64!(out; bt Rq(a), Rq(b)),
        Instr::SetBit(Reg(a), Reg(b)) => x64!(out; bts Rq(a), Rq(b)),
        Instr::TakeBit(Reg(a), bit) => x64!(out; btr Rq(a), BYTE bit as i8),
        Instr::Neg(Reg(a)) => x64!(out; neg Rq(a)),
        Instr::FlipSign(Reg(a)) => x64!(out; btc Rq(a), BYTE 63),
        Instr::Cmov(condition, Reg(a), Reg(b)) => by_condition!(out, condition;
            [cmovo cmovno cmovb cmovae cmove cmovne cmovbe cmova cmovl cmovge cmovle cmovg] Rq(a), Rq(b)),
        Instr::Imul(Reg(a), Arg::Reg(Reg(b))) => x64!(out; imul Rq(a), Rq(b)),
        Instr::Imul(Reg(a), Arg::Mem(b)) => with_address!(out, b; [imul Rq(a), QWORD] []),
        Instr::Imul(_, Arg::Imm(_)) => unreachable!("that is `ImulImm`"),
        Instr::ImulImm(Reg(a), Reg(b), factor) => match i8::try_from(factor) {
            Ok(factor) => x64!(out; imul Rq(a), Rq(b), BYTE factor),
            Err(_) => x64!(out; imul Rq(a), Rq(b), DWORD factor),
        },
        Instr::ImulWide(Reg(a)) => x64!(out; imul Rq(a)),
        Instr::Cqo => x64!(out; cqo),
        Instr::Idiv(Reg(a)) => x64!(out; idiv Rq(a)),
        Instr::Div32(Reg(a)) => x64!(out; div Rd(a)),
        Instr::LoadByte(Reg(a), b) => with_address!(out, b; [movzx Rd(a), BYTE] []),
        Instr::StoreByte(a, Reg(b)) => with_address!(out, a; [mov BYTE] [, Rb(b)]),
        Instr::StoreByteImm(a, byte) => with_address!(out, a; [mov BYTE] [, BYTE byte as i8]),
        Instr::LoadBlock(a) => with_address!(out, a; [movups xmm0,] []),
        Instr::StoreBlock(a) => with_address!(out, a; [movups] [, xmm0]),
        Instr::LoadOtherBlock(a) => with_address!(out, a; [movups xmm1,] []),
        Instr::CompareBlocks => x64!(out; pcmpeqb xmm0, xmm1),
        Instr::BlockMask(Reg(a)) => x64!(out; pmovmskb Rd(a), xmm0),
        Instr::LowestBit(Reg(a)) => x64!(out; bsf Rd(a), Rd(a)),
        Instr::Avx(avx) => super::vex::encode(&mut out.ops, avx),
        Instr::CallService(service) => x64!(out; call QWORD [r15 + service_offset(service)]),
        Instr::Ret => x64!(out; ret),
        Instr::Trap => x64!(out; ud2),
        Instr::Label(_)
        | Instr::Align(_)
        | Instr::LeaLabel(..)
        | Instr::Jump(_)
        | Instr::JumpIf(..)
        | Instr::Call(_) => return false,
    }
    true
}
