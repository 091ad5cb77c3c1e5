//! Resolves every name, and checks what can be checked without running: arities, repeated names, the size of numbers.

mod errors;
mod predefined;
mod resolve;

pub use resolve::check;
