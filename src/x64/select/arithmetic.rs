//! `+`, `-` and `*` on tagged numbers. A number is twice its value, so the processor's overflow is the language's.

use super::builder::{Builder, immediate, note_of, service_operand};
use crate::ir::{Arithmetic, Operand, Overflow, Var};
use crate::runtime::abi::fault::{Fault, Operator};
use crate::runtime::abi::service::Service;
use crate::x64::assembly::Note;
use crate::x64::instr::{Alu, Condition, Instr, Mem, Shift};
use crate::x64::reg::{Reg, SCRATCH};
use crate::x64::step::{Kind, Need, OUTPUT};

impl Builder<'_, '_> {
    pub fn arithmetic(&mut self, operation: Arithmetic, overflow: Overflow, operands: &[Operand], result: Option<Var>) {
        match (operation, overflow) {
            (Arithmetic::Multiply, _) => self.multiply(overflow, operands),
            (Arithmetic::Add, Overflow::Ignored) => self.unchecked_add(operands[0], operands[1]),
            (Arithmetic::Add, _) => self.add_or_subtract(Alu::Add, overflow, operands),
            (Arithmetic::Subtract, _) => self.add_or_subtract(Alu::Sub, overflow, operands),
        }
        self.end_step(if overflow == Overflow::Ignored { Kind::Pure } else { Kind::Effect }, result);
    }

    pub fn checked_add(&mut self, operands: &[Operand]) {
        self.add_or_subtract(Alu::Add, Overflow::Fails, operands);
    }

    /// `lea` leaves both operands as they were.
    fn unchecked_add(&mut self, a: Operand, b: Operand) {
        let base = self.reg(a);
        let sum = immediate(b).map_or_else(|| Mem::indexed(base, self.reg(b), 1, 0), |offset| Mem::at(base, offset));
        self.emit_noted(Instr::Lea(OUTPUT, sum), note_of(b));
    }

    fn add_or_subtract(&mut self, op: Alu, overflow: Overflow, operands: &[Operand]) {
        let (a, b) = (operands[0], operands[1]);
        if let (Overflow::Ignored, Some(offset)) = (overflow, immediate(b).and_then(i32::checked_neg)) {
            let base = self.reg(a);
            return self.emit_noted(Instr::Lea(OUTPUT, Mem::at(base, offset)), note_of(b));
        }
        self.move_to(OUTPUT, a);
        let other = self.late_arg(b);
        self.emit_noted(Instr::Alu(op, OUTPUT.into(), other), note_of(b));
        let (operator, inverse) =
            if op == Alu::Add { (Operator::Add, Alu::Sub) } else { (Operator::Subtract, Alu::Add) };
        // The left operand need not survive for the message, since it can be worked out again.
        self.on_overflow(overflow, operator, operands, |this| {
            let other = this.late_arg(b);
            this.remark(Instr::Alu(inverse, OUTPUT.into(), other), &"undo");
            this.emit(Instr::mov(service_operand(0), OUTPUT));
        });
    }

    fn multiply(&mut self, overflow: Overflow, operands: &[Operand]) {
        let (a, b) = if operands[0].var().is_none() { (operands[1], operands[0]) } else { (operands[0], operands[1]) };
        let check = |this: &mut Self| {
            this.on_overflow(overflow, Operator::Multiply, operands, |this| {
                let left = this.late_arg(operands[0]);
                this.emit_noted(Instr::mov(service_operand(0), left), note_of(operands[0]));
            });
        };
        if let Some(factor) = b.number().filter(|&factor| factor > 8 && factor.count_ones() == 1)
            && overflow == Overflow::Ignored
        {
            if let Some(untagged) = self.untagged_form(a) {
                let untagged = self.input(untagged, Need::Anywhere, false);
                self.emit(Instr::mov(OUTPUT, untagged));
                return self
                    .remark(Instr::Shift(Shift::Left, OUTPUT, factor.ilog2() as u8 + 1), &"one more, for the tag");
            }
            self.move_to(OUTPUT, a);
            return self.emit(Instr::Shift(Shift::Left, OUTPUT, factor.ilog2() as u8));
        }
        let Some(factor) = b.number().and_then(|factor| i32::try_from(factor).ok()) else {
            self.move_to(OUTPUT, a);
            self.remark(Instr::Shift(Shift::SignedRight, OUTPUT, 1), &"untag one factor");
            let other = if b.var().is_some() { self.late_arg(b) } else { self.late_reg(b).into() };
            self.emit(Instr::Imul(OUTPUT, other));
            return check(self);
        };
        let left: Reg = self.reg(a);
        let Some(product) = small_multiple(left, factor) else {
            self.emit(Instr::ImulImm(OUTPUT, left, factor));
            return check(self);
        };
        // `lea` is the quicker way to the product, and nothing waits for the `imul`.
        if overflow != Overflow::Ignored {
            self.remark(Instr::ImulImm(SCRATCH, left, factor), &"only for the flag");
            check(self);
        }
        self.emit(Instr::Lea(OUTPUT, product));
    }

    /// Reports the overflow that the flags may show. `show_left` passes the left operand to the runtime.
    fn on_overflow(
        &mut self,
        overflow: Overflow,
        operator: Operator,
        operands: &[Operand],
        show_left: impl FnOnce(&mut Self),
    ) {
        if overflow == Overflow::Ignored {
            return;
        }
        let (fault, start) = (Fault::Overflow(operator), self.label("overflow"));
        self.emit_noted(Instr::JumpIf(Condition::Overflow, start), Note::Fault(fault));
        let excuse = if let Overflow::FailsIf(test) = overflow { Some((test, self.label("back"))) } else { None };
        excuse.into_iter().for_each(|(_, back)| self.emit(Instr::Label(back)));
        self.rare_path(start, None, |this| {
            if let Some((test, back)) = excuse {
                let first = this.selected.inputs.len();
                let wanted = this.test(test, &operands[2..]);
                this.selected.inputs[first..].iter_mut().for_each(|input| input.late = true);
                this.remark(Instr::JumpIf(wanted.negated(), back), &"the result is not wanted");
            }
            show_left(this);
            let right = this.late_arg(operands[1]);
            this.emit_noted(Instr::mov(service_operand(1), right), note_of(operands[1]));
            this.emit_noted(Instr::CallService(Service::Fail), Note::Fault(fault));
        });
    }
}

/// The address that is `factor` times a register, if there is one.
fn small_multiple(reg: Reg, factor: i32) -> Option<Mem> {
    match factor {
        2 | 3 | 5 | 9 => Some(Mem::indexed(reg, reg, factor as u8 - 1, 0)),
        4 | 8 => Some(Mem::scaled(reg, factor as u8, 0)),
        _ => None,
    }
}
