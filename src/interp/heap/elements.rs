//! The elements of an array.

use std::ops::{Deref, DerefMut};

use super::pool::Object;
use crate::interp::stop::Outcome;
use crate::interp::value::Value;

/// A vector that can lose its front as cheaply as its end, so that it serves as a queue.
#[derive(Default)]
pub struct Elements {
    values: Vec<Value>,
    /// How many of the values are no longer elements.
    gone: usize,
}

impl Elements {
    pub fn new(mut values: Vec<Value>) -> Elements {
        values.shrink_to_fit();
        Elements { values, gone: 0 }
    }

    pub fn insert(&mut self, position: usize, value: Value) -> Outcome<()> {
        super::grow(&mut self.values, 1)?;
        self.values.insert(self.gone + position, value);
        Ok(())
    }

    /// Moves the shorter side.
    pub fn remove(&mut self, position: usize) -> Value {
        if position >= self.len() / 2 {
            return self.values.remove(self.gone + position);
        }
        let removed = self[position];
        self.copy_within(..position, 1);
        self.gone += 1;
        removed
    }
}

impl Deref for Elements {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.values[self.gone..]
    }
}

impl DerefMut for Elements {
    fn deref_mut(&mut self) -> &mut [Value] {
        &mut self.values[self.gone..]
    }
}

impl Object for Elements {
    fn bytes(&self) -> usize {
        super::vector_bytes(&self.values)
    }

    fn trim(&mut self) {
        self.values.drain(..std::mem::take(&mut self.gone));
        self.values.shrink_to_fit();
    }
}
