//! Finding out what a program does: from its errors, in gdb, and with the tools that read symbols.

#[path = "../common/mod.rs"]
mod common;
mod errors;
mod gdb;
mod symbols;
mod values;

use common::Folder;
use common::routes::Route;

/// A folder for each way of building that is available. Each has `x.snek` and its executable `x`.
fn builds(program: &str, level: &str) -> Vec<Folder> {
    let by_nasm = Route::BuildWithNasm.is_available().then_some(&["build", "--nasm"][..]);
    let build = |command: &[&str]| {
        let folder = Folder::with(&[("x.snek", program)]);
        folder.sunbeam(command).args([level, "x.snek"]).assert().success();
        folder
    };
    [&["build"][..]].into_iter().chain(by_nasm).map(build).collect()
}
