//! One instruction in NASM's syntax.

use std::fmt::{self, Display};

use super::names::{self, Names};
use crate::x64::avx::{Avx, Ymm};
use crate::x64::instr::{Alu, Arg, Instr, Mem};
use crate::x64::reg::Reg;

pub struct Nasm<'a> {
    pub instr: Instr,
    /// Each jump says how far it reaches. Left to find that out, nasm takes quadratic time.
    pub short: bool,
    pub names: &'a Names,
}

impl Display for Nasm<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, reach) = (self.names, if self.short { "short" } else { "near" });
        let (address, arg) = (|mem: Mem| Address(mem, names), |arg: Arg| Argument(arg, names));
        let [qword, dword, byte] =
            [Reg::name, Reg::dword_name, Reg::byte_name].map(|real| move |reg: Reg| names.register(reg, real));
        // Without a register, nothing else says how wide the operation is.
        let width = |a: Arg, b: Arg| if matches!((a, b), (Arg::Mem(_), Arg::Imm(_))) { "qword " } else { "" };
        match self.instr {
            Instr::Label(label) => write!(out, "{}:", names.label(label)),
            Instr::Align(bytes) => write!(out, "align {bytes}"),
            Instr::Mov(a, b) => write!(out, "mov {}{}, {}", width(a, b), arg(a), arg(b)),
            Instr::MovConstant(a, constant) => match (u32::try_from(constant), i32::try_from(constant)) {
                (Ok(_), _) => write!(out, "mov {}, {constant}", dword(a)),
                (_, Ok(_)) => write!(out, "mov {}, {constant}", qword(a)),
                _ => write!(out, "mov {}, {constant:#x}", qword(a)),
            },
            Instr::Alu(op, a, b) => {
                let name = match op {
                    Alu::Add => "add",
                    Alu::Sub => "sub",
                    Alu::And => "and",
                    Alu::Or => "or",
                    Alu::Xor => "xor",
                    Alu::Cmp => "cmp",
                };
                write!(out, "{name} {}{}, {}", width(a, b), arg(a), arg(b))
            }
            Instr::Lea(a, b) => write!(out, "lea {}, {}", qword(a), address(b)),
            Instr::LeaLabel(a, label, offset) => {
                write!(out, "lea {}, [rel {} + {offset}]", qword(a), names.label(label))
            }
            Instr::TestByte(a, mask) => write!(out, "test {}, {mask}", byte(a)),
            Instr::Shift(op, a, count) => write!(out, "{} {}, {count}", op.mnemonic(), qword(a)),
            Instr::ShiftByCount(op, a) => write!(out, "{} {}, cl", op.mnemonic(), qword(a)),
            Instr::TestBit(a, b) => write!(out, "bt {}, {}", qword(a), qword(b)),
            Instr::SetBit(a, b) => write!(out, "bts {}, {}", qword(a), qword(b)),
            Instr::TakeBit(a, bit) => write!(out, "btr {}, {bit}", qword(a)),
            Instr::Neg(a) => write!(out, "neg {}", qword(a)),
            Instr::FlipSign(a) => write!(out, "btc {}, 63", qword(a)),
            Instr::Cmov(condition, a, b) => write!(out, "cmov{} {}, {}", condition.suffix(), qword(a), qword(b)),
            Instr::Imul(a, b) => write!(out, "imul {}, {}", qword(a), arg(b)),
            Instr::ImulImm(a, b, factor) => write!(out, "imul {}, {}, {factor}", qword(a), qword(b)),
            Instr::ImulWide(a) => write!(out, "imul {}", qword(a)),
            Instr::Cqo => write!(out, "cqo"),
            Instr::Idiv(a) => write!(out, "idiv {}", qword(a)),
            Instr::Div32(a) => write!(out, "div {}", dword(a)),
            Instr::LoadByte(a, b) => write!(out, "movzx {}, byte {}", dword(a), address(b)),
            Instr::StoreByte(a, b) => write!(out, "mov {}, {}", address(a), byte(b)),
            Instr::StoreByteImm(a, constant) => write!(out, "mov byte {}, {constant}", address(a)),
            Instr::LoadBlock(a) => write!(out, "movups xmm0, {}", address(a)),
            Instr::LoadOtherBlock(a) => write!(out, "movups xmm1, {}", address(a)),
            Instr::CompareBlocks => write!(out, "pcmpeqb xmm0, xmm1"),
            Instr::BlockMask(a) => write!(out, "pmovmskb {}, xmm0", dword(a)),
            Instr::LowestBit(a) => write!(out, "bsf {0}, {0}", dword(a)),
            Instr::StoreBlock(a) => write!(out, "movups {}, xmm0", address(a)),
            Instr::Avx(avx) => write_avx(out, avx, names),
            Instr::Jump(label) => write!(out, "jmp {reach} {}", names.label(label)),
            Instr::JumpIf(condition, label) => write!(out, "j{} {reach} {}", condition.suffix(), names.label(label)),
            Instr::Call(label) => write!(out, "call {}", names.label(label)),
            Instr::CallService(service) => write!(out, "call [r15 + {}]", names::service(service).name),
            Instr::Ret => write!(out, "ret"),
            Instr::Trap => write!(out, "ud2"),
        }
    }
}

