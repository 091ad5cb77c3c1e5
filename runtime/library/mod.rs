//! The predefined functions, and the other work that generated code leaves to the runtime.
//!
//! Each takes the runtime and its operands. Generated code has checked those against the
//! [table](crate::runtime::abi::library).

pub mod containers;
pub mod convert;
pub mod display;
pub mod equality;
pub mod errors;
pub mod files;
pub mod growth;
pub mod indexing;
mod input;
pub mod joins;
pub mod order;
pub mod output;
pub mod pieces;
pub mod search;
pub mod sorting;
pub mod system;
pub mod tables;
pub mod text;

use input::Input;
use output::Output;

use super::abi::fault::{Outcome, Stop};
use super::heap::Heap;
use super::text::matches::Matches;
use super::text::search::Searcher;

/// All that the library works on. The heap comes first, so `r15` points at both.
#[repr(C)]
pub struct Runtime {
    pub heap: Heap,
    pub output: Output,
    input: Input,
    arguments: Vec<Vec<u8>>,
    searcher: Searcher,
    matches: Matches,
}

impl Runtime {
    pub fn new(heap: Heap, arguments: Vec<Vec<u8>>) -> Outcome<Runtime> {
        let (output, input) = Output::new().zip(Input::new()).ok_or_else(Stop::memory_refused)?;
        Ok(Runtime { heap, output, input, arguments, searcher: Searcher::default(), matches: Matches::default() })
    }
}
