//! Taking a string's room away, for good or for a while. `opt::ownership` says where.

use super::builder::Builder;
use super::strings::{LENGTH, ROOM};
use crate::ir::Operand;
use crate::runtime::abi::context::GROWING;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::LONG_STRING;
use crate::x64::instr::{Condition, Instr, Label, Mem};
use crate::x64::reg::Reg;
use crate::x64::step::Kind;

impl Builder<'_, '_> {
    pub fn share(&mut self, value: Operand) {
        self.if_it_has_room(value, |this, string| {
            this.remark(Instr::mov(Mem::at(string, ROOM), 0), &"it may no longer grow in place");
        });
        self.end_step(Kind::Effect, None);
    }

    /// Leaves a first operand that is a long string with room to a service. A short one is simply shared.
    pub fn on_long_string(&mut self, service: Service, operands: &[Operand]) {
        self.if_it_has_room(operands[0], |this, _| this.call_service(service, operands));
        self.end_step(Kind::Safepoint, None);
    }

    fn if_it_has_room(&mut self, value: Operand, code: impl FnOnce(&mut Self, Reg)) {
        let [long, done]: [Label; 2] = ["share", "shared"].map(|purpose| self.label(purpose));
        if self.tags(value) != Tags::STRING {
            let is_string = self.has_tags(value, Tags::STRING);
            self.emit(Instr::JumpIf(is_string.negated(), done));
        }
        let string = self.reg(value);
        self.remark(Instr::mov(Mem::in_context(GROWING), 0), &"no short string may grow in place now");
        self.remark(
            Instr::cmp(Mem::at(string, LENGTH), LONG_STRING as i32),
            &"only a long string has a word for its room",
        );
        self.emit(Instr::JumpIf(Condition::AboveOrEqual, long));
        self.emit(Instr::Label(done));
        self.rare_path(long, Some(done), |this| {
            this.remark(Instr::cmp(Mem::at(string, ROOM), 0), &"a literal cannot be written");
            this.emit(Instr::JumpIf(Condition::Equal, done));
            code(this, string);
        });
    }
}
