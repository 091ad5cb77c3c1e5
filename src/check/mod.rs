//! Resolves every name, and checks what can be checked without running: arities, repeated names, the size of numbers.
//!
//! [`warnings`] is a pass of its own, so a compilation whose warnings nobody will see does not pay for them.

mod errors;
pub mod predefined;
mod resolve;
mod suggest;
mod warnings;

pub use resolve::check;
pub use warnings::warnings;
