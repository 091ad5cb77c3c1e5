//! Buffered standard input.

use std::io::ErrorKind;

use super::fault::{Outcome, Stop};
use super::output::{Output, transfer};

const CHUNK: usize = 64 << 10;

#[derive(Default)]
pub struct Input {
    buffer: Vec<u8>,
    /// How much of the buffer the program has had.
    taken: usize,
}

impl Input {
    pub fn pending(&self) -> &[u8] {
        &self.buffer[self.taken..]
    }

    pub fn take(&mut self, count: usize) {
        self.taken += count;
        // The room for one huge line is not kept for the lines after it.
        if self.taken > 16 * CHUNK {
            self.drop_taken();
            self.buffer.shrink_to(2 * CHUNK);
        }
    }

    fn drop_taken(&mut self) {
        self.buffer.drain(..self.taken);
        self.taken = 0;
    }

    /// Adds to what is pending, and tells whether there was more. A prompt shows first, since this may wait.
    pub fn read_more(&mut self, output: &mut Output) -> Outcome<bool> {
        output.flush()?;
        self.drop_taken();
        self.buffer.reserve(CHUNK);
        let spare = self.buffer.spare_capacity_mut();
        // SAFETY: the pointer and the length are those of the spare capacity.
        let read = || unsafe { libc::read(libc::STDIN_FILENO, spare.as_mut_ptr().cast(), spare.len().min(16 * CHUNK)) };
        let count = transfer(libc::STDIN_FILENO, libc::POLLIN, read).map_err(|error| match error.kind() {
            ErrorKind::Interrupted => Box::new(Stop::Interrupted),
            _ => Stop::error(format!("cannot read standard input: {error}")),
        })?;
        // SAFETY: the kernel has written `count` bytes of the spare capacity.
        unsafe { self.buffer.set_len(self.buffer.len() + count) };
        Ok(count > 0)
    }
}
