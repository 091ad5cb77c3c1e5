//! What generated code and the runtime agree on, defined once for both.
//!
//! [`value`] has the bits of a value, [`context`] the words behind `r15`, [`service`] and [`library`] the calls,
//! [`fault`] the checks, and [`image`] the tables that follow the code.

pub mod context;
pub mod fault;
pub mod image;
pub mod library;
pub mod packed;
pub mod service;
pub mod spelling;
mod stop;
pub mod tags;
pub mod value;
