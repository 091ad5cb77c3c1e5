//! The AVX2 instructions that vector loops use. Their registers are chosen during selection, and hold nothing between
//! steps, so the register allocator does not know of them.

use super::instr::Mem;
use super::reg::Reg;

/// A vector register by its number, or a placeholder for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ymm(pub u16);

impl Ymm {
    pub const COUNT: u16 = 16;
}

/// The destination comes first, as in the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Avx {
    Binary(Binary, Ymm, Ymm, Ymm),
    BinaryWithMemory(Binary, Ymm, Ymm, Mem),
    Shift(LaneShift, Ymm, Ymm, u8),
    /// Makes a vector from parts of two, as the constant says.
    Splice(Splice, Ymm, Ymm, Ymm, u8),
    /// `vpblendvb`: the third where the fourth is set, and the second elsewhere.
    Blend(Ymm, Ymm, Ymm, Ymm),
    /// `vpermq`: two bits of the constant choose each quarter.
    Permute(Ymm, Ymm, u8),
    Copy(Ymm, Ymm),
    Load(Ymm, Mem),
    /// Loads bytes into wider lanes.
    Widen(Widen, Ymm, Mem),
    /// The low 4, 8, 16 or 32 bytes.
    Store(Mem, Ymm, u8),
    /// `vmovq`, to and from the lowest 64 bits.
    FromWord(Ymm, Reg),
    ToWord(Reg, Ymm),
    /// Copies the lowest lane to all.
    Broadcast(Broadcast, Ymm, Ymm),
    /// `vptest`: sets the zero flag unless the two have a bit in common.
    Test(Ymm, Ymm),
    /// `vpmovmskb`: the top bit of each byte.
    Signs(Reg, Ymm),
    /// `vzeroupper`, without which the older vector instructions that follow would be slow.
    Leave,
}

/// Declares instructions of one shape. An opcode's high byte is its table, and its low byte its place there.
macro_rules! family {
    ($($(#[$doc:meta])* $family:ident { $($name:ident = $opcode:literal),* $(,)? })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum $family { $($name),* }

        impl $family {
            #[cfg(test)]
            pub const ALL: &[$family] = &[$($family::$name),*];

            pub fn opcode(self) -> u16 {
                match self { $($family::$name => $opcode),* }
            }

            pub fn mnemonic(self) -> String {
                format!("{self:?}").to_lowercase()
            }
        }
    )*};
}

family! {
    Binary {
        Vpaddb = 0x1fc, Vpaddw = 0x1fd, Vpaddd = 0x1fe, Vpaddq = 0x1d4,
        Vpsubb = 0x1f8, Vpsubw = 0x1f9, Vpsubd = 0x1fa, Vpsubq = 0x1fb,
        Vpand = 0x1db, Vpandn = 0x1df, Vpor = 0x1eb, Vpxor = 0x1ef,
        Vpcmpeqb = 0x174, Vpcmpeqw = 0x175, Vpcmpeqd = 0x176, Vpcmpeqq = 0x229,
        Vpcmpgtb = 0x164, Vpcmpgtw = 0x165, Vpcmpgtd = 0x166, Vpcmpgtq = 0x237,
        Vpminub = 0x1da, Vpminuw = 0x23a, Vpminud = 0x23b,
        Vpmaxub = 0x1de, Vpmaxuw = 0x23e, Vpmaxud = 0x23f,
        Vpmullw = 0x1d5, Vpmulld = 0x240, Vpmuldq = 0x228, Vpmulhuw = 0x1e4, Vpsadbw = 0x1f6,
        Vpshufb = 0x200, Vpackuswb = 0x167, Vpackusdw = 0x22b, Vpunpcklqdq = 0x16c,
    }
    LaneShift { Vpsllw = 0x171, Vpslld = 0x172, Vpsllq = 0x173, Vpsrlw = 0x171, Vpsrld = 0x172, Vpsrlq = 0x173 }
    Splice { Vpalignr = 0x30f, Vperm2i128 = 0x346 }
    Widen { Vpmovzxbw = 0x230, Vpmovzxbd = 0x231, Vpmovzxbq = 0x232 }
    Broadcast { Vpbroadcastb = 0x278, Vpbroadcastw = 0x279, Vpbroadcastd = 0x258, Vpbroadcastq = 0x259 }
}

impl Avx {
    /// The general register that it writes.
    pub fn destination(self) -> Option<Reg> {
        if let Avx::ToWord(to, _) | Avx::Signs(to, _) = self { Some(to) } else { None }
    }

    pub fn address(self) -> Option<Mem> {
        match self {
            Avx::BinaryWithMemory(.., mem) | Avx::Load(_, mem) | Avx::Widen(.., mem) | Avx::Store(mem, ..) => Some(mem),
            _ => None,
        }
    }

    /// The instruction with each general register and each vector register replaced.
    pub fn map(self, reg: impl Fn(Reg) -> Reg, mut ymm: impl FnMut(Ymm) -> Ymm) -> Avx {
        use Avx::*;
        let mem = |mem: Mem| mem.map_regs(&reg);
        match self {
            Binary(op, to, a, b) => Binary(op, ymm(to), ymm(a), ymm(b)),
            BinaryWithMemory(op, to, a, b) => BinaryWithMemory(op, ymm(to), ymm(a), mem(b)),
            Shift(op, to, a, count) => Shift(op, ymm(to), ymm(a), count),
            Splice(op, to, a, b, how) => Splice(op, ymm(to), ymm(a), ymm(b), how),
            Blend(to, a, b, mask) => Blend(ymm(to), ymm(a), ymm(b), ymm(mask)),
            Permute(to, a, order) => Permute(ymm(to), ymm(a), order),
            Copy(to, a) => Copy(ymm(to), ymm(a)),
            Load(to, a) => Load(ymm(to), mem(a)),
            Widen(op, to, a) => Widen(op, ymm(to), mem(a)),
            Store(to, a, bytes) => Store(mem(to), ymm(a), bytes),
            FromWord(to, a) => FromWord(ymm(to), reg(a)),
            ToWord(to, a) => ToWord(reg(to), ymm(a)),
            Broadcast(op, to, a) => Broadcast(op, ymm(to), ymm(a)),
            Test(a, b) => Test(ymm(a), ymm(b)),
            Signs(to, a) => Signs(reg(to), ymm(a)),
            Leave => Leave,
        }
    }
}
