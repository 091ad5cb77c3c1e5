//! The library. Each function checks its arguments from left to right, and only then what else it needs.

mod arguments;
mod containers;
mod order;
mod strings;
mod text;

use super::heap::Heap;
use super::host::{self, Host};
use super::indexing;
use super::key::Key;
use super::show::{brief, printed};
use super::stop::{Outcome, Stop};
use super::value::Value;
use crate::runtime::abi::library::Builtin;
use arguments::Arguments;
use strings::{Side, array_of, copies};

pub fn call(builtin: Builtin, values: &[Value], heap: &mut Heap, host: &mut Host<'_>) -> Outcome<Value> {
    let given = Arguments { function: builtin.signature().name, values, heap };
    Ok(match builtin {
        Builtin::Array => {
            let (count, mut elements) = (given.count(0)?, Vec::new());
            heap.reserve(&mut elements, count)?;
            elements.resize(count, values[1]);
            heap.array(elements)
        }
        Builtin::Copy => match (values[0], heap.length(values[0])) {
            (Value::Table(table), _) => heap.copy_table(table)?,
            (container, Some(length)) => heap.slice(container, 0..length)?,
            (_, None) => return Err(given.expected(0, "a string or an array, or a table")),
        },
        Builtin::Concat => heap.array(heap.concat([given.elements(0)?, given.elements(1)?].into_iter())?),
        Builtin::Left => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], 0..count.min(length))?
        }
        Builtin::Right => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], length - count.min(length)..length)?
        }
        Builtin::Drop => {
            let (length, count) = (given.container(0)?, given.count(1)?);
            heap.slice(values[0], count.min(length)..length)?
        }
        Builtin::Substr => {
            let (length, start, count) = (given.container(0)?, given.count(1)?, given.count(2)?);
            heap.slice(values[0], start.min(length)..(start + count).min(length))?
        }
        Builtin::Overwrite => {
            let (_, start) = (given.container(0)?, given.count(1)?);
            if let Value::String(_) = values[0] { given.text(2).map(drop) } else { given.array(2).map(drop) }?;
            containers::overwrite(heap, values[0], start, values[2])?
        }
        Builtin::Fill => given.container(0).and_then(|_| containers::fill(heap, values[0], values[1]))?,
        Builtin::Reverse => given.container(0).and_then(|length| containers::reverse(heap, values[0], length))?,

        Builtin::Push => {
            let array = given.array(0)?;
            heap.change_array(array, |elements| elements.insert(elements.len(), values[1]))?;
            values[0]
        }
        Builtin::Insert => {
            let (array, position) = (given.array(0)?, given.count(1)?);
            if position > heap[array].len() {
                return Err(indexing::out_of_bounds(heap, values[0], position as i64));
            }
            heap.change_array(array, |elements| elements.insert(position, values[2]))?;
            values[0]
        }
        Builtin::Pop => {
            let last = given.elements(0)?.len().checked_sub(1).ok_or_else(|| given.expected(0, "a non-empty array"))?;
            indexing::remove(heap, values[0], Value::count(last))?
        }
        Builtin::Remove => {
            values[0].collection().ok_or_else(|| given.expected(0, "an array or a table"))?;
            indexing::remove(heap, values[0], values[1])?
        }

        Builtin::IsTable => Value::Boolean(matches!(values[0], Value::Table(_))),
        Builtin::Has => Value::Boolean(heap[given.table(0)?].get(&Key::of(heap, values[1])?).is_some()),
        Builtin::Get => heap[given.table(0)?].get(&Key::of(heap, values[1])?).unwrap_or(values[2]),
        Builtin::Keys => {
            let table = given.table(0)?;
            containers::each_entry(heap, table, |heap, key, _| key.value(heap))?
        }
        Builtin::Values => {
            let table = given.table(0)?;
            containers::each_entry(heap, table, |_, _, value| Ok(value))?
        }
        Builtin::Items => {
            let table = given.table(0)?;
            containers::each_entry(heap, table, |heap, key, value| {
                key.value(heap).map(|key| heap.array(vec![key, value]))
            })?
        }

        Builtin::Equal => Value::Boolean(order::equal(heap, values[0], values[1])?),
        Builtin::Compare => Value::Number(order::compare(heap, values[0], values[1])? as i64),
        Builtin::Sort => heap.array(order::sort(heap, given.elements(0)?)?),
        Builtin::Find | Builtin::FindFrom => containers::find(given)?.map_or(Value::Number(-1), Value::count),

        Builtin::StartsWith => Value::Boolean(given.text(0)?.starts_with(given.text(1)?)),
        Builtin::EndsWith => Value::Boolean(given.text(0)?.ends_with(given.text(1)?)),
        Builtin::Replace => {
            let (_, _, new) = (given.text(0)?, given.text(1)?, given.text(2)?);
            let replaced = strings::join(heap, strings::split(given)?, new)?;
            heap.string(replaced)
        }
        Builtin::Split => {
            let parts = copies(heap, strings::split(given)?)?;
            array_of(parts, heap)
        }
        Builtin::Words => array_of(copies(heap, text::words(given.text(0)?))?, heap),
        Builtin::Lines => array_of(copies(heap, text::lines(given.text(0)?))?, heap),
        Builtin::Characters => array_of(copies(heap, text::characters(given.text(0)?))?, heap),
        Builtin::Join => heap.string(strings::join_array(given)?),
        Builtin::Chars => {
            let (chars, mut elements) = (given.text(0)?, Vec::new());
            heap.reserve(&mut elements, chars.len())?;
            elements.extend(chars.iter().copied().map(Value::Char));
            heap.array(elements)
        }
        Builtin::Repeat => heap.string(strings::repeat(heap, given.text(0)?, given.count(1)?)?),
        Builtin::Pad => heap.string(strings::pad(given)?),
        Builtin::AlignLeft => heap.string(strings::align(given, Side::Left)?),
        Builtin::AlignRight => heap.string(strings::align(given, Side::Right)?),
        Builtin::Trim => heap.string(heap.copy(text::trim_end(text::trim_start(given.text(0)?)))?),
        Builtin::TrimStart => heap.string(heap.copy(text::trim_start(given.text(0)?))?),
        Builtin::TrimEnd => heap.string(heap.copy(text::trim_end(given.text(0)?))?),
        Builtin::Upper | Builtin::Lower => {
            given.text(0)?;
            let change = if builtin == Builtin::Upper { u8::to_ascii_uppercase } else { u8::to_ascii_lowercase };
            strings::change_case(heap, values[0], change)?
        }

        Builtin::Ord => Value::Number(given.non_empty(0)?[0].into()),
        Builtin::Chr => Value::Char(given.byte(0)?),
        Builtin::IsDigit => Value::Boolean(given.char(0)?.is_ascii_digit()),
        Builtin::IsLetter => Value::Boolean(given.char(0)?.is_ascii_alphabetic()),
        Builtin::IsSpace => Value::Boolean(text::is_space(given.char(0)?)),
        Builtin::Min => Value::Number(given.number(0)?.min(given.number(1)?)),
        Builtin::Max => Value::Number(given.number(0)?.max(given.number(1)?)),
        Builtin::Abs => {
            let number = given.number(0)?;
            Value::number(number.abs().into()).ok_or_else(|| Stop::overflow(format_args!("abs({number})")))?
        }
        Builtin::ToString => heap.string(printed(heap, values[0])?),
        Builtin::ToNumber => match text::leading_numeral(text::trim_start(given.text(0)?)) {
            None => Value::Number(0),
            Some(numeral) => text::parse_number(numeral)
                .ok_or_else(|| Stop::overflow(format_args!("the number in {}", brief(heap, values[0]))))?,
        },
        Builtin::ParseNumber => {
            text::parse_number(text::trim_end(text::trim_start(given.text(0)?))).unwrap_or(Value::Boolean(false))
        }

        Builtin::Print => host.print(heap, values[0], b"\n").map(|()| values[0])?,
        Builtin::Write => host.print(heap, values[0], b"").map(|()| values[0])?,
        Builtin::PrintError => host.print_error(heap, values[0]).map(|()| values[0])?,
        Builtin::ReadLine => match host.read(heap, Some(b'\n'))? {
            nothing if nothing.is_empty() => Value::Boolean(false),
            mut line => {
                line.truncate(text::without_line_end(&line).len());
                heap.string(line)
            }
        },
        Builtin::ReadAll => heap.string(host.read(heap, None)?),
        Builtin::ReadFrom => host.read_from(given.text(0)?).map(|()| Value::Boolean(true))?,
        Builtin::ReadFile => heap.string(host.read_file(heap, given.text(0)?)?),
        Builtin::WriteFile => host.write_file(given.text(0)?, given.text(1)?).map(|()| Value::Boolean(true))?,
        Builtin::FileExists => Value::Boolean(host::file_exists(given.text(0)?)),
        Builtin::Env => host::variable(given.text(0)?).map_or(Value::Boolean(false), |value| heap.string(value)),
        Builtin::Args => array_of(host.arguments.clone(), heap),
        Builtin::Exit => return Err(Stop::Exit(given.byte(0)?)),
        Builtin::Fail => return Err(Stop::error(printed(heap, values[0])?)),
    })
}
