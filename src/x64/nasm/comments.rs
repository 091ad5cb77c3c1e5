//! What the comment beside an instruction says. What it says of a constant, it reads from the instruction itself.

use super::names::shortened;
use super::{Holdings, Printer};
use crate::ir::LocalId;
use crate::runtime::abi::context::HEAP_LIMIT;
use crate::runtime::abi::spelling;
use crate::runtime::abi::value::{ARRAY_TAG, STRING_TAG, TAG_MASK, Value, WORD};
use crate::x64::assembly::{Line, Note};
use crate::x64::instr::{Alu, Arg, Instr, Mem, Shift};
use crate::x64::reg::{HEAP, RSP, Reg, SCRATCH};

impl Printer<'_> {
    /// Which variable the first of the lines makes or moves, and then what it does.
    pub(super) fn comment(&self, lines: &[Line], holdings: &Holdings) -> String {
        let line = &lines[0];
        let action = self.action(line, lines.get(1), holdings);
        let place = match (shortened(line.variable.span(), self.source), line.instr.destination(), line.instr) {
            ("", ..) => return action.unwrap_or_default(),
            (name, Some(reg), _) => format!("{name} in {}", reg.name()),
            (name, _, Instr::Mov(Arg::Mem(Mem { base: Some(RSP), .. }), _)) => return format!("save {name}"),
            (name, ..) => return name.into(),
        };
        match action {
            Some(action) if action != self.source.slice(line.variable.span()) => format!("{place}: {action}"),
            _ => place,
        }
    }

    fn action(&self, line: &Line, next: Option<&Line>, holdings: &Holdings) -> Option<String> {
        let variable = |reg: Reg| holdings.variable_in(reg, self.source);
        match (line.note, line.instr) {
            (Note::Fault(fault), Instr::JumpIf(..)) => Some(format!("error: {}", fault.phrase())),
            (Note::Remark(question), Instr::TestByte(reg, _)) if question.ends_with('?') => {
                Some(format!("is {} {question}", holdings.tested_in(reg, self.source).unwrap_or("it")))
            }
            (Note::Home(local), _) => Some(self.home(local, line.instr)),
            (Note::Constant(value), instr) => constant(value, instr, variable),
            (Note::None, Instr::Alu(op, Arg::Reg(left), Arg::Reg(right))) => {
                Some(operation(op, Some(variable(left)?), variable(right)?))
            }
            (Note::None, Instr::Mov(_, Arg::Reg(from))) if let Some(name) = variable(from) => Some(name.into()),
            (_, Instr::LeaLabel(_, label, _)) => Some(spelling::string(self.literals.get(&label)?)),
            (Note::None, instr) => idiom(instr, next?),
            _ => plain(line),
        }
    }

    fn home(&self, local: LocalId, instr: Instr) -> String {
        let local = &self.assembly.locals.list[local];
        let name = shortened(local.name, self.source);
        match instr {
            _ if local.in_cell => format!("the cell of {name}, for a debugger"),
            Instr::Mov(_, Arg::Imm(bits)) if let Some(value) = shown(Value(bits as u64)) => {
                format!("{name} is {value}, for a debugger")
            }
            _ => format!("{name}, for a debugger"),
        }
    }
}

/// What a line's note says without the names of variables.
pub fn plain(line: &Line) -> Option<String> {
    match line.note {
        Note::None | Note::Safepoint { .. } => None,
        Note::Constant(value) => constant(value, line.instr, |_| None),
        Note::Chars(word, count) => Some(spelling::string(&word.to_le_bytes()[..count.into()])),
        Note::Reciprocal { divisor, shift } => {
            Some(format!("2^{shift} / {divisor}, rounded up: multiply by this, and shift, to divide"))
        }
        Note::Lanes { bytes } => lanes(bytes, line.instr),
        Note::Remark(remark) => Some((*remark).into()),
        Note::Home(_) => Some("for a debugger".into()),
        Note::Fault(fault) => Some(fault.phrase()),
    }
}

