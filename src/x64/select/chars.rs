//! Operations on one char.

use super::builder::Builder;
use super::containers::CHARS;
use super::strings::LENGTH;
use crate::ir::{Operand, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{CHAR_SHIFT, CHAR_TAG, Value};
use crate::x64::instr::{Condition, Instr, Mem, Shift};
use crate::x64::reg::SCRATCH;
use crate::x64::step::{Kind, Need, OUTPUT};

impl Builder<'_, '_> {
    pub fn ord(&mut self, text: Operand, tags: Tags, result: Option<Var>) {
        if let Some(code) = self.code_of(text) {
            self.untagged.extend(result.map(|result| (result, code)));
            let code = self.input(code, Need::Register, false);
            self.remark(Instr::Lea(OUTPUT, Mem::indexed(code, code, 1, 0)), &"the code as a number");
            return self.end_step(Kind::Pure, result);
        }
        if !tags.overlaps(Tags::STRING) {
            self.move_to(OUTPUT, text);
            self.emit(Instr::Shift(Shift::Right, OUTPUT, CHAR_SHIFT as u8));
            self.remark(Instr::add(OUTPUT, OUTPUT), &"the code as a number");
            return self.end_step(Kind::Pure, result);
        }
        let (reg, done) = (self.reg(text), self.label("done"));
        if tags.overlaps(Tags::CHAR) {
            let (is_char, start) = (self.has_tags(text, Tags::CHAR), self.label("char"));
            self.emit(Instr::JumpIf(is_char, start));
            self.rare_path(start, Some(done), |this| {
                this.emit(Instr::mov(OUTPUT, reg));
                this.remark(Instr::Shift(Shift::Right, OUTPUT, CHAR_SHIFT as u8), &"the char's code");
            });
        }
        self.emit(Instr::cmp(Mem::at(reg, LENGTH), 0));
        self.fail_if(Condition::Equal, Fault::EmptyOrd, &[text]);
        self.emit(Instr::LoadByte(OUTPUT, Mem::at(reg, CHARS)));
        self.emit(Instr::Label(done));
        self.remark(Instr::add(OUTPUT, OUTPUT), &"the code as a number");
        self.end_step(Kind::Effect, result);
    }

    pub fn chr(&mut self, number: Operand, result: Option<Var>) {
        // Whichever of the two steps nothing uses is dropped.
        let code = self.untagged_form(number).unwrap_or_else(|| {
            self.move_to(OUTPUT, number);
            self.remark(Instr::Shift(Shift::Right, OUTPUT, 1), &"the char's code");
            self.end_untagged_step(Kind::Pure)
        });
        self.codes.extend(result.map(|result| (result, code)));
        let (number, scale) = match self.untagged_form(number) {
            Some(code) => (self.input(code, Need::Register, false), 1 << CHAR_SHIFT),
            None => (self.reg(number), 1 << (CHAR_SHIFT - 1)),
        };
        self.remark(Instr::Lea(OUTPUT, Mem::scaled(number, scale, CHAR_TAG as i32)), &"as a char");
        self.end_step(Kind::Pure, result);
    }

    /// Turns the 26 letters that start at `from` into those that start at `to`.
    pub fn switch_case(&mut self, char: Operand, from: u8, to: u8, result: Option<Var>) {
        let (char, [from, to]) = (self.reg(char), [from, to].map(|code| Value::char(code).0 as i32));
        self.remark(Instr::Lea(SCRATCH, Mem::at(char, -from)), &"how far it is past the first letter, times 8");
        self.remark(Instr::cmp(SCRATCH, 26 << CHAR_SHIFT), &"a letter of that case?");
        self.remark(Instr::Lea(SCRATCH, Mem::at(char, to - from)), &"the same letter in the other");
        self.emit(Instr::mov(OUTPUT, char));
        self.emit(Instr::Cmov(Condition::Below, OUTPUT, SCRATCH));
        self.end_step(Kind::Pure, result);
    }
}
