//! Printing, what a program is started with, and its ends.

use std::convert::Infallible;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::Runtime;
use super::display::{Size, Style, display};
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Operand, array_bytes, string_bytes};
use crate::runtime::text::{Padded, Sink};

#[inline]
pub fn print(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    let value = write(runtime, v)?;
    runtime.output.put_text(Padded::of_char(b'\n')).map(|()| value)
}

#[inline(always)]
pub fn write(Runtime { heap, output, .. }: &mut Runtime, v: Operand) -> Outcome<Value> {
    display(heap.live(v), Style::Plain, output).map(|()| heap.value(v))
}

pub fn print_error(runtime: &mut Runtime, v: Operand) -> Outcome<Value> {
    runtime.output.flush()?;
    runtime.output.redirect(libc::STDERR_FILENO);
    let printed = print(runtime, v).and_then(|_| runtime.output.flush());
    runtime.output.redirect(libc::STDOUT_FILENO);
    match printed {
        Err(stop) if *stop == Stop::Interrupted => Err(stop),
        // There is nowhere left to report any other failure of this.
        _ => Ok(runtime.heap.value(v)),
    }
}

pub fn args(Runtime { heap, arguments, .. }: &mut Runtime) -> Outcome<Value> {
    let bytes: usize = arguments.iter().map(|argument| string_bytes(argument.len(), 0)).sum();
    heap.build(array_bytes(arguments.len()) + bytes, |block, _| {
        let mut list = block.list(arguments.len());
        arguments.iter().for_each(|argument| list.push(block.string_of(argument)));
        list.finish()
    })
}

pub fn env(Runtime { heap, .. }: &mut Runtime, name: Operand) -> Outcome<Value> {
    // The C library would take `A=B` for a variable `A` whose value starts with `B=`.
    let name = Some(heap.text(name).chars()).filter(|name| !name.contains(&b'='));
    let Some(value) = name.and_then(|name| std::env::var_os(OsStr::from_bytes(name))) else { return Ok(Value::FALSE) };
    heap.new_string(value.len(), |cursor, _| cursor.take(value.len()).copy_from_slice(value.as_bytes()))
}

pub fn exit(Runtime { heap, .. }: &mut Runtime, n: Operand) -> Outcome<Value> {
    Err(Box::new(Stop::Exit(heap.count(n) as u8)))
}

pub fn fail(Runtime { heap, .. }: &mut Runtime, v: Operand) -> Outcome<Value> {
    let length = Size::of(heap.live(v), heap, false)?.bytes;
    heap.make_scratch(length)?;
    let mut message: Vec<u8> = Vec::with_capacity(length);
    let Ok(()) = display(heap.live(v), Style::Plain, &mut message);
    Err(Stop::error(message))
}

impl Sink for Vec<u8> {
    type Full = Infallible;

    fn put(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        self.extend_from_slice(bytes);
        Ok(())
    }
}
