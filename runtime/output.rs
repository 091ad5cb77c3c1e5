//! Buffered standard output.

use std::io::ErrorKind;

use super::display::Sink;
use super::fault::{Outcome, Stop};
use super::library::copy_chars;
use super::mapping::Mapping;
pub use super::os::transfer::{transfer, write_all};

const CAPACITY: usize = 64 << 10;

pub struct Output {
    buffer: Mapping,
    used: usize,
    /// On a terminal, each line shows as soon as it ends.
    by_line: bool,
}

impl Output {
    /// None if the system refuses the memory.
    pub fn new() -> Option<Output> {
        // SAFETY: `isatty` only inspects the descriptor.
        let by_line = unsafe { libc::isatty(libc::STDOUT_FILENO) } == 1;
        Some(Output { buffer: Mapping::new(CAPACITY)?, used: 0, by_line })
    }

    pub fn flush(&mut self) -> Outcome<()> {
        write_output(&self.buffer.bytes()[..std::mem::take(&mut self.used)])
    }

    /// Adds one char, unless that would take a flush. Filters write most of their output so.
    #[inline]
    pub fn put_quickly(&mut self, code: u8) -> bool {
        let place = self.buffer.bytes().get_mut(self.used).filter(|_| !self.by_line);
        place.map(|place| (*place, self.used) = (code, self.used + 1)).is_some()
    }

    /// Printing one value can take for ever, so Ctrl-C cannot wait until the program has control again.
    fn flush_and_go_on(&mut self) -> Outcome<()> {
        self.flush()?;
        if super::signals::interrupted() { Err(Box::new(Stop::Interrupted)) } else { Ok(()) }
    }

    #[cold]
    fn put_past_capacity(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.flush_and_go_on()?;
        if bytes.len() >= CAPACITY / 2 { write_output(bytes) } else { self.put(bytes) }
    }
}

impl Sink for Output {
    type Full = Box<Stop>;

    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) -> Outcome<()> {
        let Some(room) = self.buffer.bytes().get_mut(self.used..self.used + bytes.len()) else {
            return self.put_past_capacity(bytes);
        };
        copy_chars(room, bytes);
        self.used += bytes.len();
        if self.by_line && bytes.contains(&b'\n') { self.flush_and_go_on() } else { Ok(()) }
    }
}

fn write_output(bytes: &[u8]) -> Outcome<()> {
    write_all(libc::STDOUT_FILENO, bytes).map_err(|error| match error.kind() {
        // The reader has all that it wants, as in `program | head`.
        ErrorKind::BrokenPipe => Box::new(Stop::Exit(0)),
        ErrorKind::Interrupted => Box::new(Stop::Interrupted),
        _ => Stop::error(format!("cannot write to standard output: {error}")),
    })
}
