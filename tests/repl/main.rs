//! `sunbeam repl`: what [`entries`] mean, and what the [`keyboard`] does on a terminal.

#[path = "../common/mod.rs"]
mod common;
mod entries;
mod imports;
mod keyboard;
