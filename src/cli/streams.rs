//! The standard streams, however the parent process has left them: closed, non-blocking or full.
//!
//! Those of `std` hide a closed descriptor and give up on a non-blocking one, so no command reads or writes by them.

use std::io::{self, Read};

use anstream::adapter::strip_str;
use anstream::{AutoStream, ColorChoice};

use super::Failure;
use super::failure::reason;
use crate::runtime::os::transfer::{transfer, write_all};

/// Fills the place of each closed stream, so that no file takes its number, with one that fails just as it would.
///
/// This must run before Rust's own start-up, whose stand-ins swallow output.
pub extern "C" fn hold_closed_streams() {
    for (descriptor, wrong_way) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: neither call writes memory. `open` gives the lowest free number, which is this one.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), wrong_way);
            }
        }
    }
}

/// Standard input, with no buffer.
pub struct Input;

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the pointer and the length are those of a slice.
        let attempt = || unsafe { libc::read(libc::STDIN_FILENO, buffer.as_mut_ptr().cast(), buffer.len()) };
        transfer(libc::STDIN_FILENO, libc::POLLIN, attempt)
    }
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    match write_all(libc::STDOUT_FILENO, bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}

/// The same for text, without its colours where they are not wanted.
pub fn print_styled(text: &str) -> Result<(), Failure> {
    match AutoStream::choice(&io::stdout()) {
        ColorChoice::Never => print(strip_str(text).to_string().as_bytes()),
        _ => print(text.as_bytes()),
    }
}

/// Writes to standard error. If that fails, there is nowhere to say so.
pub fn tell(bytes: &[u8]) {
    _ = write_all(libc::STDERR_FILENO, bytes);
}

/// The same for text, without its colours where they are not wanted.
pub fn tell_styled(text: &str) {
    if errors_have_colour() { tell(text.as_bytes()) } else { tell(strip_str(text).to_string().as_bytes()) }
}

/// This obeys NO_COLOR, CLICOLOR_FORCE and TERM.
pub fn errors_have_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}
