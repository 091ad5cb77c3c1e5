//! What a register is for, and what a number stands for.

use super::tips::Tip;
use crate::runtime::abi::spelling;
use crate::runtime::abi::value::{ARRAY_TAG, CHAR_SHIFT, CHAR_TAG, STRING_TAG, TABLE_COUNT, TAG_MASK, Value, WORD};
use crate::x64::assembly::{Line, Note};
use crate::x64::instr::{Alu, Arg, Instr, Mem, Shift};
use crate::x64::reg::{ARGUMENTS, CONTEXT, HEAP, RAX, RSP, Reg, SCRATCH};

/// `name` is the register at the width that the instruction uses, and `variable` is what it holds before that.
pub fn register(reg: Reg, name: &str, variable: Option<&str>) -> Tip {
    let role = match (reg, ARGUMENTS.iter().position(|&argument| argument == reg)) {
        (RSP, _) => "points at the top of the stack".into(),
        (HEAP, _) => "points at the next free byte of the heap".into(),
        (CONTEXT, _) => "points at the runtime's table".into(),
        (SCRATCH, _) => "is scratch, and gets the results of the runtime".into(),
        (RAX, _) => "carries the result of a function".into(),
        (_, Some(index)) => format!("carries argument {} of a call", index + 1),
        _ => "is free for any variable".into(),
    };
    let subject = match reg.name() {
        whole if whole == name => format!("`{name}`"),
        whole if name == reg.dword_name() => format!("`{name}` is the low half of `{whole}`, which"),
        whole => format!("`{name}` is the low byte of `{whole}`, which"),
    };
    let content = variable.map(|variable| format!(" Here it holds `{variable}`."));
    format!("{subject} {role}.{}", content.unwrap_or_default()).into()
}

pub fn vector(name: &str) -> Tip {
    let bytes = if name.starts_with('y') { 32 } else { 16 };
    format!("A register of {bytes} bytes, for work on several numbers or many chars at once.").into()
}

/// `before` is the part of the instruction up to the number.
pub fn number(line: &Line, text: &str, before: &str) -> Tip {
    let is_in_address = before.contains('[') && !before.contains(']');
    match (line.instr, line.instr.address().filter(|_| is_in_address)) {
        (_, Some(mem)) if before.ends_with('*') => scale(line.instr, mem),
        (Instr::Lea(..), Some(mem)) => summand(line, mem),
        (Instr::LeaLabel(..), _) => Tip::about("string", "The tag `011`, which makes the address a string."),
        (Instr::Avx(_), Some(mem)) => {
            format!("Leads to these turns' elements, {} bytes from the pointer.", mem.offset).into()
        }
        (_, Some(mem)) => offset(line, mem),
        _ => immediate(line, text),
    }
}

fn scale(instr: Instr, mem: Mem) -> Tip {
    match instr {
        _ if makes_char(mem) => Tip::about("char", "Shifts the code into its place in a char."),
        Instr::Lea(..) => format!("Multiplies by {}.", mem.parts().2).into(),
        _ => Tip::about("array", "An element takes 8 bytes, and a tagged index is doubled already."),
    }
}

fn makes_char(mem: Mem) -> bool {
    mem.base.is_none() && mem.offset == CHAR_TAG as i32
}

/// The constant of a `lea`, which is as often arithmetic as it is an address.
fn summand(line: &Line, mem: Mem) -> Tip {
    let low_bits = mem.offset as u64 & TAG_MASK;
    match (line.note, mem.base, mem.index) {
        (Note::Constant(_), _, None) => constant(Value::number(i64::from(mem.offset / 2).abs())),
        _ if makes_char(mem) => Tip::about("char", "The tag `101` of a char."),
        (_, Some(HEAP), None) if low_bits == ARRAY_TAG => {
            Tip::about("array", "Leads to the new array, plus its tag 1.")
        }
        (_, Some(HEAP), None) => Tip::about("string", "Leads to the new string, plus its tag 3."),
        (_, Some(HEAP), Some(_)) => "8 bytes for the length, and 7 to round up to whole words.".into(),
        (Note::None, _, None) if line.instr.destination() == Some(SCRATCH) && (-7..0).contains(&mem.offset) => {
            let tag = mem.offset.unsigned_abs();
            let kind = ["array", "string", "char", "boolean"][tag as usize / 2];
            Tip::about(kind, format!("Takes off the tag `{tag:03b}`. If the value had it, its low bits become 0."))
        }
        _ => "A count of bytes or chars, with no tag.".into(),
    }
}

