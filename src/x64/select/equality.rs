//! `equal` and `starts_with`. Most strings that are compared are words, and those take one block and no branch.

use super::builder::Builder;
use super::containers::CHARS;
use super::strings::LENGTH;
use crate::ir::{Operand, Test, Var};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::COPY_BLOCK;
use crate::x64::instr::{Condition, Instr, Mem};
use crate::x64::reg::SCRATCH;
use crate::x64::step::{Kind, OUTPUT};

impl Builder<'_, '_> {
    /// Both ask whether the first operand starts with the second. They differ in what they ask of the lengths.
    pub fn compare_strings(&mut self, builtin: Builtin, operands: &[Operand], result: Option<Var>) {
        let service = Service::Library(builtin);
        if self.is_brief || operands.iter().any(|&operand| !self.tags(operand).overlaps(Tags::STRING)) {
            return self.service_step(service, operands, result);
        }
        let (slow, done) = (self.label("compare"), self.label("compared"));
        for &operand in operands {
            if self.tags(operand) != Tags::STRING {
                let is_string = self.test(Test::Is(Tags::STRING), &[operand, Operand::ZERO]);
                self.emit(Instr::JumpIf(is_string.negated(), slow));
            }
        }
        let (string, prefix, length) = (self.reg(operands[0]), self.reg(operands[1]), self.temporary());
        self.remark(Instr::mov(length, Mem::at(prefix, LENGTH)), &"the length");
        self.remark(Instr::cmp(length, COPY_BLOCK as i32), &"the runtime compares longer strings");
        self.emit(Instr::JumpIf(Condition::Above, slow));
        self.emit(Instr::LoadBlock(Mem::at(string, CHARS)));
        self.emit(Instr::LoadOtherBlock(Mem::at(prefix, CHARS)));
        self.emit(Instr::CompareBlocks);
        self.remark(Instr::BlockMask(SCRATCH), &"a bit for each char that is the same");
        self.emit(Instr::add(SCRATCH, 1));
        self.remark(Instr::LowestBit(SCRATCH), &"the position of the first that differs");
        self.emit(Instr::cmp(SCRATCH, length));
        self.move_to(SCRATCH, Operand::TRUE);
        self.remark(Instr::Cmov(Condition::Below, length, SCRATCH), &"no string is this long");
        self.emit(Instr::cmp(length, Mem::at(string, LENGTH)));
        self.move_to(OUTPUT, Operand::FALSE);
        let holds = if builtin == Builtin::Equal { Condition::Equal } else { Condition::BelowOrEqual };
        self.emit(Instr::Cmov(holds, OUTPUT, SCRATCH));
        self.emit(Instr::Label(done));
        self.rare_path(slow, Some(done), |this| {
            this.call_service(service, operands);
            this.emit(Instr::mov(OUTPUT, SCRATCH));
        });
        self.end_step(Kind::Safepoint, result);
    }
}
