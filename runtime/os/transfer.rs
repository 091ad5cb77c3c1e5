//! Reads and writes that finish.

use std::io::{self, ErrorKind};

use super::interrupt::{interrupted, refuse_to_wait_if_interrupted};

/// Writes without the buffer of `std`, which also hides a closed descriptor.
pub fn write_all(descriptor: libc::c_int, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the length are those of a slice.
        let written = transfer(descriptor, libc::POLLOUT, || unsafe {
            libc::write(descriptor, bytes.as_ptr().cast(), bytes.len())
        })?;
        bytes = &bytes[written..];
    }
    Ok(())
}

/// Reads some bytes, and gives their count, which is 0 only at the end.
pub fn read_some(descriptor: libc::c_int, room: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length are those of a slice.
    transfer(descriptor, libc::POLLIN, || unsafe { libc::read(descriptor, room.as_mut_ptr().cast(), room.len()) })
}

/// Repeats a read or a write until it moves some bytes. Another process may have made the descriptor non-blocking.
pub fn transfer(descriptor: libc::c_int, events: i16, mut attempt: impl FnMut() -> isize) -> io::Result<usize> {
    loop {
        // What was printed before Ctrl-C is still written.
        if events != libc::POLLOUT {
            refuse_to_wait_if_interrupted()?;
        }
        if let Ok(count) = usize::try_from(attempt()) {
            return Ok(count);
        }
        let error = io::Error::last_os_error();
        match error.kind() {
            ErrorKind::Interrupted if !interrupted() => {}
            ErrorKind::WouldBlock => {
                refuse_to_wait_if_interrupted()?;
                // SAFETY: the list holds one descriptor, as the count says.
                unsafe { libc::poll(&mut libc::pollfd { fd: descriptor, events, revents: 0 }, 1, -1) };
            }
            _ => return Err(error),
        }
    }
}