/// Where a load or a store goes.
fn offset(line: &Line, mem: Mem) -> Tip {
    const WORD_BYTES: i32 = WORD as i32;
    let (in_array, in_string) = (mem.offset + ARRAY_TAG as i32, mem.offset + STRING_TAG as i32);
    let moves_value = matches!(line.instr, Instr::Mov(..)) && !matches!(line.note, Note::Chars(..));
    match mem.base {
        Some(RSP) => format!("Slot {} of this function's frame.", mem.offset / WORD_BYTES).into(),
        Some(HEAP) => "A word of the new object, which ends where `r14` points.".into(),
        _ if mem.offset == TABLE_COUNT && matches!(line.note, Note::Remark(remark) if remark.contains("table")) => {
            Tip::about("table", "Takes off the table's tag 7, and skips a word. That leads to its count of keys.")
        }
        _ if in_array == -WORD_BYTES => Tip::about("grown", "Before a storage is how many elements it has room for."),
        _ if in_array == 0 => Tip::about("array", "Takes off the array's tag 1. That leads to its length."),
        _ if in_string == 0 => Tip::about("string", "Takes off the string's tag 3. That leads to its length."),
        _ if in_string == WORD_BYTES => {
            Tip::about("string", "The chars start after 8 bytes of length, less the tag 3.")
        }
        _ if in_string == -WORD_BYTES => Tip::about("string", "Before a long string is how far it may grow in place."),
        _ if moves_value && in_array % WORD_BYTES == 0 => {
            let skipped = in_array / WORD_BYTES - 1;
            Tip::about("array", format!("Takes off the tag 1, and skips the length and {skipped} elements of 8 bytes."))
        }
        _ => format!("{} bytes past the pointer, whose tag is part of the sum.", mem.offset).into(),
    }
}

fn immediate(line: &Line, text: &str) -> Tip {
    match (line.instr, line.note) {
        (Instr::TestByte(_, 1), _) => Tip::about("number", "The lowest bit, which is 0 only in a number."),
        (Instr::TestByte(_, mask), _) => format!("The mask `{mask:03b}`: which of the low bits to look at.").into(),
        (Instr::Shift(Shift::Right | Shift::SignedRight, _, 1), _) => {
            Tip::about("number", "A shift by 1 halves, which also takes off a number's tag.")
        }
        (Instr::Shift(.., 63), _) => "A shift by 63 leaves only the sign.".into(),
        (Instr::Shift(Shift::Left, _, count), _) => {
            format!("A shift by {count} multiplies by {}.", 1_u64 << count).into()
        }
        (Instr::Shift(.., count), _) => format!("A shift by {count} divides by {}.", 1_u64 << count).into(),
        (Instr::TakeBit(..), _) => {
            Tip::about("grown", "This bit of the first word is set once an array has a storage.")
        }
        (Instr::Mov(_, Arg::Imm(bits)), Note::Home(_)) => constant(Value(bits as u64)),
        (_, Note::Reciprocal { divisor, shift }) => format!(
            "2 to the power {shift}, over {divisor}. To multiply by it and shift back is quicker than to divide."
        )
        .into(),
        (_, Note::Lanes { .. }) => "A constant for a vector, as many times as it fits in a word.".into(),
        (Instr::Avx(_), _) => "Says how far to shift, or which parts to take.".into(),
        (Instr::FlipSign(_), _) => Tip::about("boolean", "The top bit: the only one in which true and false differ."),
        (Instr::Alu(_, Arg::Reg(RSP), _), _) => format!("The frame has {text} bytes, 8 for each slot.").into(),
        (Instr::Alu(_, Arg::Reg(HEAP), _), _) => format!("The new object takes {text} bytes, with its length.").into(),
        (Instr::Alu(Alu::And, _, Arg::Imm(-8)), _) => "A mask that clears the low three bits.".into(),
        (Instr::StoreByteImm(_, code), _) => {
            Tip::about("string", format!("The code of {}. In a string a char has no tag.", shown(Value::char(code))))
        }
        (Instr::MovConstant(_, bits), Note::None) if bits > u32::MAX.into() => {
            "A word too wide for the next instruction, which says what it is for.".into()
        }
        (_, Note::Constant(value)) if is_written_as(value, text) => constant(value),
        (_, Note::Constant(value)) => format!("This comes from {}, and needs no tag here.", shown(value)).into(),
        (_, Note::Chars(word, count)) => {
            let chars = as_code(&spelling::string(&word.to_le_bytes()[..count.into()]));
            Tip::about("string", format!("The chars {chars}, one in each byte, the first in the lowest."))
        }
        (_, Note::Remark(&"undo")) => "The same operand again, so that the error can show the values before it.".into(),
        (Instr::ImulImm(..), _) => "A factor. Only one of the two needs to be doubled, so it has no tag.".into(),
        _ => format!("Just {text}, with no tag: a length, a mask or the like.").into(),
    }
}

/// A factor, a divisor or the code of a char may be there without its tag.
fn is_written_as(value: Value, text: &str) -> bool {
    text == (value.0 as i64).to_string() || text == format!("{:#x}", value.0)
}

fn constant(value: Value) -> Tip {
    match (value.as_number(), value.as_char()) {
        (Some(number), _) => {
            Tip::about("number", format!("The number {number}, doubled so that its lowest bit is the tag `0`."))
        }
        (_, Some(code)) => {
            let text =
                format!("The char {}: its code {code}, shifted left {CHAR_SHIFT}, and the tag `101`.", shown(value));
            Tip::about("char", text)
        }
        _ if value == Value::TRUE => Tip::about("boolean", "`true`: every bit is 1."),
        _ => Tip::about("boolean", "`false`: every bit is 1 but the top one."),
    }
}

fn shown(constant: Value) -> String {
    as_code(&spelling::constant(constant))
}

/// As code in a tip, where a backquote would end it.
fn as_code(text: &str) -> String {
    format!("`{}`", text.replace('`', "\\x60"))
}
