//! The x86-64 instructions that Sunbeam uses. Operands are 64 bits wide unless a name says otherwise.

use super::avx::Avx;
use super::reg::{CONTEXT, RAX, RSP, Reg};
use crate::ids::id;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::value::WORD;

id! { Label }

/// `[base + index * scale + offset]`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mem {
    /// Only an index with a scale of 4 or 8 can do without.
    pub base: Option<Reg>,
    pub index: Option<(Reg, Scale)>,
    pub offset: i32,
}

/// As an enum, it leaves room for the tag of an `Option`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scale {
    One = 1,
    Two = 2,
    Four = 4,
    Eight = 8,
}

impl Scale {
    fn of(factor: u8) -> Scale {
        debug_assert!(factor.is_power_of_two());
        [Scale::One, Scale::Two, Scale::Four, Scale::Eight][factor.trailing_zeros() as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arg {
    Reg(Reg),
    Mem(Mem),
    Imm(i32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instr {
    Label(Label),
    /// Pads to a multiple of this many bytes, with instructions that do nothing.
    Align(u8),

    /// Of two arguments, at most one is in memory, and the first is not an immediate.
    Mov(Arg, Arg),
    /// Unlike `xor`, this never changes the flags.
    MovConstant(Reg, i64),
    Alu(Alu, Arg, Arg),
    Lea(Reg, Mem),
    LeaLabel(Reg, Label, i8),
    /// `test` of the low byte.
    TestByte(Reg, u8),
    Shift(Shift, Reg, u8),
    /// By `cl`.
    ShiftByCount(Shift, Reg),
    /// `bt`: the carry flag gets the bit of the first that the second counts to, modulo 64.
    TestBit(Reg, Reg),
    /// `bts`, likewise.
    SetBit(Reg, Reg),
    /// `btr`: moves a bit to the carry flag, and leaves 0 in its place.
    TakeBit(Reg, u8),
    Neg(Reg),
    /// `btc reg, 63`
    FlipSign(Reg),
    Cmov(Condition, Reg, Reg),

    /// The second argument is not an immediate.
    Imul(Reg, Arg),
    ImulImm(Reg, Reg, i32),
    /// `rdx:rax = rax * reg`, signed.
    ImulWide(Reg),
    Cqo,
    Idiv(Reg),
    /// Unsigned, of `edx:eax` by the low 32 bits.
    Div32(Reg),

    LoadByte(Reg, Mem),
    StoreByte(Mem, Reg),
    StoreByteImm(Mem, u8),
    /// Sixteen bytes, by way of `xmm0`.
    LoadBlock(Mem),
    StoreBlock(Mem),
    /// Sixteen bytes into `xmm1`.
    LoadOtherBlock(Mem),
    /// `pcmpeqb xmm0, xmm1`
    CompareBlocks,
    /// `pmovmskb`: the top bit of each byte of `xmm0`.
    BlockMask(Reg),
    /// `bsf` of a register that is not 0, into itself.
    LowestBit(Reg),
    Avx(Avx),

    Jump(Label),
    JumpIf(Condition, Label),
    Call(Label),
    CallService(Service),
    Ret,
    /// `ud2`
    Trap,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alu {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Cmp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shift {
    Left,
    Right,
    SignedRight,
}

impl Shift {
    pub fn mnemonic(self) -> &'static str {
        ["shl", "shr", "sar"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    Overflow,
    NoOverflow,
    Below,
    AboveOrEqual,
    Equal,
    NotEqual,
    BelowOrEqual,
    Above,
    Less,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
}

impl Condition {
    /// Each is beside its negation.
    pub const ALL: [Condition; 12] = {
        use Condition::*;
        [
            Overflow,
            NoOverflow,
            Below,
            AboveOrEqual,
            Equal,
            NotEqual,
            BelowOrEqual,
            Above,
            Less,
            GreaterOrEqual,
            LessOrEqual,
            Greater,
        ]
    };

    pub fn negated(self) -> Condition {
        Condition::ALL[self as usize ^ 1]
    }

    /// The same condition, after a `cmp` with its arguments the other way round.
    pub fn swapped(self) -> Condition {
        use Condition::*;
        match self {
            Below => Above,
            Above => Below,
            AboveOrEqual => BelowOrEqual,
            BelowOrEqual => AboveOrEqual,
            Less => Greater,
            Greater => Less,
            GreaterOrEqual => LessOrEqual,
            LessOrEqual => GreaterOrEqual,
            Overflow | NoOverflow | Equal | NotEqual => self,
        }
    }

    pub fn suffix(self) -> &'static str {
        ["o", "no", "b", "ae", "e", "ne", "be", "a", "l", "ge", "le", "g"][self as usize]
    }
}

impl Mem {
    pub fn at(base: Reg, offset: i32) -> Mem {
        Mem { base: Some(base), index: None, offset }
    }

    pub fn indexed(base: Reg, index: Reg, scale: u8, offset: i32) -> Mem {
        Mem { base: Some(base), index: Some((index, Scale::of(scale))), offset }
    }

    pub fn scaled(index: Reg, scale: u8, offset: i32) -> Mem {
        Mem { base: None, index: Some((index, Scale::of(scale))), offset }
    }

    /// The base, the index, and what that is multiplied by.
    pub fn parts(self) -> (Option<Reg>, Option<Reg>, u8) {
        (self.base, self.index.map(|(index, _)| index), self.index.map_or(1, |(_, scale)| scale as u8))
    }

    #[inline]
    pub fn map_regs(self, map: impl Fn(Reg) -> Reg) -> Mem {
        Mem { base: self.base.map(&map), index: self.index.map(|(index, scale)| (map(index), scale)), ..self }
    }

    pub fn in_context(offset: i32) -> Mem {
        Mem::at(CONTEXT, offset)
    }

    pub fn slot(slot: u32) -> Mem {
        Mem::at(RSP, (slot as usize * WORD) as i32)
    }
}

impl From<Reg> for Arg {
    fn from(reg: Reg) -> Arg {
        Arg::Reg(reg)
    }
}

impl From<Mem> for Arg {
    fn from(mem: Mem) -> Arg {
        Arg::Mem(mem)
    }
}

impl From<i32> for Arg {
    fn from(immediate: i32) -> Arg {
        Arg::Imm(immediate)
    }
}

impl Instr {
    pub fn mov(to: impl Into<Arg>, from: impl Into<Arg>) -> Instr {
        match (to.into(), from.into()) {
            (Arg::Reg(to), Arg::Imm(constant)) => Instr::MovConstant(to, constant.into()),
            (to, from) => Instr::Mov(to, from),
        }
    }

    pub fn add(a: impl Into<Arg>, b: impl Into<Arg>) -> Instr {
        Instr::Alu(Alu::Add, a.into(), b.into())
    }

    pub fn sub(a: impl Into<Arg>, b: impl Into<Arg>) -> Instr {
        Instr::Alu(Alu::Sub, a.into(), b.into())
    }

    pub fn and(a: impl Into<Arg>, b: impl Into<Arg>) -> Instr {
        Instr::Alu(Alu::And, a.into(), b.into())
    }

    pub fn cmp(a: impl Into<Arg>, b: impl Into<Arg>) -> Instr {
        Instr::Alu(Alu::Cmp, a.into(), b.into())
    }

    /// The `add` or `sub` that does what a `lea` does, but for the flags.
    pub fn as_addition(self) -> Option<Instr> {
        let Instr::Lea(to, Mem { base: Some(base), index, offset }) = self else { return None };
        match (index, offset) {
            (None, ..0) if base == to => Some(Instr::sub(to, offset.checked_neg()?)),
            (None, _) if base == to => Some(Instr::add(to, offset)),
            (Some((index, Scale::One)), 0) if base == to => Some(Instr::add(to, index)),
            (Some((index, Scale::One)), 0) if index == to => Some(Instr::add(to, base)),
            _ => None,
        }
    }

    /// False for a label or padding.
    pub fn does_something(self) -> bool {
        !matches!(self, Instr::Label(_) | Instr::Align(_))
    }

    /// The register that gets the instruction's result, if it has just one.
    pub fn destination(self) -> Option<Reg> {
        use Instr::*;
        match self {
            Alu(self::Alu::Cmp, ..) => None,
            Mov(Arg::Reg(to), _) | Alu(_, Arg::Reg(to), _) | MovConstant(to, _) | Lea(to, _) | LeaLabel(to, ..) => {
                Some(to)
            }
            Shift(_, to, _)
            | ShiftByCount(_, to)
            | SetBit(to, _)
            | TakeBit(to, _)
            | Neg(to)
            | FlipSign(to)
            | Cmov(_, to, _)
            | Imul(to, _)
            | ImulImm(to, ..)
            | BlockMask(to)
            | LowestBit(to)
            | LoadByte(to, _) => Some(to),
            Avx(avx) => avx.destination(),
            Call(_) => Some(RAX),
            CallService(service) if !service.keeps_registers() => Some(RAX),
            Mov(..) | Alu(..) | TestByte(..) | StoreByte(..) | StoreByteImm(..) | LoadBlock(_) | StoreBlock(_) => None,
            ImulWide(_) | Cqo | Idiv(_) | Div32(_) | LoadOtherBlock(_) | CompareBlocks | TestBit(..) => None,
            Label(_) | Align(_) | Jump(_) | JumpIf(..) | CallService(_) | Ret | Trap => None,
        }
    }

    /// The address that the instruction names, if any.
    pub fn address(self) -> Option<Mem> {
        use Instr::*;
        match self {
            Mov(Arg::Mem(mem), _) | Mov(_, Arg::Mem(mem)) | Alu(_, Arg::Mem(mem), _) | Alu(_, _, Arg::Mem(mem)) => {
                Some(mem)
            }
            Imul(_, Arg::Mem(mem)) | Lea(_, mem) | LoadByte(_, mem) | StoreByte(mem, _) | StoreByteImm(mem, _) => {
                Some(mem)
            }
            LoadBlock(mem) | StoreBlock(mem) | LoadOtherBlock(mem) => Some(mem),
            Avx(avx) => avx.address(),
            _ => None,
        }
    }

    /// The instruction with each register replaced. Only one that stands as an [`Arg`] may be replaced by memory.
    #[inline]
    pub fn map_regs(self, map: impl Fn(Reg) -> Arg) -> Instr {
        let reg = |reg: Reg| match map(reg) {
            Arg::Reg(reg) => reg,
            other => unreachable!("{self:?} needs a register, not {other:?}"),
        };
        let mem = |mem: Mem| mem.map_regs(reg);
        let arg = |arg: Arg| match arg {
            Arg::Reg(reg) => map(reg),
            Arg::Mem(address) => Arg::Mem(mem(address)),
            Arg::Imm(_) => arg,
        };
        use Instr::*;
        match self {
            Mov(a, b) => Mov(arg(a), arg(b)),
            MovConstant(a, constant) => MovConstant(reg(a), constant),
            Alu(op, a, b) => Alu(op, arg(a), arg(b)),
            Lea(a, b) => Lea(reg(a), mem(b)),
            LeaLabel(a, label, offset) => LeaLabel(reg(a), label, offset),
            TestByte(a, mask) => TestByte(reg(a), mask),
            Shift(op, a, count) => Shift(op, reg(a), count),
            ShiftByCount(op, a) => ShiftByCount(op, reg(a)),
            TestBit(a, b) => TestBit(reg(a), reg(b)),
            SetBit(a, b) => SetBit(reg(a), reg(b)),
            TakeBit(a, bit) => TakeBit(reg(a), bit),
            Neg(a) => Neg(reg(a)),
            FlipSign(a) => FlipSign(reg(a)),
            Cmov(condition, a, b) => Cmov(condition, reg(a), reg(b)),
            Imul(a, b) => Imul(reg(a), arg(b)),
            ImulImm(a, b, factor) => ImulImm(reg(a), reg(b), factor),
            ImulWide(a) => ImulWide(reg(a)),
            Idiv(a) => Idiv(reg(a)),
            Div32(a) => Div32(reg(a)),
            LoadByte(a, b) => LoadByte(reg(a), mem(b)),
            StoreByte(a, b) => StoreByte(mem(a), reg(b)),
            StoreByteImm(a, byte) => StoreByteImm(mem(a), byte),
            LoadBlock(a) => LoadBlock(mem(a)),
            StoreBlock(a) => StoreBlock(mem(a)),
            LoadOtherBlock(a) => LoadOtherBlock(mem(a)),
            BlockMask(a) => BlockMask(reg(a)),
            LowestBit(a) => LowestBit(reg(a)),
            Avx(avx) => Avx(avx.map(reg, |ymm| ymm)),
            CompareBlocks | Label(_) | Align(_) | Cqo | Jump(_) | JumpIf(..) | Call(_) | CallService(_) | Ret
            | Trap => self,
        }
    }
}
