//! Functions that copy or change strings and arrays alike.

use super::{Accepts, copy_chars, expected};
use crate::runtime::display::Quoted;
use crate::runtime::fault::{Fault, Outcome, Stop};
use crate::runtime::machine::Runtime;
use crate::runtime::operands::Operand;
use crate::runtime::value::Value;

pub fn array(runtime: &mut Runtime, n: Operand, v: Operand) -> Outcome<Value> {
    runtime.new_array(runtime.operands().count(n), |elements, operands| elements.fill(operands.value(v)))
}

pub fn concat(runtime: &mut Runtime, a: Operand, b: Operand) -> Outcome<Value> {
    let middle = runtime.operands().length(a);
    runtime.new_array(middle + runtime.operands().length(b), |elements, operands| {
        elements[..middle].copy_from_slice(operands.elements(a));
        elements[middle..].copy_from_slice(operands.elements(b));
    })
}

pub fn copy(runtime: &mut Runtime, c: Operand) -> Outcome<Value> {
    part(runtime, c, 0, usize::MAX)
}

pub fn left(runtime: &mut Runtime, c: Operand, n: Operand) -> Outcome<Value> {
    part(runtime, c, 0, runtime.operands().count(n))
}

pub fn right(runtime: &mut Runtime, c: Operand, n: Operand) -> Outcome<Value> {
    part(runtime, c, runtime.operands().length(c).saturating_sub(runtime.operands().count(n)), usize::MAX)
}

pub fn drop(runtime: &mut Runtime, c: Operand, n: Operand) -> Outcome<Value> {
    part(runtime, c, runtime.operands().count(n), usize::MAX)
}

pub fn substr(runtime: &mut Runtime, c: Operand, i: Operand, n: Operand) -> Outcome<Value> {
    part(runtime, c, runtime.operands().count(i), runtime.operands().count(n))
}

/// A copy of up to `most` elements from `start` on. A char counts as a string.
pub(super) fn part(runtime: &mut Runtime, c: Operand, start: usize, most: usize) -> Outcome<Value> {
    let length = runtime.operands().length(c);
    let start = start.min(length);
    let range = start..start + most.min(length - start);
    if runtime.operands().value(c).is_array() {
        runtime.new_array(range.len(), |elements, operands| elements.copy_from_slice(&operands.elements(c)[range]))
    } else {
        runtime.new_string(range.len(), |chars, runtime| copy_chars(chars, &runtime.operands().text(c)[range]))
    }
}

pub fn overwrite(runtime: &mut Runtime, c: Operand, i: Operand, x: Operand) -> Outcome<Value> {
    let operands = runtime.operands();
    let wanted = if operands.value(c).is_array() { Accepts::Array } else { Accepts::Text };
    if !operands.value(x).tags().within(wanted.tags()) {
        return Err(expected("overwrite", wanted.description(), operands.view(x)));
    }
    let start = operands.count(i).min(operands.length(c));
    let count = operands.length(x).min(operands.length(c) - start);
    if wanted == Accepts::Array {
        // SAFETY: both arrays have `count` elements there, and the copy allows them to be the same.
        runtime.store_elements(c, start, count, |to, operands| unsafe {
            to.copy_from(operands.value(x).content(), count)
        })?;
    } else {
        // SAFETY: likewise for the chars. A string that a program writes to is never a literal in the image.
        unsafe { operands.value(c).content::<u8>().add(start).copy_from(operands.text(x).as_ptr(), count) };
    }
    Ok(runtime.operands().value(c))
}

pub fn fill(runtime: &mut Runtime, c: Operand, v: Operand) -> Outcome<Value> {
    let operands = runtime.operands();
    let length = operands.length(c);
    if operands.value(c).is_array() {
        runtime.store_elements(c, 0, length, |first, operands| {
            // SAFETY: the array has that length, and no view of it is in use.
            unsafe { std::slice::from_raw_parts_mut(first, length) }.fill(operands.value(v));
        })?;
    } else {
        let not_char = || Stop::error(format!("{}: got {}", Fault::NotChar.phrase(), Quoted(operands.view(v))));
        let code = operands.value(v).as_char().ok_or_else(not_char)?;
        // SAFETY: the string has that length. One that a program writes to is never a literal in the image.
        unsafe { operands.value(c).content::<u8>().write_bytes(code, length) };
    }
    Ok(runtime.operands().value(c))
}
