//! The operators and the predefined functions of the core language. The order of the checks is part of the language.

use super::heap::Heap;
use super::show::brief;
use super::stop::{Outcome, Stop};
use super::value::Value;
use crate::syntax::tree::Prim;

pub fn apply(prim: Prim, operands: &[Value], heap: &mut Heap) -> Outcome<Value> {
    match (prim, operands) {
        (Prim::Plus, &[a, b]) => plus(heap, a, b),
        (Prim::Minus, &[a, b]) => arithmetic(heap, a, '-', b),
        (Prim::Times, &[a, b]) => arithmetic(heap, a, '*', b),
        (Prim::Divide, &[a, b]) => arithmetic(heap, a, '/', b),
        (Prim::Remainder, &[a, b]) => arithmetic(heap, a, '%', b),
        (Prim::Add1, &[a]) => arithmetic(heap, a, '+', Value::Number(1)),
        (Prim::Sub1, &[a]) => arithmetic(heap, a, '-', Value::Number(1)),
        (Prim::Less, &[a, b]) => comparison(heap, a, b, |a, b| a < b),
        (Prim::LessOrEqual, &[a, b]) => comparison(heap, a, b, |a, b| a <= b),
        (Prim::Greater, &[a, b]) => comparison(heap, a, b, |a, b| a > b),
        (Prim::GreaterOrEqual, &[a, b]) => comparison(heap, a, b, |a, b| a >= b),
        (Prim::Equal, &[a, b]) => Ok(Value::Boolean(a == b)),
        (Prim::NotEqual, &[a, b]) => Ok(Value::Boolean(a != b)),
        (Prim::And, &[a, b]) => Ok(Value::Boolean(logic(heap, a)? & logic(heap, b)?)),
        (Prim::Or, &[a, b]) => Ok(Value::Boolean(logic(heap, a)? | logic(heap, b)?)),
        (Prim::Not, &[a]) => Ok(Value::Boolean(!logic(heap, a)?)),
        (Prim::IsNum, &[a]) => Ok(Value::Boolean(matches!(a, Value::Number(_)))),
        (Prim::IsBool, &[a]) => Ok(Value::Boolean(matches!(a, Value::Boolean(_)))),
        (Prim::IsChar, &[a]) => Ok(Value::Boolean(matches!(a, Value::Char(_)))),
        (Prim::IsString, &[a]) => Ok(Value::Boolean(matches!(a, Value::String(_)))),
        (Prim::IsArray, &[a]) => Ok(Value::Boolean(matches!(a, Value::Array(_)))),
        (Prim::Length, &[c]) => length(heap, c, "length called on non-string/non-array").map(Value::count),
        (Prim::MakeArray, elements) => Ok(heap.array(elements.to_vec())),
        (Prim::HeapGet, &[c, i]) => get(heap, c, i),
        (Prim::HeapSet, &[c, i, v]) => set(heap, c, i, v),
        (Prim::Range, &[c, i, j]) => range(heap, c, i, j),
        _ => unreachable!("{prim:?} is not an operator of {} operands", operands.len()),
    }
}

fn plus(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    if let (Value::Number(_), Value::Number(_)) = (a, b) {
        return arithmetic(heap, a, '+', b);
    }
    let (Some(s), Some(t)) = (heap.text(&a), heap.text(&b)) else {
        return Err(Stop::error(format!("arithmetic expected a number: got {} + {}", brief(heap, a), brief(heap, b))));
    };
    let joined = heap.concat([s, t].into_iter())?;
    Ok(heap.string(joined))
}

/// The second `+` of `a + b + c`. Nothing else has seen the value of `a + b`, so a string grows where it is: to copy
/// it would make a long chain take quadratic time.
pub fn continue_sum(heap: &mut Heap, sum: Value, next: Value) -> Outcome<Value> {
    let (Value::String(string), Some(text)) = (sum, heap.text(&next)) else { return plus(heap, sum, next) };
    let text = heap.concat([text].into_iter())?;
    heap.extend(string, &text)?;
    Ok(sum)
}

