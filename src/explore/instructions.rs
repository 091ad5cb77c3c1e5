//! What each instruction does, in a few words.

use super::tips::Tip;
use crate::runtime::abi::service::Service;
use crate::x64::assembly::{Line, Note};
use crate::x64::avx::{Avx, Binary};
use crate::x64::instr::{Alu, Arg, Condition, Instr, Shift};

/// `code` is the instruction as it is printed, so the tip can call its operands what the reader sees.
pub fn explain(line: &Line, code: &str) -> Tip {
    let operands = code.split_once(' ').map_or("", |(_, operands)| operands);
    let mut operands = operands.split(", ").map(|operand| format!("`{}`", without_keyword(operand)));
    let [a, b, c] = std::array::from_fn(|_| operands.next().unwrap_or_default());
    Tip::from(match line.instr {
        Instr::Mov(Arg::Mem(_), _) => format!("Stores {b} in memory, at {a}."),
        Instr::Mov(_, Arg::Mem(_)) => format!("Loads the word at {b} into {a}."),
        Instr::Mov(..) | Instr::MovConstant(..) => format!("Sets {a} to {b}."),
        Instr::Alu(Alu::Add, ..) => format!("Adds {b} to {a}."),
        Instr::Alu(Alu::Sub, ..) => format!("Subtracts {b} from {a}."),
        Instr::Alu(Alu::And, ..) => format!("Keeps only the bits of {a} that are set in {b}."),
        Instr::Alu(Alu::Or, ..) => format!("Sets the bits of {a} that are set in {b}."),
        Instr::Alu(Alu::Xor, ..) => format!("Flips the bits of {a} that are set in {b}."),
        Instr::Alu(Alu::Cmp, ..) => format!("Compares {a} with {b}, for the jump or move that follows."),
        Instr::Lea(..) => format!("Works out the sum {b} and puts it in {a}. It reads no memory."),
        Instr::LeaLabel(..) => format!("Puts the address of a literal in {a}."),
        Instr::TestByte(..) => format!("Tests bits of {a}. It counts as equal if those of the mask {b} are all 0."),
        Instr::Shift(Shift::Right, ..) | Instr::ShiftByCount(Shift::Right, _) => {
            format!("Shifts {a} right by {b}, and fills in zeros.")
        }
        Instr::Shift(Shift::Left, ..) | Instr::ShiftByCount(Shift::Left, _) => format!("Shifts {a} left by {b}."),
        Instr::TestBit(..) => format!("Looks at the bit of {a} that {b} counts to. If it is 1, that counts as below."),
        Instr::SetBit(..) => format!("Sets the bit of {a} that {b} counts to."),
        Instr::TakeBit(..) => format!("Clears bit {b} of {a}. If it was 1, that counts as below."),
        Instr::Shift(Shift::SignedRight, ..) | Instr::ShiftByCount(Shift::SignedRight, _) => {
            format!("Shifts {a} right by {b}, and keeps its sign.")
        }
        Instr::Neg(_) => format!("Negates {a}."),
        Instr::FlipSign(_) => format!("Flips the top bit of {a}, which swaps true and false."),
        Instr::Cmov(condition, ..) => format!("Sets {a} to {b} if {}. It takes no branch.", when(condition)),
        Instr::Imul(..) => format!("Multiplies {a} by {b}."),
        Instr::ImulImm(..) => format!("Sets {a} to {b} times {c}."),
        Instr::ImulWide(_) => format!("Multiplies `rax` by {a}. The high half of the product goes to `rdx`."),
        Instr::Cqo => "Fills `rdx` with the sign of `rax`, ready for a division.".into(),
        Instr::Idiv(_) => format!("Divides `rdx:rax` by {a}. The quotient goes to `rax`, and the remainder to `rdx`."),
        Instr::Div32(_) => format!("Divides `edx:eax` by {a}. For small operands this is faster than `idiv`."),
        Instr::LoadByte(..) => format!("Loads the byte at {b} into {a}, and clears the rest of the register."),
        Instr::StoreByte(..) | Instr::StoreByteImm(..) => format!("Stores the byte {b} at {a}."),
        Instr::LoadBlock(_) | Instr::LoadOtherBlock(_) => format!("Loads the 16 bytes at {b} into {a}."),
        Instr::CompareBlocks => format!("Compares 16 pairs of bytes. Those of {a} that are equal become all ones."),
        Instr::BlockMask(_) => format!("Gathers the top bit of each byte of {b} in {a}."),
        Instr::LowestBit(_) => format!("Sets {a} to the position of its lowest bit that is 1."),
        Instr::StoreBlock(_) => format!("Stores 16 bytes at {a}."),
        Instr::Jump(_) => "Goes on at the label.".into(),
        Instr::JumpIf(condition, _) => match line.note {
            Note::Fault(fault) => format!("If {}, the check has failed: “{}”.", when(condition), fault.phrase()),
            _ => format!("Goes on at the label if {}.", when(condition)),
        },
        Instr::Call(_) => {
            format!("Calls {a}. Its result comes back in `rax`, and it may change any variable's register.")
        }
        Instr::CallService(Service::Fail) => "Calls the runtime to report the error. It never comes back.".into(),
        Instr::CallService(service) if service.keeps_registers() => {
            "Calls the runtime. Any result comes back in `r11`.".into()
        }
        Instr::CallService(_) => "Calls a library function. Any result comes back in `rax`.".into(),
        Instr::Ret => "Returns to the caller, with the result in `rax`.".into(),
        Instr::Avx(avx) => vector(avx, [&a, &b, &c]),
        Instr::Trap => "Is never reached. It would stop the program.".into(),
        Instr::Label(_) | Instr::Align(_) => unreachable!("these have no row of kind `Instruction`"),
    })
}

