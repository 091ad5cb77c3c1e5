//! The reference interpreter: what a program means, said as plainly as possible.
//!
//! It exists to disagree with the compiler. So it walks the checked tree itself, and has its own values, heap, text
//! functions and error phrases. It takes only the names of the library's functions from the runtime.

mod arguments;
mod bindings;
mod heap;
mod host;
mod library;
mod machine;
mod operators;
mod show;
mod stop;
mod text;
mod value;

use std::io::{Read, Write};

use crate::syntax::tree::Checked;
pub use stop::Stop;

/// All that a program can see of the world outside.
pub struct World<'a> {
    pub arguments: Vec<Vec<u8>>,
    pub input: &'a mut dyn Read,
    pub output: &'a mut dyn Write,
    /// The most bytes that live strings and arrays may take.
    pub heap_limit: usize,
    /// The most bytes that unfinished calls may take.
    pub stack_limit: usize,
}

/// Runs a program and prints its value. All output has been flushed on return, however the program ended.
pub fn run(program: &Checked, world: World<'_>) -> Result<(), Stop> {
    let mut host = host::Host::new(world.arguments, world.input, world.output);
    let mut heap = heap::Heap::new(world.heap_limit);
    let ended = machine::evaluate(program, &mut heap, &mut host, world.stack_limit)
        .and_then(|value| host.print(&heap, value, b"\n"));
    host.flush().and(ended)
}
