//! What the runtime and the command line ask of the kernel.

pub mod interrupt;
pub mod limits;
pub(super) mod mapping;
pub mod replace;
pub mod transfer;
