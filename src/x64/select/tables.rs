//! Reading and writing the value that a probe has found. The runtime does the rest of a table's work.

use super::builder::Builder;
use super::containers::ELEMENTS;
use crate::ir::{Access, Operand, Var};
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{TABLE_BODY, WORD};
use crate::x64::instr::{Condition, Instr, Mem};
use crate::x64::reg::SCRATCH;
use crate::x64::step::{Kind, OUTPUT};

impl Builder<'_, '_> {
    pub fn probed(&mut self, access: Access, operands: &[Operand], result: Option<Var>) {
        let (missing, done) = (self.label("no_key"), self.label("accessed"));
        let (table, probe, last) = (self.reg(operands[0]), self.reg(operands[2]), operands[operands.len() - 1]);
        let body = if access == Access::Put { self.temporary() } else { SCRATCH };
        let slot = Mem::indexed(body, probe, WORD as u8 / 2, ELEMENTS);
        let find_body =
            |this: &mut Self| this.remark(Instr::mov(body, Mem::at(table, TABLE_BODY)), &"the table's entries");
        self.remark(Instr::cmp(probe, 0), &"did the probe find the key?");
        self.emit(Instr::JumpIf(Condition::Equal, missing));
        find_body(self);
        if access != Access::Put {
            self.remark(Instr::mov(OUTPUT, slot), &"the key's value");
        } else if last.var().is_some() && self.tags(last).overlaps(Tags::ON_HEAP) {
            let value = self.reg(last);
            // A collection may move the body.
            self.barrier(slot, value, find_body);
            self.emit(Instr::mov(slot, value));
        } else {
            self.move_to(slot, last);
        }
        self.emit(Instr::Label(done));
        self.rare_path(missing, Some(done), |this| match access {
            Access::GetOr => this.move_to(OUTPUT, last),
            Access::Put => this.call_service(Service::Put, &[operands[0], operands[1], last]),
            // This reports the key.
            Access::Get => {
                this.call_service(Service::Get, &operands[..2]);
                this.emit(Instr::mov(OUTPUT, SCRATCH));
            }
        });
        self.end_step(if access == Access::GetOr { Kind::Effect } else { Kind::Safepoint }, result);
    }
}
