//! Input, output, and the ends of a program.

use super::convert::printed;
use super::copy_chars;
use crate::runtime::display::{Sink, Style, display};
use crate::runtime::fault::{Outcome, Stop};
use crate::runtime::heap::{array_bytes, string_bytes};
use crate::runtime::machine::Runtime;
use crate::runtime::operands::Operand;
use crate::runtime::value::{Value, View};

#[inline]
pub fn print(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    let value = write(runtime, v)?;
    runtime.output.put(b"\n").map(|()| value)
}

#[inline]
pub fn write(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    let value = runtime.operands().value(v);
    if value.as_char().is_some_and(|code| runtime.output.put_quickly(code)) { Ok(value) } else { write_any(runtime, v) }
}

#[inline(never)]
fn write_any(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    match runtime.context.operands.view(v) {
        View::String(chars) => runtime.output.put(chars)?,
        other => display(other, Style::Plain, &mut runtime.output)?,
    }
    Ok(runtime.operands().value(v))
}

pub fn read_line(runtime: &mut Runtime) -> Outcome<Value> {
    runtime.next_line()?.map_or(Ok(Value::FALSE), |(length, count)| take_input(runtime, length, count))
}

impl Runtime {
    /// Reads until a whole line is pending, if there is one. Gives its length without its end, and with it.
    pub(in crate::runtime) fn next_line(&mut self) -> Outcome<Option<(usize, usize)>> {
        let mut searched = 0;
        loop {
            let pending = self.input.pending();
            if let Some(end) = memchr::memchr(b'\n', &pending[searched..]).map(|offset| searched + offset) {
                return Ok(Some((end - usize::from(pending[..end].ends_with(b"\r")), end + 1)));
            }
            searched = pending.len();
            if !read_more(self)? {
                return Ok((searched > 0).then_some((searched, searched)));
            }
        }
    }
}

pub fn read_all(runtime: &mut Runtime) -> Outcome<Value> {
    while read_more(runtime)? {}
    let length = runtime.input.pending().len();
    take_input(runtime, length, length)
}

fn read_more(runtime: &mut Runtime) -> Outcome<bool> {
    runtime.check_fits(runtime.input.pending().len())?;
    runtime.input.read_more(&mut runtime.output)
}

/// Takes `count` bytes of the input, and gives the first `length` of them.
fn take_input(runtime: &mut Runtime, length: usize, count: usize) -> Outcome<Value> {
    let string = runtime.new_string(length, |chars, runtime| copy_chars(chars, &runtime.input.pending()[..length]))?;
    runtime.input.take(count);
    Ok(string)
}

pub fn args(runtime: &mut Runtime) -> Outcome<Value> {
    let count = runtime.arguments.len();
    let string_bytes: usize = runtime.arguments.iter().map(|argument| string_bytes(argument.len(), 0)).sum();
    let mut block = runtime.allocate_block(array_bytes(count) + string_bytes)?;
    let (array, elements) = block.array(count);
    elements.iter_mut().zip(&runtime.arguments).for_each(|(element, argument)| *element = block.string(argument));
    Ok(array)
}

pub fn exit(runtime: &mut Runtime, n: Operand) -> Outcome<Value> {
    Err(Box::new(Stop::Exit(runtime.operands().count(n) as u8)))
}

pub fn fail(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    Err(Stop::error(printed(runtime, v)?))
}
