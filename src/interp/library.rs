//! The library. Each function checks its arguments from left to right, and only then what else it needs.

use rustc_hash::FxHashSet;

use super::arguments::Arguments;
use super::heap::Heap;
use super::host::Host;
use super::operators::stored_char;
use super::show::{brief, printed};
use super::stop::{Outcome, Stop};
use super::text;
use super::value::Value;
use crate::runtime::abi::library::Builtin;

pub fn call(builtin: Builtin, values: &[Value], heap: &mut Heap, host: &mut Host<'_>) -> Outcome<Value> {
    let given = Arguments { function: builtin.signature().name, values, heap };
    let position = |found: Option<usize>| found.map_or(Value::Number(-1), Value::count);
    Ok(match builtin {
        Builtin::Array => {
            let (count, mut elements) = (given.count(0)?, Vec::new());
            heap.reserve(&mut elements, count)?;
            elements.resize(count, values[1]);
            heap.array(elements)
        }
        Builtin::Copy => heap.slice(values[0], 0..given.container(0)?),
        Builtin::Concat => heap.array(heap.concat([given.array(0)?, given.array(1)?].into_iter())?),
        Builtin::Left => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], 0..count.min(length))
        }
        Builtin::Right => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], length - count.min(length)..length)
        }
        Builtin::Drop => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], count.min(length)..length)
        }
        Builtin::Substr => {
            let (length, start, count) = (given.container(0)?, given.count(1)?, given.count(2)?);
            heap.slice(values[0], start.min(length)..(start + count).min(length))
        }
        Builtin::Overwrite => {
            let (_, start) = (given.container(0)?, given.count(1)?);
            match values[0] {
                Value::String(string) => overwrite(given.text(2)?.to_vec(), &mut heap[string], start),
                Value::Array(array) => overwrite(given.array(2)?.to_vec(), &mut heap[array], start),
                _ => unreachable!("it is a container"),
            }
            values[0]
        }
        Builtin::Fill => {
            given.container(0)?;
            match values[0] {
                Value::String(string) => stored_char(heap, values[1]).map(|code| heap[string].fill(code))?,
                Value::Array(array) => heap[array].fill(values[1]),
                _ => unreachable!("it is a container"),
            }
            values[0]
        }
        Builtin::Equal => Value::Boolean(equal(heap, values[0], values[1])),

        Builtin::Compare => Value::Number(given.text(0)?.cmp(given.text(1)?) as i64),
        Builtin::Find => position(text::find(given.text(0)?, given.text(1)?, 0)),
        Builtin::FindFrom => position(text::find(given.text(0)?, given.text(1)?, given.count(2)?)),
        Builtin::StartsWith => Value::Boolean(given.text(0)?.starts_with(given.text(1)?)),
        Builtin::EndsWith => Value::Boolean(given.text(0)?.ends_with(given.text(1)?)),
        Builtin::Replace => {
            let (whole, _, new) = (given.text(0)?, given.text(1)?, given.text(2)?);
            heap.string(join(heap, &text::split(whole, given.non_empty(1)?), new)?)
        }
        Builtin::Split => {
            let pieces = text::split(given.text(0)?, given.non_empty(1)?);
            strings(pieces.into_iter().map(<[u8]>::to_vec).collect(), heap)
        }
        Builtin::Join => {
            let (elements, separator) = (given.array(0)?, given.text(1)?);
            let not_text =
                |element| Arguments { values: element, ..given }.expected(0, "an array of strings and chars");
            let pieces = elements.chunks(1).map(|element| heap.text(&element[0]).ok_or_else(|| not_text(element)));
            let pieces: Vec<&[u8]> = pieces.collect::<Outcome<_>>()?;
            heap.string(join(heap, &pieces, separator)?)
        }
        Builtin::Chars => {
            let (chars, mut elements) = (given.text(0)?, Vec::new());
            heap.reserve(&mut elements, chars.len())?;
            elements.extend(chars.iter().copied().map(Value::Char));
            heap.array(elements)
        }
        Builtin::Repeat => {
            let (piece, times, mut chars) = (given.text(0)?, given.count(1)?, Vec::new());
            let length = piece.len().saturating_mul(times);
            heap.reserve(&mut chars, length)?;
            chars.extend(piece.iter().cycle().take(length));
            heap.string(chars)
        }
        Builtin::Pad => {
            let (mut chars, length) = (given.text(0)?.to_vec(), given.count(1)?);
            let Some(blanks) = length.checked_sub(chars.len()) else {
                let found = format!("{} has length {}", brief(heap, values[0]), chars.len());
                return Err(Stop::error(format!("string does not fit: {found}, which is more than {length}")));
            };
            heap.reserve(&mut chars, blanks)?;
            chars.resize(length, b' ');
            heap.string(chars)
        }
        Builtin::Trim => heap.string(text::trim_end(text::trim_start(given.text(0)?)).to_vec()),
        Builtin::TrimStart => heap.string(text::trim_start(given.text(0)?).to_vec()),
        Builtin::TrimEnd => heap.string(text::trim_end(given.text(0)?).to_vec()),
        Builtin::Upper => same_kind(given.text(0)?.to_ascii_uppercase(), values[0], heap),
        Builtin::Lower => same_kind(given.text(0)?.to_ascii_lowercase(), values[0], heap),

        Builtin::Ord => Value::Number(given.non_empty(0)?[0].into()),
        Builtin::Chr => Value::Char(given.byte(0)?),
        Builtin::ToString => heap.string(printed(heap, values[0])?),
        Builtin::ToNumber => match text::leading_numeral(text::trim_start(given.text(0)?)) {
            None => Value::Number(0),
            Some(numeral) => text::parse_number(numeral).ok_or_else(|| {
                Stop::error(format!("overflow: the number in {} does not fit in 63 bits", brief(heap, values[0])))
            })?,
        },
        Builtin::ParseNumber => {
            text::parse_number(text::trim_end(text::trim_start(given.text(0)?))).unwrap_or(Value::Boolean(false))
        }

        Builtin::Print => host.print(heap, values[0], b"\n").map(|()| values[0])?,
        Builtin::Write => host.print(heap, values[0], b"").map(|()| values[0])?,
        Builtin::ReadLine => match &host.read(heap, Some(b'\n'))?[..] {
            [] => Value::Boolean(false),
            [line @ .., b'\r', b'\n'] | [line @ .., b'\n'] | line => heap.string(line.to_vec()),
        },
        Builtin::ReadAll => heap.string(host.read(heap, None)?),
        Builtin::Args => strings(host.arguments.clone(), heap),
        Builtin::Exit => return Err(Stop::Exit(given.byte(0)?)),
        Builtin::Fail => return Err(Stop::error(printed(heap, values[0])?)),
        _ => todo!(),
    })
}

