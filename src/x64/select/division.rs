//! `/` and `%`. Division is slow, so a constant divisor becomes shifts, or a multiplication by its reciprocal.

use super::builder::{Builder, note_of};
use super::fields::Field;
use crate::ir::{Dividend, Operand, Var};
use crate::runtime::abi::fault::{Fault, Operator};
use crate::runtime::abi::value::MIN_NUMBER;
use crate::x64::assembly::Note;
use crate::x64::instr::{Arg, Condition, Instr, Mem, Shift};
use crate::x64::reg::{RAX, RDX, Reg, SCRATCH};
use crate::x64::step::{Kind, Need, OUTPUT};

/// The bits of a number's magnitude.
const NUMBER_BITS: u8 = 62;
const TIMES_DIVISOR: &&str = &"the quotient times the divisor, with its tag";
const SHIFT_BACK: &&str = &"shift back, to the quotient with no tag";

impl Builder<'_, '_> {
    pub fn divide(&mut self, dividend: Dividend, a: Operand, b: Operand, result: Option<Var>) {
        let Some(divisor) = constant_divisor(dividend, b) else {
            // The tags cancel, so the quotient is untagged.
            self.divide_registers(dividend, a, b);
            self.emit(Instr::mov(OUTPUT, RAX));
            self.remark(Instr::add(OUTPUT, OUTPUT), &"as a number");
            if !dividend.is_natural() {
                self.fail_if(
                    Condition::Overflow,
                    Fault::Overflow(Operator::Divide),
                    &[MIN_NUMBER, -1].map(Operand::of_number),
                );
            }
            return self.end_step(Kind::Dividing, result);
        };
        let quotient = self.quotient(dividend, a, divisor.unsigned_abs());
        self.untagged.extend(result.filter(|&it| divisor > 0 && self.use_counts[it] == 1).map(|it| (it, quotient)));
        let quotient = self.input(quotient, Need::Register, false);
        self.remark(Instr::Lea(OUTPUT, Mem::indexed(quotient, quotient, 1, 0)), &"as a number");
        if divisor < 0 {
            self.emit(Instr::Neg(OUTPUT));
        }
        self.end_step(Kind::Pure, result);
    }

    pub fn remainder(&mut self, dividend: Dividend, a: Operand, b: Operand, result: Option<Var>) {
        let Some(divisor) = constant_divisor(dividend, b).map(i64::unsigned_abs) else {
            self.divide_registers(dividend, a, b);
            self.emit(Instr::mov(OUTPUT, RDX));
            return self.end_step(Kind::Widening, result);
        };
        let tagged_divisor = (divisor << 1) as i64;
        if divisor.is_power_of_two() && dividend.is_natural() {
            if let (Ok(mask), Some(result)) = (i32::try_from(divisor - 1), result) {
                self.untagged_field(Field { source: a, shift: 0, mask: Some(mask) }, result);
            }
            self.move_to(OUTPUT, a);
            let mask = self.constant(tagged_divisor.wrapping_sub(1));
            self.remark(Instr::and(OUTPUT, mask), &"the remainder is the low bits");
            return self.end_step(Kind::Pure, result);
        }
        let quotient = self.quotient(dividend, a, divisor);
        let quotient = self.input(quotient, Need::Register, false);
        match self.constant(tagged_divisor) {
            Arg::Imm(divisor) => self.remark(Instr::ImulImm(SCRATCH, quotient, divisor), TIMES_DIVISOR),
            _ => self.remark(Instr::Imul(SCRATCH, quotient.into()), TIMES_DIVISOR),
        }
        self.move_to(OUTPUT, a);
        self.remark(Instr::sub(OUTPUT, SCRATCH), &"the remainder");
        self.end_step(Kind::Pure, result);
    }

    /// Leaves the quotient in `rax` and the remainder in `rdx`.
    fn divide_registers(&mut self, dividend: Dividend, a: Operand, b: Operand) {
        let (note, a, b) = (note_of(a), self.late_arg(a), self.late_reg(b));
        self.emit_noted(Instr::mov(RAX, a), note);
        if matches!(dividend, Dividend::Natural { bits: ..=31 }) {
            self.emit(Instr::mov(RDX, 0));
            self.emit(Instr::Div32(b));
        } else {
            self.emit(Instr::Cqo);
            self.emit(Instr::Idiv(b));
        }
    }

