//! The three ways in which an image comes to run: in this process, in a copy of the runtime, or through nasm and cc.

mod appendix;
mod debug;
pub mod elf;
pub mod memory;
pub mod nasm;
mod symbols;
