//! Between values and text.

use super::containers::part;
use super::copy_chars;
use super::text::{without_leading_blanks, without_trailing_blanks};
use crate::runtime::decimal::{GROUP, decimal, short_decimal};
use crate::runtime::display::{Quoted, Sink, Style, display};
use crate::runtime::fault::{Outcome, Stop};
use crate::runtime::machine::Runtime;
use crate::runtime::operands::Operand;
use crate::runtime::value::{MAX_NUMBER, MIN_NUMBER, Value, View};

#[inline]
pub fn to_string(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    match runtime.operands().value(v).as_number().map(i64::cast_unsigned) {
        Some(number @ ..GROUP) => {
            let (chars, length) = short_decimal(number);
            runtime.one_word_string(chars, length)
        }
        _ => any_to_string(runtime, v),
    }
}

#[inline(never)]
fn any_to_string(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    match runtime.operands().view(v) {
        View::Number(number) => {
            let buffer = &mut [0; 24];
            let digits = decimal(number, buffer);
            runtime.new_string(digits.len(), |chars, _| copy_chars(chars, digits))
        }
        View::Char(_) | View::String(_) => part(runtime, v, 0, usize::MAX),
        View::Boolean(_) | View::Array(_) => {
            let text = printed(runtime, v)?;
            runtime.new_string(text.len(), |chars, _| chars.copy_from_slice(&text))
        }
    }
}

/// What `print` would write. Shared arrays can make that far larger than the heap, so it is held to the same limit.
pub(super) fn printed(runtime: &Runtime, v: Operand) -> Outcome<Vec<u8>> {
    struct Text<'runtime>(Vec<u8>, &'runtime Runtime);

    impl Sink for Text<'_> {
        type Full = Box<Stop>;

        fn put(&mut self, bytes: &[u8]) -> Outcome<()> {
            self.1.check_fits(self.0.len() + bytes.len())?;
            self.0.extend_from_slice(bytes);
            Ok(())
        }
    }

    let mut text = Text(Vec::new(), runtime);
    display(runtime.operands().view(v), Style::Plain, &mut text)?;
    Ok(text.0)
}

pub fn to_number(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    let numeral = Numeral::at_start_of(without_leading_blanks(runtime.operands().text(s)));
    numeral.value().ok_or_else(|| {
        Stop::error(format!("overflow: the number in {} does not fit in 63 bits", Quoted(runtime.operands().view(s))))
    })
}

pub fn parse_number(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    let numeral = Numeral::at_start_of(without_leading_blanks(without_trailing_blanks(runtime.operands().text(s))));
    Ok(numeral.value().filter(|_| !numeral.digits.is_empty() && numeral.rest.is_empty()).unwrap_or(Value::FALSE))
}

struct Numeral<'text> {
    negative: bool,
    digits: &'text [u8],
    rest: &'text [u8],
}

impl Numeral<'_> {
    fn at_start_of(text: &[u8]) -> Numeral<'_> {
        let unsigned = if let [b'-' | b'+', unsigned @ ..] = text { unsigned } else { text };
        let (digits, rest) = unsigned.split_at(unsigned.iter().take_while(|code| code.is_ascii_digit()).count());
        Numeral { negative: text.starts_with(b"-"), digits, rest }
    }

    /// The number, if it fits. No digits are 0.
    fn value(&self) -> Option<Value> {
        let size = self
            .digits
            .iter()
            .try_fold(0, |size: i64, digit| size.checked_mul(10)?.checked_add(i64::from(digit - b'0')))?;
        let number = if self.negative { -size } else { size };
        (MIN_NUMBER..=MAX_NUMBER).contains(&number).then(|| Value::number(number))
    }
}
