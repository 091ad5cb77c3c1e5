//! Values. Two are `==` in Sunbeam exactly when they are `==` here.

use crate::ids::id;

id! { StringRef }
id! { ArrayRef }
id! { TableRef }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Number(i64),
    Boolean(bool),
    Char(u8),
    String(StringRef),
    Array(ArrayRef),
    Table(TableRef),
}

/// A value that holds others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Collection {
    Array(ArrayRef),
    Table(TableRef),
}

impl Value {
    /// The number, if it fits in 63 bits.
    pub fn number(exact: i128) -> Option<Value> {
        (-(1 << 62)..1 << 62).contains(&exact).then_some(Value::Number(exact as i64))
    }

    pub fn count(count: usize) -> Value {
        Value::Number(count as i64)
    }

    pub fn collection(self) -> Option<Collection> {
        match self {
            Value::Array(array) => Some(Collection::Array(array)),
            Value::Table(table) => Some(Collection::Table(table)),
            _ => None,
        }
    }
}
