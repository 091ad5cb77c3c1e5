//! `equal`: the same content at any depth, in nearly linear time, whatever is shared or cyclic.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, DefaultHasher};

use crate::runtime::fault::Outcome;
use crate::runtime::machine::Runtime;
use crate::runtime::operands::{Operand, Operands};
use crate::runtime::value::{Value, View};

/// Most comparisons end within this many elements, and need no table.
const UNTRACKED_ELEMENTS: usize = 1000;

#[inline]
pub fn equal(runtime: &mut Runtime, a: Operand, b: Operand) -> Outcome<Value> {
    let operands = runtime.operands();
    Ok(Value::boolean(match (operands.view(a), operands.view(b)) {
        (View::String(a), View::String(b)) => a == b,
        (View::Array(a), View::Array(b)) => equal_arrays(operands, a, b),
        _ => operands.value(a) == operands.value(b),
    }))
}

/// Hopcroft and Karp's method: assume that two arrays are equal while their elements are compared, and never compare
/// two whose equality follows from the assumptions so far.
#[inline(never)]
fn equal_arrays<'heap>(operands: &'heap Operands, a: &'heap [Value], b: &'heap [Value]) -> bool {
    let mut pending: Vec<(&[Value], &[Value])> = Vec::new();
    let mut assumed = Classes::default();
    let mut compared = 0;
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        if a.len() != b.len() {
            return false;
        }
        compared += 1 + a.len();
        for (x, y) in a.iter().zip(b).filter(|(x, y)| x != y) {
            match (operands.view_element(x), operands.view_element(y)) {
                (View::String(x), View::String(y)) if x == y => {}
                (View::Array(a), View::Array(b)) if compared < UNTRACKED_ELEMENTS || assumed.unite(*x, *y) => {
                    pending.push((a, b))
                }
                (View::Array(_), View::Array(_)) => {}
                _ => return false,
            }
        }
        next = pending.pop();
    }
    true
}

/// A union-find forest of arrays.
#[derive(Default)]
struct Classes {
    parents: HashMap<Value, Value, BuildHasherDefault<DefaultHasher>>,
}

impl Classes {
    /// Whether the two were in different classes.
    fn unite(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        a != b && self.parents.insert(a, b).is_none()
    }

    fn root(&mut self, mut array: Value) -> Value {
        while let Some(&parent) = self.parents.get(&array) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(array, grandparent);
            array = grandparent;
        }
        array
    }
}
