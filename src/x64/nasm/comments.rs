//! What the comment beside an instruction says.

use super::names::shortened;
use super::{Holdings, Printer};
use crate::runtime::abi::spelling;
use crate::runtime::abi::value::Value;
use crate::x64::assembly::{Line, Note};
use crate::x64::instr::{Alu, Arg, Instr, Mem};
use crate::x64::reg::{RSP, Reg};

impl Printer<'_> {
    /// Which variable the instruction makes or moves, and then what it does.
    pub(super) fn comment(&self, line: &Line, holdings: &Holdings) -> String {
        let action = self.action(line, holdings);
        let place = match (shortened(line.variable, self.source), line.instr.destination(), line.instr) {
            ("", ..) => return action.unwrap_or_default(),
            (name, Some(reg), _) => format!("{name} in {}", reg.name()),
            (name, _, Instr::Mov(Arg::Mem(Mem { base: Some(RSP), .. }), _)) => return format!("save {name}"),
            (name, ..) => return name.into(),
        };
        match action {
            Some(action) if action != self.source.slice(line.variable) => format!("{place}: {action}"),
            _ => place,
        }
    }

    fn action(&self, line: &Line, holdings: &Holdings) -> Option<String> {
        let variable = |reg: Reg| holdings.variable_in(reg, self.source);
        match (line.note, line.instr) {
            (Note::Fault(fault), Instr::JumpIf(..)) => Some(format!("error: {}", fault.phrase())),
            (Note::Remark(question), Instr::TestByte(reg, _)) if question.ends_with('?') => {
                Some(format!("is {} {question}", holdings.tested_in(reg, self.source).unwrap_or("it")))
            }
            (Note::Constant(value), Instr::Alu(op, Arg::Reg(left), _)) if let Some(left) = variable(left) => {
                Some(operation(op, left, &shown(value)?))
            }
            (Note::Constant(_), Instr::Lea(_, Mem { base: Some(left), index: None, offset, .. }))
                if let Some(left) = variable(left) =>
            {
                Some(operation(if offset < 0 { Alu::Sub } else { Alu::Add }, left, &(offset / 2).abs().to_string()))
            }
            (Note::None, Instr::Alu(op, Arg::Reg(left), Arg::Reg(right))) => {
                Some(operation(op, variable(left)?, variable(right)?))
            }
            (Note::None, Instr::Mov(_, Arg::Reg(from))) => variable(from).map(String::from),
            (_, Instr::LeaLabel(_, label, _)) => Some(spelling::string(self.literals.get(&label)?)),
            (note, _) => plain(note),
        }
    }
}

/// What a note says by itself.
pub fn plain(note: Note) -> Option<String> {
    match note {
        Note::None | Note::Safepoint { .. } => None,
        Note::Constant(value) => {
            value.as_number().map(|number| format!("the number {number}")).or_else(|| shown(value))
        }
        Note::Chars(word, count) => Some(spelling::string(&word.to_le_bytes()[..count.into()])),
        Note::Remark(remark) => Some((*remark).into()),
        Note::Home(_) => Some("for a debugger".into()),
        Note::Fault(fault) => Some(fault.phrase()),
    }
}

pub fn shown(constant: Value) -> Option<String> {
    (!constant.is_on_heap()).then(|| spelling::constant(constant))
}

fn operation(op: Alu, left: &str, right: &str) -> String {
    match op {
        Alu::Add => format!("{left} + {right}"),
        Alu::Sub => format!("{left} - {right}"),
        Alu::And => format!("{left} & {right}"),
        Alu::Or => format!("{left} | {right}"),
        Alu::Xor => format!("{left} ^ {right}"),
        Alu::Cmp => format!("compare {left} with {right}"),
    }
}
