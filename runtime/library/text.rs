//! Functions that make one text from others.

use super::Runtime;
use super::containers::part;
use super::display::Quoted;
use super::errors::expected;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Heap, Live, Operand};
use crate::runtime::text::{change, leading_blanks, without_trailing_blanks};

pub fn join(Runtime { heap, .. }: &mut Runtime, a: Operand, t: Operand) -> Outcome<Value> {
    let mut length = heap.text(t).len().saturating_mul(heap.length(a).saturating_sub(1));
    for &element in heap.elements(a) {
        let not_text = || expected("join", "an array of strings and chars", element);
        length = length.saturating_add(element.text().ok_or_else(not_text)?.len());
    }
    heap.new_string(length, |cursor, heap| {
        let separator = heap.text(t);
        for (position, element) in heap.elements(a).iter().enumerate() {
            if position > 0 {
                cursor.add(separator);
            }
            cursor.add(element.text().unwrap_or_default());
        }
    })
}

pub fn chars(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    heap.new_array(heap.length(s), |list, heap| {
        let text = heap.text(s).chars();
        list.extend_with(text.len(), |position| Live::char(text[position]));
    })
}

pub fn repeat(Runtime { heap, .. }: &mut Runtime, s: Operand, n: Operand) -> Outcome<Value> {
    let length = heap.length(s).saturating_mul(heap.count(n));
    heap.new_string(length, |cursor, heap| match heap.text(s).chars() {
        _ if length == 0 => {}
        &[code] => cursor.add_repeated(code, length),
        text => {
            let chars = cursor.take(length);
            chars[..text.len()].copy_from_slice(text);
            let mut written = text.len();
            while written < length {
                let count = written.min(length - written);
                chars.copy_within(..count, written);
                written += count;
            }
        }
    })
}

#[inline]
pub fn pad(Runtime { heap, .. }: &mut Runtime, s: Operand, n: Operand) -> Outcome<Value> {
    let short = heap.try_short_string(|cursor, heap| {
        let text = heap.live(s).string().filter(|text| text.is_short_and_plain())?;
        cursor.add_padded(text.leading(), text.len(), (0, heap.count(n).checked_sub(text.len())?))
    });
    short.map_or_else(|| pad_any(heap, s, n), Ok)
}

#[inline(never)]
fn pad_any(heap: &mut Heap, s: Operand, n: Operand) -> Outcome<Value> {
    let (length, width) = (heap.text(s).len(), heap.count(n));
    if length > width {
        let text = Quoted(heap.live(s));
        return Err(Stop::error(format!(
            "string does not fit: {text} has length {length}, which is more than {width}"
        )));
    }
    heap.new_string(width, |cursor, heap| {
        cursor.add(heap.text(s));
        cursor.add_repeated(b' ', width - length);
    })
}

pub fn trim(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    let text = without_trailing_blanks(heap.text(s).chars());
    let (start, end) = (leading_blanks(text), text.len());
    part(heap, s, start, end - start)
}

pub fn trim_start(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    part(heap, s, leading_blanks(&heap.text(s)), usize::MAX)
}

pub fn trim_end(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    part(heap, s, 0, without_trailing_blanks(&heap.text(s)).len())
}

pub fn upper(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    switch_case(heap, s, b'a')
}

pub fn lower(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    switch_case(heap, s, b'A')
}

/// Gives the 26 letters from `first` on the other case.
#[inline(always)]
fn switch_case(heap: &mut Heap, s: Operand, first: u8) -> Outcome<Value> {
    match heap.value(s).as_char() {
        Some(code) => Ok(Value::char(change::switched(code, first))),
        None => heap.new_string(heap.text(s).len(), |cursor, heap| change::switch(heap.text(s), first, cursor)),
    }
}
