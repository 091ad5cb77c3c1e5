//! A program's arguments, environment, input and output.

mod files;

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::sync::atomic::AtomicBool;

use super::World;
use super::heap::Heap;
use super::show::show;
use super::stop::{Outcome, Stop};
use super::value::Value;
pub use files::exists as file_exists;

pub struct Host<'world> {
    pub arguments: Vec<Vec<u8>>,
    pub interrupted: &'world AtomicBool,
    standard_input: Input<'world>,
    /// The file of the latest `read_from`.
    chosen_input: Option<Input<'world>>,
    /// The file of a `read_file` that ran out of room. It may be a pipe, so the second try must not start again.
    unfinished_input: Option<Input<'world>>,
    output: &'world mut dyn Write,
    errors: &'world mut dyn Write,
}

impl<'world> Host<'world> {
    pub fn new(World { arguments, interrupted, input, output, errors, .. }: World<'world>) -> Self {
        let standard_input = Input::new(b"standard input", input);
        Host { arguments, interrupted, standard_input, chosen_input: None, unfinished_input: None, output, errors }
    }

    pub fn print(&mut self, heap: &Heap, value: Value, ending: &[u8]) -> Outcome<()> {
        write_value(self.output, heap, value, ending).map_err(unwritten)
    }

    /// There is nowhere to report that this has failed.
    pub fn print_error(&mut self, heap: &Heap, value: Value) -> Outcome<()> {
        self.flush()?;
        _ = write_value(&mut BufWriter::new(&mut *self.errors), heap, value, b"\n");
        Ok(())
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.output.flush().map_err(unwritten)
    }

    /// Reads up to and including the byte `last`, or else to the end of the input.
    pub fn read(&mut self, heap: &Heap, last: Option<u8>) -> Outcome<Vec<u8>> {
        self.chosen_input.as_mut().unwrap_or(&mut self.standard_input).read(heap, last, self.output)
    }

    pub fn read_from(&mut self, path: &[u8]) -> Outcome<()> {
        self.chosen_input = if path == b"-" { None } else { Some(self.open(path)?) };
        Ok(())
    }

    pub fn read_file(&mut self, heap: &Heap, path: &[u8]) -> Outcome<Vec<u8>> {
        let mut input = self.unfinished_input.take().map_or_else(|| self.open(path), Ok)?;
        input.read(heap, None, self.output).inspect_err(|_| self.unfinished_input = Some(input))
    }

    /// Earlier output goes first, since the file may be the very place where that goes.
    pub fn write_file(&mut self, path: &[u8], content: &[u8]) -> Outcome<()> {
        self.flush()?;
        files::write(path, content).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe if path == b"/dev/stdout" => unwritten(error),
            _ => cannot("write", path, &error),
        })
    }

    /// Opening a pipe may wait, so a prompt shows first.
    fn open(&mut self, path: &[u8]) -> Outcome<Input<'world>> {
        self.flush()?;
        Ok(Input::new(path, files::open(path).map_err(|error| cannot("read", path, &error))?))
    }
}

struct Input<'world> {
    name: Vec<u8>,
    source: BufReader<Box<dyn Read + 'world>>,
    /// What a read has gathered so far. It stays here if the read runs out of room.
    gathered: Vec<u8>,
}

impl<'world> Input<'world> {
    fn new(name: &[u8], source: impl Read + 'world) -> Self {
        Input {
            name: name.to_vec(),
            source: BufReader::with_capacity(64 << 10, Box::new(source)),
            gathered: Vec::new(),
        }
    }

    fn read(&mut self, heap: &Heap, last: Option<u8>, output: &mut dyn Write) -> Outcome<Vec<u8>> {
        loop {
            if self.source.buffer().is_empty() {
                // A prompt must show before the wait.
                output.flush().map_err(unwritten)?;
            }
            let ready = self.source.fill_buf().map_err(|error| cannot("read", &self.name, &error))?;
            let end = ready.iter().position(|&byte| Some(byte) == last);
            let count = end.map_or(ready.len(), |end| end + 1);
            heap.append(&mut self.gathered, &ready[..count])?;
            self.source.consume(count);
            if end.is_some() || count == 0 {
                return Ok(std::mem::take(&mut self.gathered));
            }
        }
    }
}

/// The value of an environment variable.
pub fn variable(name: &[u8]) -> Option<Vec<u8>> {
    let is_name = !name.is_empty() && !name.contains(&b'=') && !name.contains(&0);
    is_name.then(|| std::env::var_os(OsStr::from_bytes(name)))?.map(OsStringExt::into_vec)
}

fn write_value(stream: &mut dyn Write, heap: &Heap, value: Value, ending: &[u8]) -> io::Result<()> {
    show(heap, value, false, |piece| stream.write_all(piece))?;
    stream.write_all(ending)
}

fn unwritten(error: io::Error) -> Stop {
    match error.kind() {
        // Whoever was reading has seen enough.
        ErrorKind::BrokenPipe => Stop::Exit(0),
        _ => cannot("write", b"to standard output", &error),
    }
}

fn cannot(verb: &str, what: &[u8], error: &io::Error) -> Stop {
    Stop::error([format!("cannot {verb} ").as_bytes(), what, format!(": {error}").as_bytes()].concat())
}
