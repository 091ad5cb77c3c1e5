//! Kernels on plain chars. They know nothing of values or of the heap.

mod block;
pub mod change;
mod cursor;
pub mod decimal;
pub mod matches;
pub mod measure;
mod padded;
pub mod search;

pub use cursor::{Cursor, Sink};
pub use padded::Padded;

pub fn is_blank(code: u8) -> bool {
    matches!(code, b' ' | b'\t' | b'\r' | b'\n')
}

/// How many blanks `text` starts with.
pub fn leading_blanks(text: &[u8]) -> usize {
    text.iter().take_while(|&&code| is_blank(code)).count()
}

pub fn without_trailing_blanks(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(|&&code| is_blank(code)).count()]
}
