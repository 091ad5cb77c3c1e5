//! A program's arguments, input and output.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};

use super::heap::Heap;
use super::show::show;
use super::stop::{Outcome, Stop};
use super::value::Value;

pub struct Host<'world> {
    pub arguments: Vec<Vec<u8>>,
    input: BufReader<&'world mut dyn Read>,
    output: &'world mut dyn Write,
}

impl<'world> Host<'world> {
    pub fn new(arguments: Vec<Vec<u8>>, input: &'world mut dyn Read, output: &'world mut dyn Write) -> Self {
        Host { arguments, input: BufReader::new(input), output }
    }

    pub fn print(&mut self, heap: &Heap, value: Value, ending: &[u8]) -> Outcome<()> {
        show(heap, value, false, |piece| self.output.write_all(piece))
            .and_then(|()| self.output.write_all(ending))
            .map_err(unwritten)
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.output.flush().map_err(unwritten)
    }

    /// Reads up to and including the byte `last`, or else to the end of the input.
    pub fn read(&mut self, heap: &Heap, last: Option<u8>) -> Outcome<Vec<u8>> {
        let mut text = Vec::new();
        loop {
            if self.input.buffer().is_empty() {
                // A prompt must show before the wait.
                self.flush()?;
            }
            let ready = self.input.fill_buf().map_err(unread)?;
            let end = ready.iter().position(|&byte| Some(byte) == last);
            let count = end.map_or(ready.len(), |end| end + 1);
            heap.reserve(&mut text, count)?;
            text.extend_from_slice(&ready[..count]);
            self.input.consume(count);
            if end.is_some() || count == 0 {
                return Ok(text);
            }
        }
    }
}

fn unwritten(error: io::Error) -> Stop {
    match error.kind() {
        // Whoever was reading has seen enough.
        ErrorKind::BrokenPipe => Stop::Exit(0),
        _ => Stop::error(format!("cannot write to standard output: {error}")),
    }
}

fn unread(error: io::Error) -> Stop {
    Stop::error(format!("cannot read standard input: {error}"))
}
