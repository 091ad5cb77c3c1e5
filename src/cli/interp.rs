//! `sunbeam interp`

use std::io::{self, BufWriter, IsTerminal, LineWriter, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::input::{self, Invocation};
use super::{Failure, streams};
use crate::interp::{self, Stop, World};
use crate::runtime::machine;
use crate::runtime::os::limits::{Limits, Size};
use crate::runtime::os::transfer::write_all;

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
            input: &mut streams::Input,
            output: if io::stdout().is_terminal() {
                &mut LineWriter::new(stdout)
            } else {
                &mut BufWriter::with_capacity(64 << 10, stdout)
            },
            errors: &mut Stream(libc::STDERR_FILENO),
            interrupted: listen_for_alarm(),
            heap_limit: limits.heap,
            stack_limit: limits.stack,
        };
        let Err((stop, trace)) = interp::run(&program, world) else { return Ok(ExitCode::SUCCESS) };
        let trace = trace.map_or(String::new(), |trace| trace.describe(&source, &program, &stop));
        let (message, help) = match stop {
            Stop::Exit(status) => return Ok(status.into()),
            Stop::Interrupted => {
                streams::tell(trace.as_bytes());
                die_of_alarm()
            }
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

/// `sunbeam test` sends SIGALRM to a program that is out of time, so that it can say where it was.
fn listen_for_alarm() -> &'static AtomicBool {
    static HAS_RUNG: AtomicBool = AtomicBool::new(false);
    extern "C" fn ring(_: libc::c_int) {
        HAS_RUNG.store(true, Relaxed);
        // SAFETY: a handler may make both calls. They end a program that is waiting, and so never sees the flag.
        unsafe {
            libc::signal(libc::SIGALRM, libc::SIG_DFL);
            libc::alarm(1);
        }
    }
    // SAFETY: the handler does only what one may.
    unsafe {
        if libc::signal(libc::SIGALRM, ring as *const () as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(libc::SIGALRM, libc::SIG_IGN);
        }
    }
    &HAS_RUNG
}

fn die_of_alarm() -> ! {
    // SAFETY: the handler has put the default action back, so this only ends the process.
    unsafe { libc::raise(libc::SIGALRM) };
    std::process::abort()
}

/// A standard stream. Those of `std` give up on a descriptor that is non-blocking, and hide one that is closed.
struct Stream(libc::c_int);

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_all(self.0, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
