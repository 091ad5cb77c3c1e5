//! One instruction in NASM's syntax.

use std::fmt::{self, Display};

use super::names::Names;
use crate::runtime::context::{HEAP_LIMIT, NURSERY_START, OPERAND_COUNT, operand_offset};
use crate::x64::instr::{Alu, Arg, Instr, Mem, Shift};
use crate::x64::reg::CONTEXT;

pub struct Nasm<'a> {
    pub instr: Instr,
    /// Each jump says how far it reaches. Left to find that out, nasm takes quadratic time.
    pub short: bool,
    pub names: &'a Names<'a>,
}

impl Display for Nasm<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, reach) = (self.names, if self.short { "short" } else { "near" });
        let (address, arg) = (|mem: Mem| Address(mem, names), |arg: Arg| Argument(arg, names));
        // Without a register, nothing else says how wide the operation is.
        let width = |a: Arg, b: Arg| if matches!((a, b), (Arg::Mem(_), Arg::Imm(_))) { "qword " } else { "" };
        match self.instr {
            Instr::Label(label) => write!(out, "{}:", names.label(label)),
            Instr::Align(bytes) => write!(out, "align {bytes}"),
            Instr::Mov(a, b) => write!(out, "mov {}{}, {}", width(a, b), arg(a), arg(b)),
            Instr::MovConstant(a, constant) => match (u32::try_from(constant), i32::try_from(constant)) {
                (Ok(_), _) => write!(out, "mov {}, {constant}", a.dword_name()),
                (_, Ok(_)) => write!(out, "mov {}, {constant}", a.name()),
                _ => write!(out, "mov {}, {constant:#x}", a.name()),
            },
            Instr::Alu(op, a, b) => {
                let name = match op {
                    Alu::Add => "add",
                    Alu::Sub => "sub",
                    Alu::And => "and",
                    Alu::Or => "or",
                    Alu::Cmp => "cmp",
                };
                write!(out, "{name} {}{}, {}", width(a, b), arg(a), arg(b))
            }
            Instr::Lea(a, b) => write!(out, "lea {}, {}", a.name(), address(b)),
            Instr::LeaLabel(a, label, offset) => {
                write!(out, "lea {}, [rel {} + {offset}]", a.name(), names.label(label))
            }
            Instr::TestByte(a, mask) => write!(out, "test {}, {mask}", a.byte_name()),
            Instr::Shift(Shift::Right, a, count) => write!(out, "shr {}, {count}", a.name()),
            Instr::Shift(Shift::SignedRight, a, count) => write!(out, "sar {}, {count}", a.name()),
            Instr::Neg(a) => write!(out, "neg {}", a.name()),
            Instr::FlipSign(a) => write!(out, "btc {}, 63", a.name()),
            Instr::Cmov(condition, a, b) => write!(out, "cmov{} {}, {}", condition.suffix(), a.name(), b.name()),
            Instr::Imul(a, b) => write!(out, "imul {}, {}", a.name(), arg(b)),
            Instr::ImulImm(a, b, factor) => write!(out, "imul {}, {}, {factor}", a.name(), b.name()),
            Instr::ImulWide(a) => write!(out, "imul {}", a.name()),
            Instr::Cqo => write!(out, "cqo"),
            Instr::Idiv(a) => write!(out, "idiv {}", a.name()),
            Instr::Div32(a) => write!(out, "div {}", a.dword_name()),
            Instr::LoadByte(a, b) => write!(out, "movzx {}, byte {}", a.dword_name(), address(b)),
            Instr::StoreByte(a, b) => write!(out, "mov {}, {}", address(a), b.byte_name()),
            Instr::StoreByteImm(a, byte) => write!(out, "mov byte {}, {byte}", address(a)),
            Instr::LoadBlock(a) => write!(out, "movups xmm0, {}", address(a)),
            Instr::StoreBlock(a) => write!(out, "movups {}, xmm0", address(a)),
            Instr::Jump(label) => write!(out, "jmp {reach} {}", names.label(label)),
            Instr::JumpIf(condition, label) => write!(out, "j{} {reach} {}", condition.suffix(), names.label(label)),
            Instr::Call(label) => write!(out, "call {}", names.label(label)),
            Instr::CallService(service) => write!(out, "call [r15 + {}]", super::names::service(service)),
            Instr::Ret => write!(out, "ret"),
            Instr::Trap => write!(out, "ud2"),
        }
    }
}

struct Argument<'a>(Arg, &'a Names<'a>);

impl Display for Argument<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Arg::Reg(reg) => out.write_str(reg.name()),
            Arg::Mem(mem) => Address(mem, self.1).fmt(out),
            Arg::Imm(constant) => constant.fmt(out),
        }
    }
}

struct Address<'a>(Mem, &'a Names<'a>);

impl Display for Address<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Mem { base, index, scale, offset } = self.0;
        if let Some(name) = context_word(self.0).or_else(|| self.1.global_at(self.0)) {
            return write!(out, "[r15 + {name}]");
        }
        write!(out, "[{}", base.map_or("", |base| base.name()))?;
        if let Some(index) = index {
            write!(out, "{}{}", if base.is_some() { " + " } else { "" }, index.name())?;
        }
        if scale > 1 {
            write!(out, "*{scale}")?;
        }
        match offset {
            0 => write!(out, "]"),
            _ => write!(out, " {} {}]", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs()),
        }
    }
}

/// The name of a word of the runtime's context.
pub fn context_word(mem: Mem) -> Option<String> {
    match (mem.base, mem.offset) {
        (Some(CONTEXT), HEAP_LIMIT) => Some("HEAP_LIMIT".into()),
        (Some(CONTEXT), NURSERY_START) => Some("NURSERY_START".into()),
        (Some(CONTEXT), offset) => {
            (0..OPERAND_COUNT).find(|&index| operand_offset(index) == offset).map(|index| format!("OPERAND_{index}"))
        }
        _ => None,
    }
}
