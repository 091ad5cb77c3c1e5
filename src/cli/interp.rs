//! `sunbeam interp`

use std::io::{self, BufWriter, IsTerminal, LineWriter, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use super::Failure;
use super::input::{self, Invocation};
use crate::interp::{self, Stop, World};
use crate::runtime::machine;
use crate::runtime::os::limits::{Limits, Size};
use crate::runtime::os::transfer::{transfer, write_all};

#[derive(clap::Args)]
pub struct Interp {
    #[command(flatten)]
    invocation: Invocation,
}

impl Interp {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let (source, program) = input::load(self.invocation.file())?;
        let limits = match Limits::from_environment(0) {
            Ok(limits) => limits,
            Err(bad_setting) => return Ok(machine::report::report(&bad_setting).into()),
        };
        let stdout = Stream(libc::STDOUT_FILENO);
        let world = World {
            arguments: self.invocation.arguments().iter().map(|argument| argument.as_bytes().to_vec()).collect(),
            input: &mut Stream(libc::STDIN_FILENO),
            output: if io::stdout().is_terminal() {
                &mut LineWriter::new(stdout)
            } else {
                &mut BufWriter::with_capacity(64 << 10, stdout)
            },
            errors: &mut Stream(libc::STDERR_FILENO),
            heap_limit: limits.heap,
            stack_limit: limits.stack,
        };
        let Err((stop, trace)) = interp::run(&program, world) else { return Ok(ExitCode::SUCCESS) };
        let trace = trace.map_or(String::new(), |trace| trace.describe(&source, &program, &stop));
        let (message, help) = match stop {
            Stop::Exit(status) => return Ok(status.into()),
            Stop::MemoryRefused => machine::allocator::refused(),
            Stop::Error { message, help } => (message, help),
            Stop::OutOfMemory => (
                format!("out of memory: the live data needs more than {}", Size(limits.heap)).into(),
                Some(format!("raise the limit, as in SUNBEAM_HEAP={}", Size(2 * limits.heap))),
            ),
            Stop::StackOverflow => (
                format!("stack overflow: the calls in progress need more than {}", Size(limits.stack)).into(),
                Some(format!(
                    "if this recursion does end, raise the limit, as in SUNBEAM_STACK={}",
                    Size(2 * limits.stack)
                )),
            ),
        };
        Ok(machine::Stop::Error { message, trace, help }.report().into())
    }
}

/// A standard stream. Those of `std` give up on a descriptor that is non-blocking, and hide one that is closed.
struct Stream(libc::c_int);

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the pointer and the length are those of a slice.
        transfer(self.0, libc::POLLIN, || unsafe { libc::read(self.0, buffer.as_mut_ptr().cast(), buffer.len()) })
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_all(self.0, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
