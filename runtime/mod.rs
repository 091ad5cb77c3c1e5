//! What a running program needs. It knows nothing of the compiler.
//!
//! This folder is built twice: as a module of the compiler, for `run`, and by `build.rs` as the start of every
//! executable. What generated code relies on is defined here once: [`value`] has the bits of a value, [`context`] the
//! words behind `r15`, [`service`] the calls, and [`image`] the tables that follow the code.

pub mod allocator;
pub mod context;
mod decimal;
pub mod display;
pub mod fault;
mod frames;
mod gate;
mod heap;
pub mod image;
mod input;
mod joins;
pub mod library;
pub mod limits;
pub mod machine;
mod mapping;
mod operands;
mod output;
pub mod packed;
pub mod report;
pub mod service;
mod shortcuts;
mod signals;
pub mod tags;
pub mod value;

mod spelling;

pub mod abi {
    pub use super::{context, fault, image, library, packed, service, tags, value};
    pub mod spelling {
        pub use super::super::spelling::{constant, string};
    }
}
pub mod os;