/// The source is a copy, since it may be the target.
fn overwrite<T>(source: Vec<T>, target: &mut [T], start: usize) {
    for (slot, element) in target.iter_mut().skip(start).zip(source) {
        *slot = element;
    }
}

/// Takes a pair of arrays to be equal when it meets them again: any difference will show from the first meeting.
fn equal(heap: &Heap, a: Value, b: Value) -> bool {
    let mut pending = vec![(a, b)];
    let mut met = FxHashSet::default();
    while let Some(pair) = pending.pop() {
        match pair {
            (Value::String(a), Value::String(b)) if heap[a] == heap[b] => {}
            (Value::Array(a), Value::Array(b)) if heap[a].len() == heap[b].len() => {
                if met.insert((a, b)) {
                    pending.extend(heap[a].iter().copied().zip(heap[b].iter().copied()));
                }
            }
            (a, b) if a == b => {}
            _ => return false,
        }
    }
    true
}

fn join(heap: &Heap, pieces: &[&[u8]], separator: &[u8]) -> Outcome<Vec<u8>> {
    heap.concat(pieces.iter().flat_map(|piece| [separator, piece]).skip(1))
}

fn strings(pieces: Vec<Vec<u8>>, heap: &mut Heap) -> Value {
    let elements = pieces.into_iter().map(|piece| heap.string(piece)).collect();
    heap.array(elements)
}

/// A char if `original` is one, and otherwise a string.
fn same_kind(chars: Vec<u8>, original: Value, heap: &mut Heap) -> Value {
    if matches!(original, Value::Char(_)) { Value::Char(chars[0]) } else { heap.string(chars) }
}
