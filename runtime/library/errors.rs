//! The messages of run-time errors, with the values that caused them and the likely mend.

use super::display::{Quoted, start_of_text};
use crate::runtime::abi::fault::{Fault, Stop};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::spelling;
use crate::runtime::heap::{Heap, Key, KeyBuffer, Live, Operand, Table, View};
use crate::runtime::text::measure::is_near;

/// The error for a check of generated code that has failed. Its values are the operands.
#[cold]
pub fn of_fault(fault: Fault, heap: &Heap) -> Box<Stop> {
    let phrase = fault.phrase();
    let shown = |index: usize| Quoted(heap.live(Operand(index)));
    Stop::error(match fault {
        Fault::Plus => {
            let right = Operand(1 + heap.count(Operand(0)));
            if right.0 == 2 {
                return cannot_add(heap.live(Operand(1)), heap.live(right));
            }
            let left = start_of_text((1..right.0).map(|part| heap.live(Operand(part))));
            return cannot_add_to(&spelling::string(&left), heap.live(right), ADDS);
        }
        Fault::Overflow(operator) => {
            format!("{phrase}: {} {} {} does not fit in 63 bits", shown(0), operator.sign(), shown(1))
        }
        Fault::DivisionByZero => format!("{phrase}: cannot divide {} by 0", shown(0)),
        Fault::OutOfBounds => return out_of_bounds(heap, Operand(1), Operand(0)),
        Fault::ZeroStep => phrase,
        Fault::Pattern => format!("{phrase} of length {}: got {}", shown(1), shown(0)),
        Fault::AbsOverflow => format!("{phrase}: abs({}) does not fit in 63 bits", shown(0)),
        Fault::DecreasingRange => format!("{phrase}: the start {} is above the end {}", shown(0), shown(1)),
        Fault::EmptyOrd | Fault::Argument(..) => {
            return advised(format!("{phrase}, but got {}", shown(0)), advice(fault, shown(0).0));
        }
        _ => return wrong(fault, shown(0).0),
    })
}

#[cold]
pub fn wrong(fault: Fault, got: Live<'_>) -> Box<Stop> {
    advised(format!("{}: got {}", fault.phrase(), Quoted(got)), advice(fault, got))
}

fn advised(message: String, help: Option<&str>) -> Box<Stop> {
    match help {
        Some(help) => Stop::error_with_help(message, help.into()),
        None => Stop::error(message),
    }
}

