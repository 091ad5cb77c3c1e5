//! The reference interpreter: what a program means, said as plainly as possible.
//!
//! It exists to disagree with the compiler. So it walks the checked tree itself, and has its own values, heap, tables,
//! text functions and error phrases. Of the runtime's library it takes only the names.

mod advice;
mod heap;
mod host;
mod indexing;
mod key;
mod library;
mod machine;
mod operators;
mod show;
mod stop;
mod trace;
mod value;

use std::io::{Read, Write};
use std::sync::atomic::AtomicBool;

use crate::syntax::tree::Checked;
pub use stop::Stop;
pub use trace::Trace;

/// What a program is started with.
pub struct World<'a> {
    pub arguments: Vec<Vec<u8>>,
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    pub errors: &'a mut dyn Write,
    /// Setting this stops the program at its next call or turn of a loop.
    pub interrupted: &'a AtomicBool,
    /// The most bytes that live strings, arrays and tables may take.
    pub heap_limit: usize,
    /// The most bytes that unfinished calls may take.
    pub stack_limit: usize,
}

/// Runs a program and prints its value. All output has been flushed on return, however the program ended.
pub fn run(program: &Checked, world: World<'_>) -> Result<(), (Stop, Option<Trace>)> {
    let (mut heap, stack_limit) = (heap::Heap::new(world.heap_limit), world.stack_limit);
    let mut host = host::Host::new(world);
    let ended = match machine::evaluate(program, &mut heap, &mut host, stack_limit) {
        Ok(value) if program.prints_value => host.print(&heap, value, b"\n").map_err(|stop| (stop, None)),
        Ok(_) => Ok(()),
        Err((stop, trace)) => Err((stop, Some(trace))),
    };
    match (ended, host.flush()) {
        // Lost output matters more than a status that the program chose, and less than its error.
        (Ok(()), Err(lost)) | (Err((Stop::Exit(_), _)), Err(lost @ Stop::Error { .. })) => Err((lost, None)),
        (ended, _) => ended,
    }
}
