//! The registers, and what each is for.
//!
//! | Register | Use |
//! |---|---|
//! | `rdi rsi rdx rcx r8 r9 r10 rbx rbp r12` | arguments; any further ones go in words before the context |
//! | `rax` | a function's result |
//! | `r11` | scratch within one step, and the result of a service |
//! | `r14` | the next free byte of the nursery |
//! | `r15` | the runtime's context |
//!
//! All but the last three and `rsp` also hold variables. A function may change them all, so across its call every live
//! value is in the frame. So may most library functions; the other services change none. Arguments never go on the
//! stack, so a tail call is only a jump.

/// A register by its number in the encoding, or a placeholder until registers are allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reg(pub u8);

pub const RAX: Reg = Reg(0);
pub const RCX: Reg = Reg(1);
pub const RDX: Reg = Reg(2);
pub const RBX: Reg = Reg(3);
pub const RSP: Reg = Reg(4);
pub const RBP: Reg = Reg(5);
pub const RSI: Reg = Reg(6);
pub const RDI: Reg = Reg(7);
pub const SCRATCH: Reg = Reg(11);
pub const HEAP: Reg = Reg(14);
pub const CONTEXT: Reg = Reg(15);

pub const ARGUMENTS: [Reg; 10] = [RDI, RSI, RDX, RCX, Reg(8), Reg(9), Reg(10), RBX, RBP, Reg(12)];
/// In order of preference. Division takes `rax` and `rdx`, so those are last.
pub const ALLOCATABLE: [Reg; 12] = [RCX, RSI, RDI, RBX, Reg(8), Reg(9), Reg(10), RBP, Reg(12), Reg(13), RDX, RAX];

impl Reg {
    pub const COUNT: usize = 16;

    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn name(self) -> &'static str {
        ["rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"]
            [self.index()]
    }

    /// The name of its low 32 bits.
    pub fn dword_name(self) -> &'static str {
        [
            "eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d", "r13d",
            "r14d", "r15d",
        ][self.index()]
    }

    /// The name of its low 8 bits.
    pub fn byte_name(self) -> &'static str {
        [
            "al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b",
            "r15b",
        ][self.index()]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RegSet(pub u16);

impl RegSet {
    pub fn contains(self, reg: Reg) -> bool {
        self.0 >> reg.0 & 1 == 1
    }

    #[must_use]
    pub const fn with(self, reg: Reg) -> RegSet {
        RegSet(self.0 | 1 << reg.0)
    }

    pub fn members(mut self) -> impl Iterator<Item = Reg> + Clone {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| Reg(self.0.trailing_zeros() as u8));
            self.0 &= self.0.wrapping_sub(1);
            lowest
        })
    }

    pub fn set(&mut self, reg: Reg, member: bool) {
        self.0 = self.0 & !(1 << reg.0) | u16::from(member) << reg.0;
    }
}
