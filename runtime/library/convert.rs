//! Between values and text.

use super::Runtime;
use super::display::{Quoted, Size, Style, display};
use super::joins;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{MAX_NUMBER, MIN_NUMBER, Value};
use crate::runtime::heap::{Heap, Operand};
use crate::runtime::text::decimal::{GROUP, Numeral, short_decimal};
use crate::runtime::text::{leading_blanks, without_trailing_blanks};

#[inline]
pub fn to_string(Runtime { heap, .. }: &mut Runtime, v: Operand) -> Outcome<Value> {
    let short = heap.try_short_string(|cursor, heap| {
        let number = heap.value(v).as_number().map(i64::cast_unsigned).filter(|&number| number < GROUP)?;
        let (chars, length) = short_decimal(number);
        cursor.add_word(chars, length);
        Some(())
    });
    short.map_or_else(|| any_to_string(heap, v), Ok)
}

#[inline(never)]
fn any_to_string(heap: &mut Heap, v: Operand) -> Outcome<Value> {
    joins::fresh(heap, v.0..v.0 + 1)
}

pub fn align_left(Runtime { heap, .. }: &mut Runtime, v: Operand, n: Operand) -> Outcome<Value> {
    align(heap, v, n, |blanks| (0, blanks))
}

pub fn align_right(Runtime { heap, .. }: &mut Runtime, v: Operand, n: Operand) -> Outcome<Value> {
    align(heap, v, n, |blanks| (blanks, 0))
}

/// `share_out` says how many of the blanks go before the value, and how many after.
#[inline(always)]
fn align(heap: &mut Heap, v: Operand, n: Operand, share_out: fn(usize) -> (usize, usize)) -> Outcome<Value> {
    let short = heap.try_short_string(
        #[inline(always)]
        |cursor, heap| {
            let (chars, length) = match heap.value(v).as_number().map(i64::cast_unsigned) {
                Some(number @ ..GROUP) => Some(short_decimal(number)).map(|(chars, length)| (chars.into(), length)),
                _ => heap.live(v).string().filter(|text| text.is_short_and_plain()).map(|it| (it.leading(), it.len())),
            }?;
            cursor.add_padded(chars, length, share_out(heap.count(n).saturating_sub(length)))
        },
    );
    short.map_or_else(|| align_any(heap, v, n, share_out), Ok)
}

#[inline(never)]
fn align_any(heap: &mut Heap, v: Operand, n: Operand, share_out: fn(usize) -> (usize, usize)) -> Outcome<Value> {
    let Size { bytes, columns, .. } = Size::of(heap.live(v), heap, true)?;
    let (before, after) = share_out(heap.count(n).saturating_sub(columns.unwrap_or(bytes)));
    heap.new_string(before + bytes + after, |cursor, heap| {
        cursor.add_repeated(b' ', before);
        let Ok(()) = display(heap.live(v), Style::Plain, cursor);
        cursor.add_repeated(b' ', after);
    })
}

fn value_of(numeral: &Numeral) -> Option<Value> {
    numeral.number.filter(|number| (MIN_NUMBER..=MAX_NUMBER).contains(number)).map(Value::number)
}

#[inline]
pub fn to_number(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    #[inline(never)]
    fn of_any(heap: &Heap, s: Operand) -> Outcome<Value> {
        let text = heap.text(s);
        value_of(&Numeral::at_start_of(&text[leading_blanks(&text)..])).ok_or_else(|| too_large(heap, s))
    }
    heap.live(s).string().and_then(Numeral::short).and_then(|it| value_of(&it)).map_or_else(|| of_any(heap, s), Ok)
}

#[cold]
fn too_large(heap: &Heap, s: Operand) -> Box<Stop> {
    Stop::error(format!("overflow: the number in {} does not fit in 63 bits", Quoted(heap.live(s))))
}

pub fn parse_number(Runtime { heap, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    if let Some(numeral) = Numeral::short(heap.text(s)).filter(|numeral| numeral.length == heap.text(s).len()) {
        return Ok(value_of(&numeral).unwrap_or(Value::FALSE));
    }
    let text = without_trailing_blanks(heap.text(s).chars());
    let text = &text[leading_blanks(text)..];
    let numeral = Numeral::at_start_of(text);
    Ok(value_of(&numeral).filter(|_| numeral.digit_count > 0 && numeral.length == text.len()).unwrap_or(Value::FALSE))
}