    /// A step that gives the untagged quotient by a constant above 1.
    fn quotient(&mut self, dividend: Dividend, a: Operand, divisor: u64) -> Var {
        let log = (divisor - 1).ilog2() as u8 + 1;
        match dividend {
            Dividend::Natural { .. } if divisor.is_power_of_two() && self.untagged_form(a).is_some() => {
                self.shift_down_untagged(a, log)
            }
            Dividend::Natural { .. } if divisor.is_power_of_two() => {
                self.move_to(OUTPUT, a);
                self.remark(Instr::Shift(Shift::Right, OUTPUT, log + 1), &"divide and untag");
            }
            Dividend::Signed if divisor.is_power_of_two() && log < 30 => {
                let number = self.reg(a);
                self.remark(
                    Instr::Lea(SCRATCH, Mem::at(number, 2 * divisor as i32 - 1)),
                    &"add just under the divisor",
                );
                self.emit(Instr::cmp(number, 0));
                self.emit(Instr::mov(OUTPUT, number));
                self.remark(
                    Instr::Cmov(Condition::Less, OUTPUT, SCRATCH),
                    &"so that a negative number rounds toward zero",
                );
                self.remark(Instr::Shift(Shift::SignedRight, OUTPUT, log + 1), &"divide and untag");
            }
            // The product fits in one register.
            Dividend::Natural { bits: bits @ ..=31 } if log <= bits => {
                let (number, factor) = (self.reg(a), reciprocal(divisor, bits + log));
                let note = Note::Reciprocal { divisor, shift: bits + log };
                if let Ok(factor) = i32::try_from(factor) {
                    self.emit_noted(Instr::ImulImm(OUTPUT, number, factor), note);
                } else {
                    self.emit_noted(Instr::MovConstant(SCRATCH, factor), note);
                    self.emit(Instr::mov(OUTPUT, number));
                    self.remark(Instr::Imul(OUTPUT, SCRATCH.into()), &"times the reciprocal");
                }
                self.remark(Instr::Shift(Shift::Right, OUTPUT, bits + log + 1), SHIFT_BACK);
            }
            _ => {
                let number = self.late_reg(a);
                let shift = NUMBER_BITS + log;
                self.emit_noted(
                    Instr::MovConstant(RAX, reciprocal(divisor, shift)),
                    Note::Reciprocal { divisor, shift },
                );
                self.remark(Instr::ImulWide(number), &"times the reciprocal");
                self.remark(Instr::Shift(Shift::SignedRight, RDX, log - 1), SHIFT_BACK);
                if !dividend.is_natural() {
                    self.sign_to_scratch(number);
                    self.remark(Instr::sub(RDX, SCRATCH), &"so that a negative number rounds toward zero");
                }
                self.emit(Instr::mov(OUTPUT, RDX));
                return self.end_untagged_step(Kind::Widening);
            }
        }
        self.end_untagged_step(Kind::Pure)
    }

    /// -1 for a negative number, and otherwise 0.
    fn sign_to_scratch(&mut self, number: Reg) {
        self.emit(Instr::mov(SCRATCH, number));
        self.remark(Instr::Shift(Shift::SignedRight, SCRATCH, 63), &"-1 if it is negative, or else 0");
    }
}

/// The divisor, if the division is to be done in some other way.
fn constant_divisor(dividend: Dividend, divisor: Operand) -> Option<i64> {
    divisor.number().filter(|divisor| divisor.abs() > 1 && dividend != Dividend::Any)
}

/// `2^shift / divisor`, rounded up. By Granlund and Montgomery's theorem, multiplying by it and shifting divides exactly
/// if `shift` is the dividend's bits plus the divisor's.
fn reciprocal(divisor: u64, shift: u8) -> i64 {
    ((1_u128 << shift) / u128::from(divisor) + 1) as i64
}
