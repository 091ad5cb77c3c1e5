//! What a running program needs. It knows nothing of the compiler.

pub mod library;
pub mod tags;
