//! `sunbeam interp`

use std::io::{self, BufWriter, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use super::Failure;
use super::input::{self, Invocation};
use crate::interp::{self, Stop, World};
use crate::runtime;
use crate::runtime::machine::report::{BOTH_SIDES, Listing};
use crate::runtime::os::limits::{Limits, Size};
use crate::syntax::tree::{Checked, Exp, Prim};
use crate::syntax::{Source, Span};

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
            Err(bad_setting) => return Ok(runtime::machine::report::report(&bad_setting).into()),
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
        interp::run(&program, world)
            .map_or_else(|stop| report(stop, &source, &program, limits), |()| Ok(ExitCode::SUCCESS))
    }
}

fn report(stop: Stop, source: &Source, program: &Checked, limits: Limits) -> Result<ExitCode, Failure> {
    let over_limit = |title: &str, setting: &str, limit: usize| {
        Err(Failure::with_hint(title, format!("raise the limit, as in {setting}={}", Size(2 * limit))))
    };
    match stop {
        Stop::Exit(status) => Ok(status.into()),
        Stop::OutOfMemory => over_limit("out of memory", "SUNBEAM_HEAP", limits.heap),
        Stop::StackOverflow => over_limit("stack overflow", "SUNBEAM_STACK", limits.stack),
        Stop::MemoryRefused => runtime::machine::allocator::refused(),
        Stop::Error { message, place } => {
            let trace = place.map_or(String::new(), |span| {
                let name = source.shown_name();
                let listing = Listing { file_name: name.as_bytes(), source: source.text.as_bytes() };
                listing.excerpt(span.start, span.end) + if is_eager(program, span) { BOTH_SIDES } else { "" }
            });
            Ok(runtime::machine::Stop::Error { message, trace, help: None }.report().into())
        }
    }
}

/// Whether a place is inside the right side of `&&` or `||`.
fn is_eager(program: &Checked, place: Span) -> bool {
    program.exps.values().any(|exp| {
        let Exp::Prim(Prim::And | Prim::Or, operands) = exp else { return false };
        let right = program.spans[operands[1]];
        right.start <= place.start && place.end <= right.end
    })
}
