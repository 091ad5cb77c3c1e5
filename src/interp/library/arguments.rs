//! The checks on the arguments of a library function.

use crate::interp::advice;
use crate::interp::heap::Heap;
use crate::interp::show::brief;
use crate::interp::stop::{Outcome, Stop};
use crate::interp::value::{ArrayRef, TableRef, Value};

/// Each method checks the argument at one position, and unwraps it.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub function: &'static str,
    pub values: &'a [Value],
    pub heap: &'a Heap,
}

impl<'a> Arguments<'a> {
    pub fn text(self, position: usize) -> Outcome<&'a [u8]> {
        self.heap.text(&self.values[position]).ok_or_else(|| self.expected(position, "a string or a char"))
    }

    /// A check that comes after those of all the arguments' types.
    pub fn non_empty(self, position: usize) -> Outcome<&'a [u8]> {
        let text = self.text(position)?;
        if text.is_empty() { Err(self.expected(position, "a non-empty text")) } else { Ok(text) }
    }

    pub fn char(self, position: usize) -> Outcome<u8> {
        let Value::Char(code) = self.values[position] else { return Err(self.expected(position, "a char")) };
        Ok(code)
    }

    pub fn array(self, position: usize) -> Outcome<ArrayRef> {
        let Value::Array(array) = self.values[position] else { return Err(self.expected(position, "an array")) };
        Ok(array)
    }

    pub fn elements(self, position: usize) -> Outcome<&'a [Value]> {
        Ok(&self.heap[self.array(position)?])
    }

    pub fn table(self, position: usize) -> Outcome<TableRef> {
        let Value::Table(table) = self.values[position] else { return Err(self.expected(position, "a table")) };
        Ok(table)
    }

    /// The length of a string or an array.
    pub fn container(self, position: usize) -> Outcome<usize> {
        self.heap.length(self.values[position]).ok_or_else(|| self.expected(position, "a string or an array"))
    }

    pub fn number(self, position: usize) -> Outcome<i64> {
        let Value::Number(number) = self.values[position] else { return Err(self.expected(position, "a number")) };
        Ok(number)
    }

    pub fn count(self, position: usize) -> Outcome<usize> {
        match self.values[position] {
            Value::Number(count @ 0..) => Ok(count as usize),
            _ => Err(self.expected(position, "a non-negative number")),
        }
    }

    pub fn byte(self, position: usize) -> Outcome<u8> {
        match self.values[position] {
            Value::Number(byte @ 0..=255) => Ok(byte as u8),
            _ => Err(self.expected(position, "a number from 0 to 255")),
        }
    }

    pub fn expected(self, position: usize, what: &str) -> Stop {
        let (phrase, value) = (format!("{} expected {what}", self.function), self.values[position]);
        Stop::advised(format!("{phrase}, but got {}", brief(self.heap, value)), advice::on_value(&phrase, value))
    }
}
