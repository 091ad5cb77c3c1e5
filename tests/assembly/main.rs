//! The assembly text, and the executables that come from it. `SNAPSHOTS=overwrite` records changed output.

mod comments;
#[path = "../common/mod.rs"]
mod common;
mod notes;
mod passes;
mod reading;
#[path = "../common/stages.rs"]
mod stages;
mod tuning;
mod vectors;
mod ways_out;

use common::Folder;

/// Has a string, a char, a check of each common kind, a call, a tail call and a frame.
const VOWELS: &str = include_str!("vowels.snek");

fn folder() -> Folder {
    Folder::with(&[("x.snek", VOWELS)])
}

#[track_caller]
fn stdout_of(command: snapbox::cmd::Command) -> String {
    String::from_utf8(command.assert().success().stderr_eq("").get_output().stdout.clone()).unwrap()
}
