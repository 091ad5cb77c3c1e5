//! Bit fields and codes of chars, which encoders and hashes take apart and put together.
//!
//! Such a number is often used once, as an index or as a char, and so never needs its tag. It is made in both forms, and
//! whichever step nothing uses is dropped.

use super::builder::{Builder, note_of};
use crate::ir::{Combination, Op, Operand, Var};
use crate::x64::instr::{Instr, Shift};
use crate::x64::step::{Kind, Need, OUTPUT};

/// Some bits of a number: it is shifted right, and then masked if there is a mask.
#[derive(Clone, Copy)]
pub struct Field {
    pub source: Operand,
    pub shift: u8,
    pub mask: Option<i32>,
}

impl Builder<'_, '_> {
    /// Selects `a >> b` or `a & b` with a small constant `b`. False if it is neither.
    pub fn field(&mut self, combination: Combination, [a, b]: [Operand; 2], result: Option<Var>) -> bool {
        let Some((field, result)) = self.as_field(combination, a, b).zip(result) else { return false };
        self.untagged_field(field, result);
        self.shift_down(field.source, field.shift);
        match field.mask {
            Some(mask) => self.emit_noted(Instr::and(OUTPUT, 2 * mask), note_of(b)),
            None => self.remark(Instr::and(OUTPUT, -2), &"as a number"),
        }
        self.end_step(Kind::Pure, Some(result));
        true
    }

    /// The step that makes `result` without its tag.
    pub fn untagged_field(&mut self, field: Field, result: Var) {
        if self.use_counts[result] == 1 {
            self.shift_down_untagged(field.source, field.shift);
            field.mask.into_iter().for_each(|mask| self.remark(Instr::and(OUTPUT, mask), &"these bits, with no tag"));
            let untagged = self.end_untagged_step(Kind::Pure);
            self.untagged.insert(result, untagged);
        }
    }

    fn as_field(&self, combination: Combination, a: Operand, b: Operand) -> Option<Field> {
        let (var, constant) = (a.var()?, b.number()?);
        match combination {
            Combination::ShiftRight => Some(Field { source: a, shift: constant.clamp(0, 62) as u8, mask: None }),
            Combination::And if (0..1 << 30).contains(&constant) => {
                let shifted = self.definitions[var]
                    .filter(|inst| inst.op == Op::Combine(Combination::ShiftRight) && self.use_counts[var] == 1)
                    .and_then(|inst| self.as_field(Combination::ShiftRight, inst.operands[0], inst.operands[1]));
                Some(Field {
                    mask: Some(constant as i32),
                    ..shifted.unwrap_or(Field { source: a, shift: 0, mask: None })
                })
            }
            _ => None,
        }
    }

    /// Puts the number, shifted right and with no tag, into the output.
    pub fn shift_down_untagged(&mut self, source: Operand, shift: u8) {
        let Some(untagged) = self.untagged_form(source) else { return self.shift_down(source, shift + 1) };
        let untagged = self.input(untagged, Need::Anywhere, false);
        self.emit(Instr::mov(OUTPUT, untagged));
        if shift > 0 {
            self.emit(Instr::Shift(Shift::SignedRight, OUTPUT, shift));
        }
    }

    fn shift_down(&mut self, source: Operand, shift: u8) {
        self.move_to(OUTPUT, source);
        if shift > 0 {
            self.emit(Instr::Shift(Shift::SignedRight, OUTPUT, shift));
        }
    }

    /// The variable with a number's bits and no tag, if there is one.
    pub fn untagged_form(&self, number: Operand) -> Option<Var> {
        self.untagged.get(&number.var()?).copied()
    }
}
