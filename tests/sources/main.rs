//! The front end on sources of every shape: as editors save them, huge, deep and mangled.

#[path = "../common/mod.rs"]
mod common;
mod encodings;
mod grammar;
mod imports;
mod limits;
mod mangled;
mod scale;
