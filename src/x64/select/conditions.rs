//! Tests. Each sets the flags for a jump or a conditional move, so no boolean comes in between.

use super::builder::{Builder, note_of};
use crate::ir::{Op, Operand, Test, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{MAX_NUMBER, MIN_NUMBER};
use crate::x64::instr::{Arg, Condition, Instr};
use crate::x64::reg::SCRATCH;
use crate::x64::step::{Kind, Need, OUTPUT};

impl Builder<'_, '_> {
    pub fn require(&mut self, test: Test, fault: Fault, operands: &[Operand]) {
        if matches!(test, Test::Is(tags) if self.tags(operands[0]).within(tags)) {
            return;
        }
        let holds = self.index_test(test, operands).unwrap_or_else(|| self.test(test, operands));
        self.fail_if(holds.negated(), fault, &operands[2..]);
        self.end_step(Kind::Effect, None);
        self.learn(test, operands);
    }

    /// An index that needs no tag is compared with the length where it lies.
    fn index_test(&mut self, test: Test, operands: &[Operand]) -> Option<Condition> {
        let (Test::Within, &[index, length, _, container]) = (test, operands) else { return None };
        let length = length.var()?;
        self.definitions[length].filter(|inst| inst.op == Op::Length && inst.operands[0] == container)?;
        // A storage has a mark beside its length.
        (self.function.fact(container).sites & self.shared.program.resized == 0).then_some(())?;
        let index: Arg = match index.number() {
            Some(constant) => i32::try_from(constant).ok()?.into(),
            // The access is about to untag it anyway. A length that serves others too is in a register.
            None if self.tags(container) == Tags::STRING && self.use_counts[length] == 1 => {
                let untagged = self.untag_for_access(index)?;
                self.input(untagged, Need::Register, false).into()
            }
            None => return None,
        };
        let length = self.length_word(container);
        self.remark(Instr::cmp(length, index), &"the length");
        Some(Condition::Above)
    }

    pub fn require_when(&mut self, given: Tags, wanted: Tags, fault: Fault, operands: &[Operand]) {
        let (first, second) = (operands[0], operands[1]);
        if !self.tags(first).overlaps(given) || self.tags(second).within(wanted) {
            return;
        }
        let done = self.label("suits");
        if !self.tags(first).within(given) {
            let applies = self.has_tags(first, given);
            self.emit(Instr::JumpIf(applies.negated(), done));
        }
        let suits = self.has_tags(second, wanted);
        self.fail_if(suits.negated(), fault, &[second]);
        self.emit(Instr::Label(done));
        self.end_step(Kind::Effect, None);
    }

    pub fn select(&mut self, test: Test, operands: &[Operand], result: Option<Var>) {
        let mut holds = self.test(test, operands);
        let (mut chosen, mut otherwise) = (operands[2], operands[3]);
        if chosen.var().is_none() && otherwise.var().is_some() {
            (holds, chosen, otherwise) = (holds.negated(), otherwise, chosen);
        }
        self.move_to(OUTPUT, otherwise);
        let from = if chosen.var().is_some() { self.late_reg(chosen) } else { SCRATCH };
        if from == SCRATCH {
            self.move_to(SCRATCH, chosen);
        }
        self.emit(Instr::Cmov(holds, OUTPUT, from));
        self.end_step(Kind::Pure, result);
    }

    /// Sets the flags, and gives the condition under which the test holds of the first two operands.
    pub fn test(&mut self, test: Test, operands: &[Operand]) -> Condition {
        let (a, b) = (operands[0], operands[1]);
        let condition = match test {
            Test::Is(tags) => return self.has_tags(a, tags),
            Test::IsNot(_) | Test::NotMultiple | Test::NotEqual => {
                return self.test(test.negated(), operands).negated();
            }
            Test::Multiple => {
                let (number, mask) = (self.reg(a), 2 * b.number().unwrap_or(1) - 1);
                self.remark(Instr::TestByte(number, mask as u8), &"the low bits of the number");
                return Condition::Equal;
            }
            Test::Equal if b == Operand::FALSE => {
                let value = self.reg(a);
                self.remark(Instr::cmp(value, -1), &"this overflows only for false");
                return Condition::Overflow;
            }
            // Such a bound is too wide for an instruction, but the distance from it to an overflow is not.
            Test::Greater | Test::Less if let Some(distance) = distance_to_overflow(test, b) => {
                let number = self.reg(a);
                self.remark(Instr::cmp(number, distance), &"this overflows only if the next step would");
                return Condition::Overflow;
            }
            Test::Equal if self.compare_codes(a, b) => return Condition::Equal,
            Test::Equal => Condition::Equal,
            Test::Less => Condition::Less,
            Test::LessOrEqual => Condition::LessOrEqual,
            Test::Greater => Condition::Greater,
            Test::GreaterOrEqual => Condition::GreaterOrEqual,
            // Without its sign, a negative number is above every length.
            Test::Within => Condition::Below,
            Test::Outside => Condition::AboveOrEqual,
        };
        let (a, b, condition) = if a.var().is_none() { (b, a, condition.swapped()) } else { (a, b, condition) };
        let left = if a.var().is_some() && b.var().is_none() { self.arg(a) } else { self.reg(a).into() };
        let right = self.arg(b);
        self.emit_noted(Instr::cmp(left, right), note_of(b));
        condition
    }

    /// Compares chars that come straight from strings without tagging them. False if they are not such chars.
    fn compare_codes(&mut self, a: Operand, b: Operand) -> bool {
        let Some(code) = self.code_of(a) else { return false };
        let other: Arg = match (self.code_of(b), b.constant().and_then(|constant| constant.as_char())) {
            (Some(other), _) => self.input(other, Need::Anywhere, false).into(),
            (_, Some(constant)) => i32::from(constant).into(),
            _ => return false,
        };
        let code = self.input(code, Need::Register, false);
        self.emit_noted(Instr::cmp(code, other), note_of(b));
        true
    }
}

/// What to subtract from a tagged number so that it overflows just if it is beyond `bound`, if that is a small constant.
fn distance_to_overflow(test: Test, bound: Operand) -> Option<i32> {
    let extreme = if test == Test::Greater { MAX_NUMBER } else { MIN_NUMBER };
    i32::try_from((bound.number()? - extreme).checked_mul(2)?).ok()
}
