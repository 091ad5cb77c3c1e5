//! Constants as a program writes them, for listings and messages. A long string is cut short.

use super::display::Quoted;
use super::value::{Value, View};

pub fn string(chars: &[u8]) -> String {
    Quoted(View::String(chars)).to_string()
}

/// A number, a char or a boolean.
pub fn constant(value: Value) -> String {
    View::of_constant(value).map_or(String::new(), |view| Quoted(view).to_string())
}
