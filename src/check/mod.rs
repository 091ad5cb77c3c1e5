//! Resolves every name, and checks what can be checked without running: arities, repeated names, the size of numbers.
//!
//! [`warnings`] is a pass of its own, so a compilation whose warnings nobody will see does not pay for them.

mod errors;
mod link;
pub mod predefined;
mod resolve;
mod scope;
mod suggest;
mod unknown;
mod warnings;

pub use link::checked;
pub use resolve::resolve;
pub use scope::{Callee, Meaning, Scope};
pub use warnings::warnings;
