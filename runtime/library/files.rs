//! Reading input, and whole files.

use std::ffi::{CString, OsStr};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::Runtime;
use super::input::{Source, failure};
use super::output::write_failure;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::Value;
use crate::runtime::heap::{Draft, Heap, Operand};
use crate::runtime::os::replace::{Purpose, replace};
use crate::runtime::os::transfer::transfer;
use crate::runtime::text::Padded;

#[inline]
pub fn read_line(runtime: &mut Runtime) -> Outcome<Value> {
    match runtime.input.current.buffered_line() {
        Some(line) => {
            let short = runtime.heap.try_short_string(|cursor, _| cursor.try_add(line));
            short.map_or_else(|| copy_of(&mut runtime.heap, line), Ok)
        }
        None => read_more_for_line(runtime),
    }
}

#[inline(never)]
fn read_more_for_line(Runtime { heap, input, output, .. }: &mut Runtime) -> Outcome<Value> {
    let mut draft = Draft::default();
    match input.current.line(output, |part| draft.add(heap, part))? {
        None => Ok(Value::FALSE),
        Some(line) if draft.is_empty() => copy_of(heap, line),
        Some(end) => draft.add(heap, &end).and_then(|()| draft.finish(heap)),
    }
}

#[inline(never)]
fn copy_of(heap: &mut Heap, line: Padded<'_>) -> Outcome<Value> {
    heap.new_string(line.len(), |cursor, _| cursor.add(line))
}

impl Runtime {
    /// Takes a line from standard input, without its end.
    pub fn read_standard_line(&mut self) -> Outcome<Option<Vec<u8>>> {
        let mut start: Vec<u8> = Vec::new();
        let spill = |part: &[u8]| {
            start.extend_from_slice(part);
            self.heap.check_fits(start.len())
        };
        Ok(self.input.standard().line(&mut self.output, spill)?.map(|end| [&start, end.chars()].concat()))
    }
}

pub fn read_all(Runtime { heap, input, output, .. }: &mut Runtime) -> Outcome<Value> {
    input.current.rest(heap, output)
}

pub fn read_from(runtime: &mut Runtime, path: Operand) -> Outcome<Value> {
    let source = if *runtime.heap.text(path) == *b"-" { Source::Standard } else { open(runtime, path)? };
    runtime.input.switch_to(source).map(|()| Value::TRUE)
}

pub fn read_file(runtime: &mut Runtime, path: Operand) -> Outcome<Value> {
    open(runtime, path)?.read_rest(&[], &mut runtime.heap, &mut runtime.output)
}

fn open(Runtime { heap, output, .. }: &mut Runtime, path: Operand) -> Outcome<Source> {
    // Opening a pipe waits for its writer, who may be waiting for our output.
    output.flush()?;
    let path = heap.text(path).to_vec();
    let file = open_to_read(&path).map_err(|error| failure("read", &path, &error))?;
    Ok(Source::File { file, path })
}

fn open_to_read(path: &[u8]) -> io::Result<File> {
    let name = CString::new(as_path(path)?.as_os_str().as_bytes())?;
    // The standard library would try again after Ctrl-C.
    // SAFETY: the name ends with NUL.
    let attempt = || unsafe { libc::open(name.as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC | libc::O_NOCTTY) } as isize;
    // SAFETY: the descriptor has just been opened, and has no other owner.
    let mut file = unsafe { File::from_raw_fd(transfer(-1, 0, attempt)? as libc::c_int) };
    // If the process was started with a standard descriptor closed, the file must not be taken for it.
    if file.as_raw_fd() <= libc::STDERR_FILENO {
        file = file.try_clone()?;
    }
    if file.metadata()?.is_dir() { Err(io::Error::from_raw_os_error(libc::EISDIR)) } else { Ok(file) }
}

fn as_path(bytes: &[u8]) -> io::Result<&Path> {
    if bytes.contains(&0) {
        Err(io::Error::other("the path contains a NUL"))
    } else {
        Ok(OsStr::from_bytes(bytes).as_ref())
    }
}

pub fn write_file(Runtime { heap, output, .. }: &mut Runtime, path: Operand, s: Operand) -> Outcome<Value> {
    // The file may be standard output.
    output.flush()?;
    let written = as_path(&heap.text(path)).and_then(|path| replace(path, &[&heap.text(s)], Purpose::Data));
    written.map(|()| Value::TRUE).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe if *heap.text(path) == *b"/dev/stdout" => write_failure(error),
        _ => failure("write", &heap.text(path), &error),
    })
}

pub fn file_exists(Runtime { heap, .. }: &mut Runtime, path: Operand) -> Outcome<Value> {
    Ok(Value::boolean(as_path(&heap.text(path)).is_ok_and(Path::exists)))
}
