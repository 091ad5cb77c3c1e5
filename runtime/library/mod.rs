//! The predefined functions that live in the runtime.

mod signature;
mod table;

pub use signature::{Accepts, Effect, Returns, Signature};
pub use table::Builtin;
