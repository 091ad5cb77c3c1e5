//! Buffered input, from standard input or from a file. A buffer never grows, so any amount streams through it.

use std::fs::File;
use std::io::{self, ErrorKind, Seek};
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::os::fd::{AsRawFd, FromRawFd};

use super::output::Output;
use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::{PADDING, Value};
use crate::runtime::heap::{Draft, Heap};
use crate::runtime::os::mapping::Mapping;
use crate::runtime::os::transfer::read_some;
use crate::runtime::text::Padded;

const CAPACITY: usize = 64 << 10;

pub struct Input {
    /// What `read_line` and `read_all` read.
    pub current: Reader,
    /// Standard input, with what was buffered of it, while that is not current.
    set_aside: Option<Reader>,
}

impl Input {
    /// None if the system refuses the memory.
    pub fn new() -> Option<Input> {
        Some(Input { current: Reader::new(Source::Standard)?, set_aside: None })
    }

    pub fn switch_to(&mut self, source: Source) -> Outcome<()> {
        match (source, self.set_aside.take()) {
            (Source::Standard, standard) => standard.into_iter().for_each(|standard| self.current = standard),
            (source, None) => {
                let reader = Reader::new(source).ok_or_else(Stop::memory_refused)?;
                self.set_aside = Some(std::mem::replace(&mut self.current, reader));
            }
            (source, standard) => {
                (self.current.source, self.current.pending, self.set_aside) = (source, 0..0, standard)
            }
        }
        Ok(())
    }

    pub fn standard(&mut self) -> &mut Reader {
        self.set_aside.as_mut().unwrap_or(&mut self.current)
    }
}

pub enum Source {
    Standard,
    File { file: File, path: Vec<u8> },
}

impl Source {
    fn descriptor(&self) -> libc::c_int {
        if let Source::File { file, .. } = self { file.as_raw_fd() } else { libc::STDIN_FILENO }
    }

    /// A prompt shows first, since this may wait.
    fn read(&self, room: &mut [u8], output: &mut Output) -> Outcome<usize> {
        if let Source::Standard = self { output.await_reply() } else { output.flush() }?;
        let name: &[u8] = if let Source::File { path, .. } = self { path } else { b"standard input" };
        read_some(self.descriptor(), room).map_err(|error| failure("read", name, &error))
    }

    /// How many bytes are left of a regular file.
    fn known_rest(&self) -> Option<usize> {
        // SAFETY: the file is not dropped, so the descriptor stays as it is.
        let mut file = ManuallyDrop::new(unsafe { File::from_raw_fd(self.descriptor()) });
        let length = file.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        Some(length.checked_sub(file.stream_position().ok()?)? as usize)
    }

    /// One string of `start` and of all that is left to read.
    pub fn read_rest(&self, start: &[u8], heap: &mut Heap, output: &mut Output) -> Outcome<Value> {
        let mut draft = Draft::default();
        // One more byte is room to find the end in.
        draft.room(heap, start.len() + self.known_rest().unwrap_or(0) + 1)?;
        draft.add(heap, start)?;
        loop {
            match self.read(draft.room(heap, 1)?, output)? {
                0 => return draft.finish(heap),
                count => draft.advance(count),
            }
        }
    }
}

#[cold]
pub fn failure(verb: &str, name: &[u8], error: &io::Error) -> Box<Stop> {
    if error.kind() == ErrorKind::Interrupted {
        return Box::new(Stop::Interrupted);
    }
    Stop::error([format!("cannot {verb} ").as_bytes(), name, format!(": {error}").as_bytes()].concat())
}

pub struct Reader {
    source: Source,
    buffer: Mapping,
    /// The part of the buffer that the program has not had.
    pending: Range<usize>,
}

impl Reader {
    fn new(source: Source) -> Option<Reader> {
        Some(Reader { source, buffer: Mapping::new(CAPACITY + PADDING)?, pending: 0..0 })
    }

    /// Takes the next line, if all of it has been buffered.
    #[inline(always)]
    pub fn buffered_line(&mut self) -> Option<Padded<'_>> {
        let pending = Padded::within(self.buffer.bytes()).part(self.pending.clone());
        let end = pending.position_of(b'\n')?;
        self.pending.start += end + 1;
        Some(pending.part(0..end - usize::from(pending.get(end.wrapping_sub(1)) == Some(&b'\r'))))
    }

    /// Takes the next line, if there is one. Of a line that is longer than the buffer it gives only the end, and hands
    /// the parts before that to `spill`.
    pub fn line(
        &mut self,
        output: &mut Output,
        mut spill: impl FnMut(&[u8]) -> Outcome<()>,
    ) -> Outcome<Option<Padded<'_>>> {
        let mut searched = self.pending.start;
        while memchr::memchr(b'\n', &self.buffer.bytes()[searched..self.pending.end]).is_none() {
            if self.pending.len() == CAPACITY {
                // The last char stays, since it may be the CR of a CRLF.
                spill(&self.buffer.bytes()[..CAPACITY - 1])?;
                self.pending.start = CAPACITY - 1;
            }
            if self.pending.start > 0 {
                self.buffer.bytes().copy_within(self.pending.clone(), 0);
                self.pending = 0..self.pending.len();
            }
            searched = self.pending.end;
            self.pending.end += self.source.read(&mut self.buffer.bytes()[searched..CAPACITY], output)?;
            if self.pending.end == searched {
                let last = Padded::within(self.buffer.bytes()).part(std::mem::take(&mut self.pending));
                return Ok((!last.is_empty()).then_some(last));
            }
        }
        Ok(self.buffered_line())
    }

    pub fn rest(&mut self, heap: &mut Heap, output: &mut Output) -> Outcome<Value> {
        self.source.read_rest(&self.buffer.bytes()[std::mem::take(&mut self.pending)], heap, output)
    }
}
