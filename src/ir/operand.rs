//! What an instruction reads.

use super::Var;
use crate::ids::Table;
use crate::runtime::abi::value::{ARRAY_TAG, STRING_TAG, TAG_MASK, Value};
use crate::syntax::tree::StringId;

/// A constant, a variable or a literal, in one word.
///
/// A constant is the bits of its value. No array or string is a constant, so their two tags are free for the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Operand(u64);

const VAR_TAG: u64 = ARRAY_TAG;
const LITERAL_TAG: u64 = STRING_TAG;

impl Operand {
    pub const ZERO: Operand = Operand(Value::ZERO.0);
    pub const TRUE: Operand = Operand(Value::TRUE.0);
    pub const FALSE: Operand = Operand(Value::FALSE.0);

    pub fn of_number(number: i64) -> Operand {
        Value::number(number).into()
    }

    /// The string in the image itself. It must only ever be read, and its identity must not show.
    pub fn of_literal(literal: StringId) -> Operand {
        Operand(u64::from(literal.0) << 3 | LITERAL_TAG)
    }

    pub fn var(self) -> Option<Var> {
        (self.0 & TAG_MASK == VAR_TAG).then_some(Var((self.0 >> 3) as u32))
    }

    pub fn literal(self) -> Option<StringId> {
        (self.0 & TAG_MASK == LITERAL_TAG).then_some(StringId((self.0 >> 3) as u32))
    }

    pub fn constant(self) -> Option<Value> {
        Some(Value(self.0)).filter(|value| !value.is_on_heap())
    }

    pub fn number(self) -> Option<i64> {
        Value(self.0).as_number()
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Operand {
        Operand(u64::from(var.0) << 3 | VAR_TAG)
    }
}

impl From<Value> for Operand {
    fn from(constant: Value) -> Operand {
        debug_assert!(!constant.is_on_heap());
        Operand(constant.0)
    }
}

/// Variables, and what is to stand in their place.
#[derive(Default)]
pub struct Substitution(Table<Var, Option<Operand>>);

impl Substitution {
    pub fn replace(&mut self, var: Var, by: Operand) {
        *self.0.reach(var, None) = Some(by);
    }

    pub fn apply(&self, mut operand: Operand) -> Operand {
        while let Some(next) = operand.var().and_then(|var| *self.0.get(var)?) {
            operand = next;
        }
        operand
    }

    pub fn apply_to_all(&self, operands: &mut [Operand]) {
        operands.iter_mut().for_each(|operand| *operand = self.apply(*operand));
    }

    pub fn is_empty(&self) -> bool {
        self.0.len() == 0
    }
}
