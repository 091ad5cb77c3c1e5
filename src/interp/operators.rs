//! The operators and the predefined functions of the core language. The order of the checks is part of the language.

use super::heap::Heap;
use super::show::brief;
use super::stop::{Outcome, Stop};
use super::value::Value;
use super::{advice, indexing};
use crate::syntax::tree::Prim;

pub fn apply(prim: Prim, operands: &[Value], heap: &mut Heap) -> Outcome<Value> {
    match (prim, operands) {
        (Prim::Plus, &[a, b]) => plus(heap, a, b),
        (Prim::Minus, &[a, b]) => arithmetic(heap, a, "-", b),
        (Prim::Times, &[a, b]) => arithmetic(heap, a, "*", b),
        (Prim::Divide, &[a, b]) => arithmetic(heap, a, "/", b),
        (Prim::Remainder, &[a, b]) => arithmetic(heap, a, "%", b),
        (Prim::BitAnd, &[a, b]) => arithmetic(heap, a, "&", b),
        (Prim::BitOr, &[a, b]) => arithmetic(heap, a, "|", b),
        (Prim::BitXor, &[a, b]) => arithmetic(heap, a, "^", b),
        (Prim::BitNot, &[a]) => arithmetic(heap, a, "^", Value::Number(-1)),
        (Prim::ShiftLeft, &[a, b]) => arithmetic(heap, a, "<<", b),
        (Prim::ShiftRight, &[a, b]) => arithmetic(heap, a, ">>", b),
        (Prim::Add1, &[a]) => arithmetic(heap, a, "+", Value::Number(1)),
        (Prim::Sub1, &[a]) => arithmetic(heap, a, "-", Value::Number(1)),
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
        (Prim::Length, &[c]) => indexing::length(heap, c).map(Value::count),
        (Prim::MakeArray, elements) => Ok(heap.array(elements.to_vec())),
        (Prim::MakeTable, parts) => indexing::table(heap, parts),
        (Prim::Format, pieces) => {
            Ok(heap.string(heap.concat(pieces.iter().map(|piece| heap.text(piece).expect("it is a string")))?))
        }
        (Prim::HeapGet, &[c, i]) => indexing::get(heap, c, i),
        (Prim::HeapSet, &[c, i, v]) => indexing::set(heap, c, i, v),
        (Prim::Range, &[c, i, j]) => indexing::range(heap, c, i, j),
        _ => unreachable!("{prim:?} is not an operator of {} operands", operands.len()),
    }
}

fn plus(heap: &mut Heap, a: Value, b: Value) -> Outcome<Value> {
    match (a, b) {
        (Value::Number(_), Value::Number(_)) => arithmetic(heap, a, "+", b),
        (Value::String(_) | Value::Char(_), Value::String(_) | Value::Char(_)) => heap.join(a, b),
        _ => {
            let message = format!("arithmetic expected a number: got {} + {}", brief(heap, a), brief(heap, b));
            Err(Stop::advised(message, Some(advice::on_sum(a, b))))
        }
    }
}

fn arithmetic(heap: &Heap, a: Value, sign: &str, b: Value) -> Outcome<Value> {
    let operand = |value| number(heap, value, "arithmetic expected a number").map(i128::from);
    let (a, b) = (operand(a)?, operand(b)?);
    let exact = match sign {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" | "%" if b == 0 => return Err(Stop::error(format!("division by zero: cannot divide {a} by 0"))),
        "/" => a / b,
        "%" => a % b,
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "<<" | ">>" if b < 0 => return Err(Stop::error(format!("shift expected a non-negative number: got {b}"))),
        // Every bit has gone after 64 places.
        "<<" => a << b.min(64),
        ">>" => a >> b.min(64),
        _ => unreachable!("{sign} is not an operator"),
    };
    Value::number(exact).ok_or_else(|| Stop::overflow(format_args!("{a} {sign} {b}")))
}

fn comparison(heap: &Heap, a: Value, b: Value, holds: fn(i64, i64) -> bool) -> Outcome<Value> {
    let operand = |value| number(heap, value, "comparison expected a number");
    Ok(Value::Boolean(holds(operand(a)?, operand(b)?)))
}

pub fn logic(heap: &Heap, value: Value) -> Outcome<bool> {
    boolean(heap, value, "logic expected a boolean")
}

pub fn boolean(heap: &Heap, value: Value, phrase: &str) -> Outcome<bool> {
    let Value::Boolean(truth) = value else { return Err(wrong(heap, value, phrase)) };
    Ok(truth)
}

pub fn number(heap: &Heap, value: Value, phrase: &str) -> Outcome<i64> {
    let Value::Number(number) = value else { return Err(wrong(heap, value, phrase)) };
    Ok(number)
}

pub fn wrong(heap: &Heap, value: Value, phrase: &str) -> Stop {
    Stop::advised(format!("{phrase}: got {}", brief(heap, value)), advice::on_value(phrase, value))
}
