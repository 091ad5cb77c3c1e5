//! The last words of a program that SIGALRM ends, which is how `sunbeam test` stops one that is out of time.
//!
//! An image has tables only for its calls, and an alarm comes anywhere. So this gives offsets in the code, in one line:
//!
//! ```text
//! stopped by an alarm in an image of 4096 bytes, at 310 2:288 7:455
//! ```
//!
//! The first is where the program was, or `-` if the runtime had control. Each of the others is a word on the stack that
//! may be a return address, after its distance in words from the top. The harness has the compiler to make sense of them.

use std::io::Write;
use std::ops::Range;

use crate::runtime::abi::value::WORD;
use crate::runtime::library::output::deliver_pending;
use crate::runtime::os::transfer::write_all;

pub const HEADING: &str = "stopped by an alarm in an image of ";
const MOST_WORDS: usize = 1 << 14;
const MOST_ADDRESSES: usize = 100;

/// Delivers the output, says where the program was, and lets the signal end the process. It allocates nothing.
///
/// # Safety
/// `stack` is the part of the program's stack that is in use.
pub unsafe fn last_words(image: Range<usize>, instruction: usize, stack: Range<usize>) {
    // SAFETY: these calls only change what signals do. A second alarm ends a wait for a reader that never comes.
    unsafe {
        libc::signal(libc::SIGALRM, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_SETMASK, &std::mem::zeroed(), std::ptr::null_mut());
        libc::alarm(1);
    }
    deliver_pending();

    let offset = |address: usize| image.contains(&address).then(|| address - image.start);
    let mut line = std::io::Cursor::new([0; 32 * MOST_ADDRESSES]);
    _ = write!(line, "{HEADING}{} bytes, at ", image.len());
    _ = match offset(instruction) {
        Some(offset) => write!(line, "{offset}"),
        None => write!(line, "-"),
    };
    // SAFETY: the caller's promise.
    let words = stack.step_by(WORD).take(MOST_WORDS).map(|place| unsafe { *(place as *const usize) });
    let returns = words.enumerate().filter_map(|(depth, word)| Some((depth, offset(word)?)));
    returns.take(MOST_ADDRESSES).for_each(|(depth, offset)| _ = write!(line, " {depth}:{offset}"));
    _ = writeln!(line);
    _ = write_all(libc::STDERR_FILENO, &line.get_ref()[..line.position() as usize]);
    // SAFETY: this only ends the process.
    unsafe { libc::raise(libc::SIGALRM) };
}
