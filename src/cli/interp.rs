//! `sunbeam interp`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use super::Failure;
use super::input::{self, Invocation};
use crate::interp::{self, Stop, World};
use crate::syntax::Source;

#[derive(clap::Args)]
pub struct Interp {
    #[command(flatten)]
    invocation: Invocation,
}

impl Interp {
    pub fn execute(self) -> Result<ExitCode, Failure> {
        let (source, program) = input::load(self.invocation.file())?;
        let (heap_limit, stack_limit) = (limit("SUNBEAM_HEAP", 4 << 30)?, limit("SUNBEAM_STACK", 1 << 30)?);
        // Standard output is buffered by line already, which is what a terminal wants.
        let stdout = io::stdout().lock();
        let buffer_size = if stdout.is_terminal() { 0 } else { 64 << 10 };
        let world = World {
            arguments: self.invocation.arguments().iter().map(|argument| argument.as_bytes().to_vec()).collect(),
            input: &mut io::stdin().lock(),
            output: &mut BufWriter::with_capacity(buffer_size, stdout),
            heap_limit,
            stack_limit,
        };
        interp::run(&program, world).map_or_else(|stop| report(stop, &source), |()| Ok(ExitCode::SUCCESS))
    }
}

fn limit(name: &str, default: usize) -> Result<usize, Failure> {
    let Ok(text) = std::env::var(name) else { return Ok(default) };
    let size = [('K', 10), ('M', 20), ('G', 30)]
        .into_iter()
        .find_map(|(unit, shift)| text.strip_suffix(unit)?.parse::<usize>().ok()?.checked_mul(1 << shift));
    size.ok_or_else(|| Failure::new(format!("{name} must be a size such as 64M, but it is {text:?}")))
}

fn report(stop: Stop, source: &Source) -> Result<ExitCode, Failure> {
    match stop {
        Stop::Exit(status) => Ok(status.into()),
        Stop::OutOfMemory => Err(Failure::with_hint("out of memory", "raise the limit, as in SUNBEAM_HEAP=8G")),
        Stop::StackOverflow => Err(Failure::with_hint("stack overflow", "raise the limit, as in SUNBEAM_STACK=2G")),
        // The message of `fail` may hold any bytes.
        Stop::Error { message, place } => {
            let place = place.map(|span| source.position(span.start));
            let place = place.map_or(String::new(), |at| format!(" --> {}:{}:{}\n", source.name, at.line, at.column));
            _ = io::stderr().write_all(&[b"error: ", &message[..], b"\n", place.as_bytes()].concat());
            Err(Failure::Reported)
        }
    }
}