fn advice(fault: Fault, got: Live<'_>) -> Option<&'static str> {
    Some(match (fault, got.view()) {
        (Fault::Comparison, View::Char(_)) => "order chars by their codes, as in `ord(a) < ord(b)`",
        (Fault::Comparison, View::String(_) | View::Array(_)) => "order any two values with `compare(a, b) < 0`",
        (Fault::NotIterable, View::Number(_)) => "to count, write `for i in 0..n - 1:`",
        (Fault::IndexNotNumber, View::String(_)) => "a table takes any key; an empty one is `{}`",
        (Fault::Arithmetic, View::Char(_)) => "`ord` gives the code of a char, and `chr` the char of a code",
        (Fault::Arithmetic, View::String(_)) => {
            "`to_number` reads the number in a string, and `repeat(s, n)` repeats one"
        }
        (Fault::Arithmetic, View::Array(_)) => "`array(n, v)` makes an array of `n` elements",
        (Fault::CountNotNumber, View::Char(_)) => "count their codes: `for code in ord('a')..ord('z'):`",
        (Fault::Argument(Builtin::Push, 0), View::String(_)) => "to add to a string, write `s += text`",
        (Fault::NotChar, View::String(_)) => "a char is written in single quotes, and `s[0]` is the first of a string",
        (Fault::Argument(Builtin::Sort | Builtin::Join, 0), View::Table(_)) => {
            "`keys`, `values` and `items` make an array of a table"
        }
        (Fault::Argument(Builtin::Has, 0), View::Array(_) | View::String(_)) => {
            "`find(c, v) >= 0` looks for an element"
        }
        _ => return None,
    })
}

const ADDS: &str = "`+` adds two numbers or joins two texts; `to_string` makes text of any value";

#[cold]
pub fn cannot_add(a: Live<'_>, b: Live<'_>) -> Box<Stop> {
    let help = match (a.view(), b.view()) {
        (View::Array(_), _) => "`concat(a, b)` joins two arrays, and `push(a, v)` adds one element",
        (View::Char(_), View::Number(_)) => {
            "for a later char, write `chr(ord(c) + n)`; `to_string` makes text of any value"
        }
        _ => ADDS,
    };
    cannot_add_to(&Quoted(a).to_string(), b, help)
}

fn cannot_add_to(left: &str, right: Live<'_>, help: &str) -> Box<Stop> {
    Stop::error_with_help(format!("{}: got {left} + {}", Fault::Plus.phrase(), Quoted(right)), help.into())
}

/// The error for an argument that passed the table's check, and is still wrong.
#[cold]
pub fn expected(function: &str, wanted: &str, got: Live<'_>) -> Box<Stop> {
    Stop::error(format!("{function} expected {wanted}, but got {}", Quoted(got)))
}

#[cold]
pub fn out_of_bounds(heap: &Heap, sequence: Operand, index: Operand) -> Box<Stop> {
    let (phrase, length) = (Fault::OutOfBounds.phrase(), heap.length(sequence));
    let is_last = heap.value(index).as_number() == Some(-1) && length > 0;
    let help = is_last.then_some("the last element of `c` is `c[length(c) - 1]`");
    let (index, sequence) = (Quoted(heap.live(index)), Quoted(heap.live(sequence)));
    advised(format!("{phrase}: the index is {index}, but {sequence} has length {length}"), help)
}

#[cold]
pub fn unfit_key(key: Live<'_>) -> Box<Stop> {
    let help = "a key holds no table, no cycle, and at most 1,000 arrays inside each other";
    Stop::error_with_help(format!("value cannot be a key: got {}", Quoted(key)), help.into())
}

#[cold]
pub fn key_not_found(table: Table<'_>, key: Live<'_>) -> Box<Stop> {
    let help = similar_key(table, key)
        .unwrap_or_else(|| "`get(t, k, default)` gives a default for a missing key, and `has(t, k)` asks first".into());
    Stop::error_with_help(format!("key not found: {}", Quoted(key)), help)
}

/// Says which key of the table was probably meant: one that prints the same, or else a string that is spelled nearly so.
fn similar_key(table: Table<'_>, wanted: Live<'_>) -> Option<String> {
    const LONGEST: usize = 200;
    let kind = |value: Live<'_>| if value.value().as_char().is_some() { "char" } else { "number" };
    let printed = |value: Live<'_>| match value.view() {
        View::Number(number) => Some(number.to_string().into_bytes()),
        _ => value.text().filter(|text| text.len() <= LONGEST).map(|text| text.to_vec()),
    };
    let (text, is_string) = (printed(wanted)?, wanted.value().is_string());
    let first = |describe: &dyn Fn(Key<'_>) -> Option<String>| {
        table.positions().find_map(|position| describe(table.key_at(position, &mut KeyBuffer::default())))
    };
    let of_another_kind = first(&|key| match key {
        Key::String(chars) if *chars == text => Some(format!(
            "this key is a {}, but the table has the string {}; `to_string` makes that of it",
            kind(wanted),
            spelling::string(&chars)
        )),
        Key::Plain(value) if (is_string || kind(value) != kind(wanted)) && printed(value).as_ref() == Some(&text) => {
            let own = if is_string { "string" } else { kind(wanted) };
            Some(format!("this key is a {own}, but the table has the {} {}", kind(value), Quoted(value)))
        }
        _ => None,
    });
    let near = |slips: usize| {
        first(&|key| match key {
            Key::String(chars) if is_string && is_near(&chars, &text, slips) => {
                Some(format!("the table has {}; did you mean that?", spelling::string(&chars)))
            }
            _ => None,
        })
    };
    let padded = |key: Key<'_>| match key {
        Key::String(chars) if is_string && bare(&chars) == bare(&text) => Some(format!(
            "the table has {}, which differs only in blanks or a byte-order mark",
            spelling::string(&chars)
        )),
        _ => None,
    };
    of_another_kind.or_else(|| (0..=(text.len() / 3).min(2)).find_map(near)).or_else(|| first(&padded))
}

fn bare(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).trim_ascii()
}
