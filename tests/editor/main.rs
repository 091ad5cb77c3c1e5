//! `sunbeam lsp` through its protocol and from Neovim, and the colouring in `editors/`.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod diagnostics;
mod help;
mod names;
mod protocol;
mod vim;
mod words;
