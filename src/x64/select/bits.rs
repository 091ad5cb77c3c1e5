//! The bit operators, and `min`, `max` and `abs`. Most act on tagged numbers as they are.

use super::builder::{Builder, note_of};
use crate::ir::{Combination, Operand, Var};
use crate::runtime::abi::fault::{Fault, Operator};
use crate::x64::instr::{Alu, Condition, Instr, Shift};
use crate::x64::reg::{RCX, Reg, SCRATCH};
use crate::x64::step::{Kind, OUTPUT};

/// A longer shift gives the same as one by this count.
const LONGEST_SHIFT: i64 = 63;

impl Builder<'_, '_> {
    pub fn combine(&mut self, combination: Combination, operands: &[Operand], result: Option<Var>) {
        let (a, b) = (operands[0], operands[1]);
        let commuted = if a.var().is_none() { [b, a] } else { [a, b] };
        match combination {
            _ if self.field(combination, if combination == Combination::And { commuted } else { [a, b] }, result) => {}
            Combination::And => self.bitwise(Alu::And, &commuted, result),
            Combination::Or => self.bitwise(Alu::Or, &commuted, result),
            Combination::Xor => self.bitwise(Alu::Xor, &commuted, result),
            Combination::Min => self.extreme(Condition::Greater, commuted, result),
            Combination::Max => self.extreme(Condition::Less, commuted, result),
            Combination::ShiftRight => self.shift_right(a, b, result),
            Combination::ShiftLeft => {
                self.move_to(RCX, b);
                self.remark(Instr::Shift(Shift::Right, RCX, 1), &"untag the count");
                self.move_to(OUTPUT, a);
                self.emit(Instr::ShiftByCount(Shift::Left, OUTPUT));
                self.end_step(Kind::Shifting, result);
            }
        }
    }

    pub fn bitwise(&mut self, op: Alu, operands: &[Operand], result: Option<Var>) {
        self.move_to(OUTPUT, operands[0]);
        let other = self.late_arg(operands[1]);
        self.emit_noted(Instr::Alu(op, OUTPUT.into(), other), note_of(operands[1]));
        self.end_step(Kind::Pure, result);
    }

    /// The first operand, unless it compares so with the second.
    fn extreme(&mut self, loses: Condition, [a, b]: [Operand; 2], result: Option<Var>) {
        self.move_to(OUTPUT, a);
        let other = self.late_reg(b);
        self.emit(Instr::cmp(OUTPUT, other));
        self.remark(
            Instr::Cmov(loses, OUTPUT, other),
            if loses == Condition::Less { &"the greater" } else { &"the lesser" },
        );
        self.end_step(Kind::Pure, result);
    }

    pub fn abs(&mut self, number: Operand, result: Option<Var>) {
        self.move_to(OUTPUT, number);
        self.emit(Instr::mov(SCRATCH, OUTPUT));
        self.emit(Instr::Neg(SCRATCH));
        self.remark(Instr::Cmov(Condition::Greater, OUTPUT, SCRATCH), &"without its sign");
        self.end_step(Kind::Pure, result);
    }

    fn shift_right(&mut self, number: Operand, count: Operand, result: Option<Var>) {
        let kind = if let Some(count) = count.number() {
            self.move_to(OUTPUT, number);
            self.emit(Instr::Shift(Shift::SignedRight, OUTPUT, count.clamp(0, LONGEST_SHIFT) as u8));
            Kind::Pure
        } else {
            self.move_to(RCX, count);
            self.untag_count(RCX, count);
            self.move_to(OUTPUT, number);
            self.emit(Instr::ShiftByCount(Shift::SignedRight, OUTPUT));
            Kind::Shifting
        };
        self.remark(Instr::and(OUTPUT, -2), &"as a number");
        self.end_step(kind, result);
    }

    /// A product with a power of two, since `shl` does not tell whether bits were lost.
    pub fn shift_left(&mut self, operands: &[Operand], result: Option<Var>) {
        let number = self.late_reg(operands[0]);
        if let Some(count) = operands[1].number() {
            self.remark(Instr::MovConstant(SCRATCH, 1 << count.clamp(0, LONGEST_SHIFT)), &"2 to that power");
        } else {
            let count = self.temporary();
            self.move_to(count, operands[1]);
            self.untag_count(count, operands[1]);
            self.emit(Instr::mov(SCRATCH, 0));
            self.remark(Instr::SetBit(SCRATCH, count), &"2 to that power");
        }
        self.emit(Instr::Imul(SCRATCH, number.into()));
        self.fail_if(Condition::Overflow, Fault::Overflow(Operator::ShiftLeft), operands);
        self.emit(Instr::mov(OUTPUT, SCRATCH));
        self.end_step(Kind::Effect, result);
    }

    /// `reg` holds `count`.
    fn untag_count(&mut self, reg: Reg, count: Operand) {
        self.remark(Instr::Shift(Shift::Right, reg, 1), &"untag the count");
        if self.function.fact(count).range.high > LONGEST_SHIFT {
            self.emit(Instr::MovConstant(SCRATCH, LONGEST_SHIFT));
            self.emit(Instr::cmp(reg, SCRATCH));
            self.remark(Instr::Cmov(Condition::Above, reg, SCRATCH), &"the processor would take the count modulo 64");
        }
    }
}
