//! The `sunbeam` command as people and scripts use it. `SNAPSHOTS=overwrite` records changed output.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod harness;
mod help;
mod imports;
mod make;
mod nasm;
mod output;
mod paths;
mod surroundings;
mod terminal;

use std::process::{Command, Output};

use common::{Folder, SUNBEAM};

/// Runs a shell script in `folder`, with the `sunbeam` under test first on the path.
fn shell(folder: &Folder, script: &str) -> Output {
    let script = format!("PATH=\"${{0%/*}}:$PATH\"; unset MAKEFLAGS MAKELEVEL SUNBEAM SUNBEAM_FLAGS; {script}");
    Command::new("sh").current_dir(folder.path("")).args(["-c", &script, SUNBEAM]).output().unwrap()
}

#[track_caller]
fn stdout_of(ran: Output) -> String {
    assert!(ran.status.success(), "{ran:?}");
    String::from_utf8(ran.stdout).unwrap()
}

#[track_caller]
fn assert_fails(ran: Output, phrase: &str) {
    assert!(ran.status.code() == Some(1) && String::from_utf8_lossy(&ran.stderr).contains(phrase), "{ran:?}");
}