fn write_avx(out: &mut fmt::Formatter<'_>, instr: Avx, names: &Names) -> fmt::Result {
    let address = |mem: Mem| Address(mem, names);
    match instr {
        Avx::Binary(op, Ymm(to), Ymm(a), Ymm(b)) => write!(out, "{} ymm{to}, ymm{a}, ymm{b}", op.mnemonic()),
        Avx::BinaryWithMemory(op, Ymm(to), Ymm(a), b) => {
            write!(out, "{} ymm{to}, ymm{a}, {}", op.mnemonic(), address(b))
        }
        Avx::Shift(op, Ymm(to), Ymm(a), count) => write!(out, "{} ymm{to}, ymm{a}, {count}", op.mnemonic()),
        Avx::Splice(op, Ymm(to), Ymm(a), Ymm(b), how) => {
            write!(out, "{} ymm{to}, ymm{a}, ymm{b}, {how}", op.mnemonic())
        }
        Avx::Blend(Ymm(to), Ymm(a), Ymm(b), Ymm(mask)) => write!(out, "vpblendvb ymm{to}, ymm{a}, ymm{b}, ymm{mask}"),
        Avx::Permute(Ymm(to), Ymm(a), order) => write!(out, "vpermq ymm{to}, ymm{a}, {order:#04x}"),
        Avx::Copy(Ymm(to), Ymm(a)) => write!(out, "vmovdqa ymm{to}, ymm{a}"),
        Avx::Load(Ymm(to), a) => write!(out, "vmovdqu ymm{to}, {}", address(a)),
        Avx::Widen(op, Ymm(to), a) => write!(out, "{} ymm{to}, {}", op.mnemonic(), address(a)),
        Avx::Store(to, Ymm(a), 4) => write!(out, "vmovd {}, xmm{a}", address(to)),
        Avx::Store(to, Ymm(a), 8) => write!(out, "vmovq {}, xmm{a}", address(to)),
        Avx::Store(to, Ymm(a), 16) => write!(out, "vmovdqu {}, xmm{a}", address(to)),
        Avx::Store(to, Ymm(a), _) => write!(out, "vmovdqu {}, ymm{a}", address(to)),
        Avx::FromWord(Ymm(to), a) => write!(out, "vmovq xmm{to}, {}", names.register(a, Reg::name)),
        Avx::ToWord(to, Ymm(a)) => write!(out, "vmovq {}, xmm{a}", names.register(to, Reg::name)),
        Avx::Broadcast(op, Ymm(to), Ymm(a)) => write!(out, "{} ymm{to}, xmm{a}", op.mnemonic()),
        Avx::Test(Ymm(a), Ymm(b)) => write!(out, "vptest ymm{a}, ymm{b}"),
        Avx::Signs(to, Ymm(a)) => write!(out, "vpmovmskb {}, ymm{a}", names.register(to, Reg::dword_name)),
        Avx::Leave => write!(out, "vzeroupper"),
    }
}

struct Argument<'a>(Arg, &'a Names);

impl Display for Argument<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Arg::Reg(reg) => out.write_str(self.1.register(reg, Reg::name)),
            Arg::Mem(mem) => Address(mem, self.1).fmt(out),
            Arg::Imm(constant) => constant.fmt(out),
        }
    }
}

struct Address<'a>(Mem, &'a Names);

impl Display for Address<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((base, index, scale), offset) = (self.0.parts(), self.0.offset);
        if let Some(word) = self.1.context_word(self.0) {
            return write!(out, "[r15 + {}]", word.name);
        }
        write!(out, "[{}", base.map_or("", |base| self.1.register(base, Reg::name)))?;
        if let Some(index) = index {
            write!(out, "{}{}", if base.is_some() { " + " } else { "" }, self.1.register(index, Reg::name))?;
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
