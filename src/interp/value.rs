//! Values. Two are `==` in Sunbeam exactly when they are `==` here.

use crate::ids::id;

id! { StringRef }
id! { ArrayRef }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Number(i64),
    Boolean(bool),
    Char(u8),
    String(StringRef),
    Array(ArrayRef),
}

impl Value {
    /// The number, if it fits in 63 bits.
    pub fn number(exact: i128) -> Option<Value> {
        (-(1 << 62)..1 << 62).contains(&exact).then_some(Value::Number(exact as i64))
    }

    pub fn count(count: usize) -> Value {
        Value::Number(count as i64)
    }
}
