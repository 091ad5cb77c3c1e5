//! Functions that make one text from others.

use super::containers::part;
use super::{Cursor, expected};
use crate::runtime::display::Quoted;
use crate::runtime::fault::{Outcome, Stop};
use crate::runtime::machine::Runtime;
use crate::runtime::operands::Operand;
use crate::runtime::value::Value;

pub fn join(runtime: &mut Runtime, a: Operand, t: Operand) -> Outcome<Value> {
    let operands = runtime.operands();
    let mut length = operands.text(t).len().saturating_mul(operands.length(a).saturating_sub(1));
    for element in operands.elements(a) {
        let not_text = || expected("join", "an array of strings and chars", operands.view_element(element));
        length = length.saturating_add(operands.text_of(element).ok_or_else(not_text)?.len());
    }
    runtime.new_string(length, |chars, runtime| {
        let (mut cursor, operands) = (Cursor(chars), runtime.operands());
        let separator = operands.text(t);
        for (position, element) in operands.elements(a).iter().enumerate() {
            if position > 0 {
                cursor.put(separator);
            }
            cursor.put(operands.text_of(element).unwrap_or_default());
        }
    })
}

pub fn chars(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    runtime.new_array(runtime.operands().length(s), |elements, operands| {
        elements.iter_mut().zip(operands.text(s)).for_each(|(element, &code)| *element = Value::char(code));
    })
}

pub fn repeat(runtime: &mut Runtime, s: Operand, n: Operand) -> Outcome<Value> {
    let length = runtime.operands().length(s).saturating_mul(runtime.operands().count(n));
    runtime.new_string(length, |chars, runtime| match runtime.operands().text(s) {
        _ if length == 0 => {}
        &[code] => chars.fill(code),
        text => {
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

pub fn pad(runtime: &mut Runtime, s: Operand, n: Operand) -> Outcome<Value> {
    let (length, width) = (runtime.operands().length(s), runtime.operands().count(n));
    if length > width {
        let text = Quoted(runtime.operands().view(s));
        return Err(Stop::error(format!(
            "string does not fit: {text} has length {length}, which is more than {width}"
        )));
    }
    runtime.new_string(width, |chars, runtime| {
        chars[..length].copy_from_slice(runtime.operands().text(s));
        chars[length..].fill(b' ');
    })
}

fn is_blank(code: &&u8) -> bool {
    matches!(code, b' ' | b'\t' | b'\r' | b'\n')
}

pub(super) fn without_leading_blanks(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(is_blank).count()..]
}

pub(super) fn without_trailing_blanks(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(is_blank).count()]
}

pub fn trim(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    let text = without_trailing_blanks(runtime.operands().text(s));
    let length = without_leading_blanks(text).len();
    part(runtime, s, text.len() - length, length)
}

pub fn trim_start(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    let text = runtime.operands().text(s);
    part(runtime, s, text.len() - without_leading_blanks(text).len(), usize::MAX)
}

pub fn trim_end(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    part(runtime, s, 0, without_trailing_blanks(runtime.operands().text(s)).len())
}

pub fn upper(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    switch_case(runtime, s, b'a')
}

pub fn lower(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    switch_case(runtime, s, b'A')
}

/// Gives the 26 letters from `first` on the other case.
fn switch_case(runtime: &mut Runtime, s: Operand, first: u8) -> Outcome<Value> {
    #[inline(always)]
    fn switched(code: u8, first: u8) -> u8 {
        code ^ if code.wrapping_sub(first) < 26 { b'a' ^ b'A' } else { 0 }
    }
    /// A loop that the compiler vectorises, for whichever processor its caller is built.
    #[inline(always)]
    fn switch_all(to: &mut [u8], from: &[u8], first: u8) {
        to.iter_mut().zip(from).for_each(|(to, &code)| *to = switched(code, first));
    }
    #[target_feature(enable = "avx2")]
    fn switch_all_with_avx2(to: &mut [u8], from: &[u8], first: u8) {
        switch_all(to, from, first);
    }

    if let Some(code) = runtime.operands().value(s).as_char() {
        return Ok(Value::char(switched(code, first)));
    }
    runtime.new_string(runtime.operands().length(s), |chars, runtime| {
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been seen to have AVX2.
            unsafe { switch_all_with_avx2(chars, runtime.operands().text(s), first) }
        } else {
            switch_all(chars, runtime.operands().text(s), first);
        }
    })
}
