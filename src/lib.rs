//! Sunbeam compiles a small dynamically typed language to x86-64.

mod ids;
#[path = "../runtime/mod.rs"]
mod runtime;
mod stack;
mod syntax;
