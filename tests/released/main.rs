//! What worked with each release still works: see "Two promises" in `DEVELOPERS.md`.
//!
//! A release's folder is frozen. Its `programs/` are tests for `sunbeam test`. Its `.txt` files hold command lines, each
//! after `$ ` and with what it prints, where `[..]` skips the words that are free to change. Its `calls.rs` uses the crate.

#[path = "../common/mod.rs"]
mod common;
#[path = "release-1/calls.rs"]
mod release_1;

use std::path::{Path, PathBuf};
use std::{env, fs};

use common::routes::Route;
use common::{Folder, SUNBEAM, project, tools};
use snapbox::cmd::Command;

fn releases() -> Vec<PathBuf> {
    let entries = fs::read_dir(project("tests/released")).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<PathBuf> = entries.filter(|entry| entry.is_dir()).collect();
    assert!(!releases.is_empty());
    releases
}

/// Runs each command of a transcript, in a copy of the release's folder.
fn replay(release: &Path, transcript: &str) {
    let folder = Folder::new();
    Command::new("cp").arg("-R").arg(release.join(".")).arg(folder.path("")).assert().success();
    // With `SUNBEAM_RELEASE`, a new folder can be held to the release that it stands for.
    let compiler = env::var_os("SUNBEAM_RELEASE").unwrap_or(SUNBEAM.into());
    fs::create_dir(folder.path("bin")).unwrap();
    std::os::unix::fs::symlink(fs::canonicalize(compiler).unwrap(), folder.path("bin/sunbeam")).unwrap();
    let path = format!("{}:{}", folder.path("bin").display(), env::var("PATH").unwrap());

    for exchange in transcript.strip_prefix("$ ").unwrap().trim_end().split("\n$ ") {
        let (line, printed) =
            exchange.split_once('\n').map_or((exchange, String::new()), |it| (it.0, format!("{}\n", it.1)));
        // This shows only when the test fails, and then the last is the one at fault.
        println!("{}: {line}", release.display());
        let shell = Command::new("sh").args(["-c", line]).current_dir(folder.path("")).env_clear().env("PATH", &path);
        shell.stderr_to_stdout().assert().success().stdout_eq(printed);
    }
}

fn replay_each(transcript: &str) {
    for release in releases() {
        replay(&release, &fs::read_to_string(release.join(transcript)).unwrap());
    }
}

#[test]
fn programs_pass_with_the_files_that_were_stored_for_them() {
    for release in releases() {
        let files = fs::read_dir(release.join("programs")).unwrap().map(|entry| entry.unwrap().path());
        let count = files.filter(|file| file.extension().is_some_and(|end| end == "snek")).count();
        for options in ["", "-O0", "--route build", "--route interp"] {
            replay(&release, &format!("$ sunbeam test programs --timeout 600 {options}\n{count} passed, 0 failed"));
        }
    }
}

#[test]
fn command_lines_do_what_they_did() {
    replay_each("commands.txt");
}

#[test]
fn so_do_makefiles() {
    if tools::have("make") {
        replay_each("make.txt");
    }
}

#[test]
fn so_do_the_ways_through_nasm() {
    if Route::BuildWithNasm.is_available() {
        replay_each("nasm.txt");
    }
}