fn vector(avx: Avx, [a, b, c]: [&str; 3]) -> String {
    let lanes = |mnemonic: String| match mnemonic.chars().last() {
        Some('b') => "32 lanes of 8 bits",
        Some('w') => "16 lanes of 16 bits",
        Some('d') => "8 lanes of 32 bits",
        _ => "4 lanes of 64 bits",
    };
    match avx {
        Avx::Binary(op, ..) | Avx::BinaryWithMemory(op, ..) => {
            use Binary::*;
            let lanewise = |what: &str| format!("{what} {b} and {c}, in {}.", lanes(op.mnemonic()));
            let result = match op {
                Vpaddb | Vpaddw | Vpaddd | Vpaddq => lanewise("the sums of"),
                Vpsubb | Vpsubw | Vpsubd | Vpsubq => lanewise("the differences of"),
                Vpminub | Vpminuw | Vpminud => lanewise("the lesser of"),
                Vpmaxub | Vpmaxuw | Vpmaxud => lanewise("the greater of"),
                Vpmullw | Vpmulld => lanewise("the low halves of the products of"),
                Vpmulhuw => lanewise("the high halves of the products of"),
                Vpmuldq => lanewise("the products of the low halves of"),
                Vpcmpeqb | Vpcmpeqw | Vpcmpeqd | Vpcmpeqq => lanewise("all ones where there is no difference between"),
                Vpcmpgtb | Vpcmpgtw | Vpcmpgtd | Vpcmpgtq => lanewise("all ones where the first is the greater of"),
                Vpand => format!("the bits that both {b} and {c} have."),
                Vpandn => format!("the bits that {c} has and {b} lacks."),
                Vpor => format!("the bits that {b} or {c} has."),
                Vpxor => format!("the bits in which {b} and {c} differ."),
                Vpsadbw => format!("the sum of the differences of each 8 bytes of {b} and {c}."),
                Vpshufb => format!("the bytes of {b} that those of {c} count to."),
                Vpackuswb | Vpackusdw => format!("the lanes of {b} and {c}, each at half its width."),
                Vpunpcklqdq => format!("the low words of {b} and {c}, side by side."),
            };
            format!("Sets {a} to {result}")
        }
        Avx::Shift(op, ..) => format!("Sets {a} to {b} shifted by {c}, in {}.", lanes(op.mnemonic())),
        Avx::Splice(..) => format!("Makes {a} from the parts of {b} and {c} that the constant chooses."),
        Avx::Blend(..) => format!("Sets {a} to {c} where the last operand has ones, and to {b} elsewhere."),
        Avx::Permute(..) => format!("Sets {a} to the quarters of {b} that {c} chooses, by two bits for each."),
        Avx::Copy(..) | Avx::FromWord(..) | Avx::ToWord(..) => format!("Copies {b} to {a}."),
        Avx::Load(..) => format!("Loads the 32 bytes at {b} into {a}."),
        Avx::Widen(op, ..) => format!("Loads a byte from {b} on for each of {} in {a}.", lanes(op.mnemonic())),
        Avx::Store(.., bytes) => format!("Stores {bytes} bytes of {b} at {a}."),
        Avx::Broadcast(op, ..) => format!("Copies the lowest lane of {b} to all {} in {a}.", lanes(op.mnemonic())),
        Avx::Test(..) => format!("Counts as equal unless {a} and {b} have a bit in common."),
        Avx::Signs(..) => format!("Gathers the top bit of each byte of {b} in {a}."),
        Avx::Leave => "Clears the upper halves of the vectors, which would slow older instructions down.".into(),
    }
}

fn without_keyword(operand: &str) -> &str {
    operand.split_once(' ').filter(|_| !operand.starts_with('[')).map_or(operand, |(_, rest)| rest)
}

fn when(condition: Condition) -> &'static str {
    match condition {
        Condition::Overflow => "the last result overflowed",
        Condition::NoOverflow => "the last result did not overflow",
        Condition::Equal => "the last test came out equal",
        Condition::NotEqual => "the last test came out not equal",
        Condition::Less => "the left side was less",
        Condition::LessOrEqual => "the left side was less or equal",
        Condition::Greater => "the left side was greater",
        Condition::GreaterOrEqual => "the left side was greater or equal",
        Condition::Below => "the left side was below, unsigned",
        Condition::BelowOrEqual => "the left side was below or equal, unsigned",
        Condition::Above => "the left side was above, unsigned",
        Condition::AboveOrEqual => "the left side was above or equal, unsigned",
    }
}