fn arithmetic(heap: &Heap, a: Value, sign: char, b: Value) -> Outcome<Value> {
    let operand = |value| number(heap, value, "arithmetic expected a number").map(i128::from);
    let (a, b) = (operand(a)?, operand(b)?);
    let exact = match sign {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        _ if b == 0 => return Err(Stop::error(format!("division by zero: cannot divide {a} by 0"))),
        '/' => a / b,
        _ => a % b,
    };
    Value::number(exact).ok_or_else(|| Stop::error(format!("overflow: {a} {sign} {b} does not fit in 63 bits")))
}

fn comparison(heap: &Heap, a: Value, b: Value, holds: fn(i64, i64) -> bool) -> Outcome<Value> {
    let operand = |value| number(heap, value, "comparison expected a number");
    Ok(Value::Boolean(holds(operand(a)?, operand(b)?)))
}

fn logic(heap: &Heap, value: Value) -> Outcome<bool> {
    boolean(heap, value, "logic expected a boolean")
}

fn get(heap: &Heap, container: Value, index: Value) -> Outcome<Value> {
    let (position, _) = positions(heap, container, index, index)?;
    Ok(match container {
        Value::String(string) => Value::Char(heap[string][position]),
        Value::Array(array) => heap[array][position],
        _ => unreachable!("only a container has positions"),
    })
}

fn set(heap: &mut Heap, container: Value, index: Value, value: Value) -> Outcome<Value> {
    let (position, _) = positions(heap, container, index, index)?;
    match container {
        Value::String(string) => heap[string][position] = stored_char(heap, value)?,
        Value::Array(array) => heap[array][position] = value,
        _ => unreachable!("only a container has positions"),
    }
    Ok(container)
}

fn range(heap: &mut Heap, container: Value, start: Value, end: Value) -> Outcome<Value> {
    let (first, last) = positions(heap, container, start, end)?;
    Ok(heap.slice(container, first..last + 1))
}

/// Checks both ends of a range. An index is checked as the range of that one element.
fn positions(heap: &Heap, container: Value, start: Value, end: Value) -> Outcome<(usize, usize)> {
    let length = length(heap, container, "indexed into non-string/non-array")?;
    let (start, end) = (number(heap, start, "index not a number")?, number(heap, end, "index not a number")?);
    let out_of_bounds = |index| {
        let container = brief(heap, container);
        Stop::error(format!("index out of bounds: the index is {index}, but {container} has length {length}"))
    };
    if start < 0 {
        Err(out_of_bounds(start))
    } else if start > end {
        let phrase = "range based indexing must be non-decreasing";
        Err(Stop::error(format!("{phrase}: the start {start} is above the end {end}")))
    } else if end as usize >= length {
        Err(out_of_bounds(end))
    } else {
        Ok((start as usize, end as usize))
    }
}

pub fn stored_char(heap: &Heap, value: Value) -> Outcome<u8> {
    let Value::Char(code) = value else { return Err(wrong(heap, value, "attempted to set string index as nonchar")) };
    Ok(code)
}

pub fn boolean(heap: &Heap, value: Value, phrase: &str) -> Outcome<bool> {
    let Value::Boolean(truth) = value else { return Err(wrong(heap, value, phrase)) };
    Ok(truth)
}

fn number(heap: &Heap, value: Value, phrase: &str) -> Outcome<i64> {
    let Value::Number(number) = value else { return Err(wrong(heap, value, phrase)) };
    Ok(number)
}

fn length(heap: &Heap, value: Value, phrase: &str) -> Outcome<usize> {
    heap.length(value).ok_or_else(|| wrong(heap, value, phrase))
}

fn wrong(heap: &Heap, value: Value, phrase: &str) -> Stop {
    Stop::error(format!("{phrase}: got {}", brief(heap, value)))
}
