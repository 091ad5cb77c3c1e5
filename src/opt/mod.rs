//! The optimiser.

use crate::ir::Program;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// `-O0`: the code follows the source.
    Plain,
    Optimised,
}

/// Sees the program after each pass, with the pass's name.
pub type Observer<'a> = &'a mut dyn FnMut(&'static str, &Program);

pub fn optimise(program: &mut Program, _: Level, observe: Observer<'_>) {
    crate::ir::verify(program, "lower");
    observe("lower", program);
}
