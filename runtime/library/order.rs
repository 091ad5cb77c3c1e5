//! `compare`: the one order of all values.

use std::cmp::Ordering;

use super::Runtime;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{COPY_BLOCK, Value};
use crate::runtime::heap::{DEEPEST, Live, Operand, View};
use crate::runtime::os::interrupt::stop_if_interrupted;
use crate::runtime::text::Padded;

#[inline]
pub fn compare(Runtime { heap, .. }: &mut Runtime, v: Operand, w: Operand) -> Outcome<Value> {
    order(heap.live(v), heap.live(w), 0).map(|order| Value::number(order as i64))
}

/// `depth` arrays have been gone into.
#[inline(always)]
pub(super) fn order(a: Live<'_>, b: Live<'_>, depth: usize) -> Outcome<Ordering> {
    match (a.string(), b.string(), a.value().as_number().zip(b.value().as_number())) {
        (Some(a), Some(b), _) => Ok(order_texts(a, b)),
        (.., Some((a, b))) => Ok(a.cmp(&b)),
        _ => order_any(a, b, depth),
    }
}

#[inline(always)]
fn order_texts(a: Padded<'_>, b: Padded<'_>) -> Ordering {
    let order = a.leading().swap_bytes().cmp(&b.leading().swap_bytes());
    if order.is_eq() && a.len().min(b.len()) > COPY_BLOCK {
        a.chars().cmp(&b)
    } else {
        order.then(a.len().cmp(&b.len()))
    }
}

#[inline(never)]
fn order_any(a: Live<'_>, b: Live<'_>, depth: usize) -> Outcome<Ordering> {
    let rank = |value: Live<'_>| match value.view() {
        View::Boolean(truth) => u8::from(truth),
        View::Number(_) => 2,
        View::Char(_) | View::String(_) => 3,
        View::Array(_) => 4,
        View::Table(_) => 5,
    };
    let Some((a, b)) = a.elements().zip(b.elements()) else {
        return Ok(a.text().zip(b.text()).map_or(rank(a).cmp(&rank(b)), |(a, b)| order_texts(a, b)));
    };
    if depth == DEEPEST {
        return Err(Stop::error("nested too deeply to compare"));
    }
    // Shared arrays can make this take for ever.
    stop_if_interrupted()?;
    for (&x, &y) in a.iter().zip(b) {
        match order(x, y, depth + 1)? {
            Ordering::Equal => {}
            settled => return Ok(settled),
        }
    }
    Ok(a.len().cmp(&b.len()))
}
