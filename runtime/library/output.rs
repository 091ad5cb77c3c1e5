//! Buffered output.

use std::cell::{Cell, UnsafeCell};
use std::io::ErrorKind;

use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::value::COPY_BLOCK;
use crate::runtime::os::interrupt::stop_if_interrupted;
use crate::runtime::os::mapping::Mapping;
use crate::runtime::os::transfer::write_all;
use crate::runtime::text::{Cursor, Padded, Sink, decimal};

const CAPACITY: usize = 64 << 10;

/// It is only ever shared, so that [`deliver_pending`] can read it whoever has borrowed the output.
#[repr(C)]
struct Buffer {
    used: Cell<usize>,
    descriptor: Cell<libc::c_int>,
    /// Whether what has reached standard output so far ends in the middle of a line.
    is_mid_line: Cell<bool>,
    has_failed: Cell<bool>,
    bytes: UnsafeCell<[u8; CAPACITY + COPY_BLOCK]>,
}

thread_local! {
    static CURRENT: Cell<*const Buffer> = const { Cell::new(std::ptr::null()) };
}

impl Buffer {
    fn flush(&self) -> std::io::Result<()> {
        // SAFETY: so many bytes have been written, and the only cursor into the buffer starts after them.
        self.deliver(unsafe { std::slice::from_raw_parts(self.bytes.get().cast(), self.used.take()) })
    }

    fn deliver(&self, bytes: &[u8]) -> std::io::Result<()> {
        let written = write_all(self.descriptor.get(), bytes);
        if let (libc::STDOUT_FILENO, Some(&last)) = (self.descriptor.get(), bytes.last()) {
            self.is_mid_line.set(last != b'\n');
            self.has_failed
                .update(|before| before || written.as_ref().is_err_and(|it| it.kind() != ErrorKind::Interrupted));
        }
        written
    }
}

/// Writes out what this thread's program has printed, for a process that must end at once.
pub fn deliver_pending() {
    // SAFETY: the pointer is null unless its buffer exists.
    if let Some(buffer) = unsafe { CURRENT.get().as_ref() } {
        let _ = buffer.flush();
    }
}

pub struct Output {
    memory: Mapping,
    /// On a terminal, each line shows as soon as it ends.
    by_line: bool,
}

impl Output {
    /// None if the system refuses the memory.
    pub fn new() -> Option<Output> {
        // SAFETY: `isatty` only inspects the descriptor.
        let by_line = unsafe { libc::isatty(libc::STDOUT_FILENO) } == 1;
        let mut output = Output { memory: Mapping::new(size_of::<Buffer>())?, by_line };
        output.redirect(libc::STDOUT_FILENO);
        CURRENT.set(output.buffer());
        Some(output)
    }

    #[inline(always)]
    fn buffer(&self) -> &Buffer {
        // SAFETY: the mapping has room for a buffer, and its zeros are one.
        unsafe { &*(self.memory.start() as *const Buffer) }
    }

    /// Drops what is pending, and writes elsewhere from now on.
    pub(super) fn redirect(&mut self, descriptor: libc::c_int) {
        self.buffer().used.set(0);
        self.buffer().descriptor.set(descriptor);
    }

    pub fn flush(&mut self) -> Outcome<()> {
        self.buffer().flush().map_err(write_failure)
    }

    /// Shows a prompt before standard input is read. At a terminal, the reply will end the prompt's line.
    pub(super) fn await_reply(&mut self) -> Outcome<()> {
        self.flush()?;
        // SAFETY: `isatty` only inspects the descriptor.
        if self.by_line && unsafe { libc::isatty(libc::STDIN_FILENO) } == 1 {
            self.buffer().is_mid_line.set(false);
        }
        Ok(())
    }

    /// Ends the line that has been begun, if any.
    pub fn start_line(&mut self) -> Outcome<()> {
        self.flush()?;
        if self.buffer().is_mid_line.get() { self.write_directly(b"\n") } else { Ok(()) }
    }

    /// Whether any of standard output has been lost.
    pub fn has_failed(&self) -> bool {
        self.buffer().has_failed.get()
    }

    /// Printing one value can take for ever, so Ctrl-C cannot wait until the program has control again.
    #[cold]
    fn flush_and_go_on(&mut self) -> Outcome<()> {
        self.flush().and_then(|()| stop_if_interrupted())
    }

    /// Lets `write` add up to `most` bytes, which are far fewer than the capacity.
    #[inline(always)]
    fn add(&mut self, most: usize, write: impl FnOnce(&mut Cursor<'_>)) -> Outcome<()> {
        if self.buffer().used.get() + most > CAPACITY {
            self.flush_and_go_on()?;
        }
        let (buffer, used) = (self.buffer(), self.buffer().used.get());
        // SAFETY: the buffer has the room and a block after it, and `self` is borrowed for the cursor alone.
        let mut cursor = unsafe { Cursor::new(buffer.bytes.get().cast::<u8>().add(used), most) };
        write(&mut cursor);
        buffer.used.set(used + most - cursor.room());
        Ok(())
    }

    #[inline(always)]
    fn add_text(&mut self, text: &[u8], write: impl FnOnce(&mut Cursor<'_>)) -> Outcome<()> {
        if text.len() >= CAPACITY / 2 {
            return self.write_directly(text);
        }
        self.add(text.len(), write)?;
        if self.by_line { self.end_line(text) } else { Ok(()) }
    }

    #[cold]
    fn end_line(&mut self, text: &[u8]) -> Outcome<()> {
        if text.contains(&b'\n') { self.flush_and_go_on() } else { Ok(()) }
    }

    #[cold]
    fn write_directly(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.flush_and_go_on()?;
        self.buffer().deliver(bytes).map_err(write_failure)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        if std::ptr::eq(CURRENT.get(), self.buffer()) {
            CURRENT.set(std::ptr::null());
        }
    }
}

impl Sink for Output {
    type Full = Box<Stop>;

    fn put(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.add_text(bytes, |cursor| cursor.take(bytes.len()).copy_from_slice(bytes))
    }

    #[inline(always)]
    fn put_text(&mut self, text: Padded<'_>) -> Outcome<()> {
        self.add_text(&text, |cursor| cursor.add(text))
    }

    #[inline]
    fn put_number(&mut self, number: i64) -> Outcome<()> {
        self.add(decimal::LONGEST, |cursor| cursor.add_number(number))
    }
}

#[cold]
pub(super) fn write_failure(error: std::io::Error) -> Box<Stop> {
    match error.kind() {
        // The reader has all that it wants, as in `program | head`.
        ErrorKind::BrokenPipe => Box::new(Stop::Exit(0)),
        ErrorKind::Interrupted => Box::new(Stop::Interrupted),
        _ => Stop::error(format!("cannot write to standard output: {error}")),
    }
}
