//! What the runtime and the command line ask of the kernel.

pub mod replace;
pub mod transfer;

pub use super::limits;