/// For an instruction that has `value` as an operand. It may have lost its tag, or its sign to a subtraction.
fn constant<'a>(value: Value, instr: Instr, variable: impl Fn(Reg) -> Option<&'a str>) -> Option<String> {
    let name = |arg: Arg| if let Arg::Reg(reg) = arg { variable(reg) } else { None };
    let spelled = |bits: i64| match value.as_char() {
        Some(code) if bits == i64::from(code) => Some(format!("the code of {}", shown(value)?)),
        _ => shown(Value(bits as u64)),
    };
    let bits = match instr {
        Instr::Lea(_, Mem { base: Some(base), index: None, offset, .. }) => {
            let op = if offset < 0 { Alu::Sub } else { Alu::Add };
            return Some(operation(op, variable(base), &spelled(i64::from(offset).abs())?));
        }
        Instr::Lea(_, Mem { base: Some(base), .. }) => {
            return Some(operation(Alu::Add, variable(base), &shown(value)?));
        }
        Instr::Alu(op, left, Arg::Imm(bits)) => return Some(operation(op, name(left), &spelled(bits.into())?)),
        Instr::Alu(op, left, _) => return Some(operation(op, name(left), &shown(value)?)),
        Instr::Mov(_, Arg::Imm(bits)) => bits.into(),
        Instr::MovConstant(_, bits) => bits,
        Instr::StoreByteImm(_, code) => code.into(),
        _ => value.0 as i64,
    };
    Some(if value.as_number().is_some() { format!("the number {}", spelled(bits)?) } else { spelled(bits)? })
}

fn lanes(bytes: u8, instr: Instr) -> Option<String> {
    let Instr::MovConstant(_, word) = instr else { return None };
    let lane = word as u64 & u64::MAX >> (64 - 8 * bytes);
    Some(match (bytes, u8::try_from(lane)) {
        (8, _) if word % 2 == 0 => format!("for each lane: {word}, which as a number is {}", word / 2),
        (8, _) => format!("for each lane: the bits {word:#x}"),
        (_, Ok(code @ b' '..=b'~')) => {
            format!("{lane}, the code of {}, in each {} bits", shown(Value::char(code))?, 8 * bytes)
        }
        _ => format!("{lane} in each {} bits", 8 * bytes),
    })
}

/// What an instruction with no note does, where its form alone says so.
fn idiom(instr: Instr, next: &Line) -> Option<String> {
    let is_element =
        |mem: Mem| mem.parts().2 == WORD as u8 / 2 && (mem.offset as u64).wrapping_add(ARRAY_TAG) & TAG_MASK == 0;
    Some(match (instr, next.instr, next.note) {
        (Instr::MovConstant(SCRATCH, _), _, Note::Chars(..)) => plain(next)?,
        (Instr::MovConstant(SCRATCH, _), _, Note::Remark(remark)) if !remark.is_empty() => {
            format!("for the next: {remark}")
        }
        (Instr::Lea(SCRATCH, Mem { index: None, offset: tag @ -7..0, .. }), Instr::TestByte(SCRATCH, _), _) => {
            format!("take off the tag {:03b}", -tag)
        }
        (Instr::Lea(_, Mem { base: Some(HEAP), index: None, offset, .. }), ..) => match offset as u64 & TAG_MASK {
            ARRAY_TAG => "the new array, with its tag".into(),
            STRING_TAG => "the new string, with its tag".into(),
            _ => return None,
        },
        (Instr::Lea(_, Mem { base: Some(HEAP), .. }), ..) => "add 8 bytes for the length, and 7 to round up".into(),
        (Instr::Mov(_, Arg::Mem(mem)), ..) if is_element(mem) => "an element".into(),
        (Instr::Mov(Arg::Mem(mem), _), ..) if is_element(mem) => "store an element".into(),
        (Instr::Alu(Alu::Cmp, Arg::Reg(HEAP) | Arg::Reg(SCRATCH), Arg::Mem(limit)), ..)
            if limit == Mem::in_context(HEAP_LIMIT) =>
        {
            "is there room for it?".into()
        }
        (Instr::LoadByte(..), ..) => "the code of a char".into(),
        (Instr::Shift(Shift::Left, _, count @ ..62), ..) => format!("times {}", 1_u64 << count),
        (Instr::ImulImm(_, _, factor), ..) => format!("times {factor}"),
        _ => return None,
    })
}

pub fn shown(constant: Value) -> Option<String> {
    (!constant.is_on_heap()).then(|| spelling::constant(constant))
}

fn operation(op: Alu, left: Option<&str>, right: &str) -> String {
    let (sign, verb) = match op {
        Alu::Add => ("+", "add"),
        Alu::Sub => ("-", "subtract"),
        Alu::And => ("&", "and with"),
        Alu::Or => ("|", "or with"),
        Alu::Xor => ("^", "xor with"),
        Alu::Cmp => return format!("compare {} with {right}", left.unwrap_or("it")),
    };
    left.map_or_else(|| format!("{verb} {right}"), |left| format!("{left} {sign} {right}"))
}
