//! `sunbeam interp`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use super::Failure;
use super::input::{self, Invocation};
use crate::interp::{self, Stop, World};
use crate::runtime::{self, limits::Limits};
use crate::syntax::{Position, Source};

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
            Err(bad_setting) => return Ok(runtime::report::report(&bad_setting).into()),
        };
        // Standard output is buffered by line already, which is what a terminal wants.
        let stdout = io::stdout().lock();
        let buffer_size = if stdout.is_terminal() { 0 } else { 64 << 10 };
        let world = World {
            arguments: self.invocation.arguments().iter().map(|argument| argument.as_bytes().to_vec()).collect(),
            input: &mut io::stdin().lock(),
            output: &mut BufWriter::with_capacity(buffer_size, stdout),
            heap_limit: limits.heap,
            stack_limit: limits.stack,
        };
        interp::run(&program, world).map_or_else(|stop| report(stop, &source), |()| Ok(ExitCode::SUCCESS))
    }
}

fn report(stop: Stop, source: &Source) -> Result<ExitCode, Failure> {
    match stop {
        Stop::Exit(status) => Ok(status.into()),
        Stop::OutOfMemory => Err(Failure::with_hint("out of memory", "raise the limit, as in SUNBEAM_HEAP=8G")),
        Stop::StackOverflow => Err(Failure::with_hint("stack overflow", "raise the limit, as in SUNBEAM_STACK=2G")),
        // The message of `fail` may hold any bytes.
        Stop::Error { message, place } => {
            let place = place.map_or(String::new(), |span| {
                let Position { line, column } = source.position(span.start);
                format!(" --> {}:{line}:{column}\n", source.shown_name())
            });
            _ = io::stderr().write_all(&[b"error: ", &message[..], b"\n", place.as_bytes()].concat());
            Err(Failure::Reported)
        }
    }
}
