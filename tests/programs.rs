//! Runs `tests/programs/TOPIC/NAME.snek` and the examples by every route.
//!
//! The files beside a program mean what they do to `sunbeam test`, but more strictly: a missing `NAME.out` counts as empty,
//! and a program with no `NAME.err` must write nothing to standard error. A program that starts with `# Large` would take
//! too long under stress or in the interpreter, and runs by the other routes only.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::routes::Route;
use common::{Folder, project};

#[derive(Clone, Copy, PartialEq)]
enum Collector {
    Normal,
    Stressed,
}

#[test]
fn run() {
    all_pass(Route::Run, Collector::Normal);
}

#[test]
fn run_unoptimised() {
    all_pass(Route::RunUnoptimised, Collector::Normal);
}

#[test]
fn run_under_stress() {
    all_pass(Route::Run, Collector::Stressed);
}

#[test]
fn run_unoptimised_under_stress() {
    all_pass(Route::RunUnoptimised, Collector::Stressed);
}

#[test]
fn build() {
    all_pass(Route::Build, Collector::Normal);
}

#[test]
fn build_with_nasm() {
    all_pass(Route::BuildWithNasm, Collector::Normal);
}

#[test]
fn interp() {
    all_pass(Route::Interp, Collector::Normal);
}

fn all_pass(route: Route, collector: Collector) {
    if !route.is_available() {
        return;
    }
    let is_slow = route == Route::Interp || collector == Collector::Stressed;
    let is_large = |program: &Path| fs::read(program).unwrap().starts_with(b"# Large");
    let folder = Folder::new();
    let failures: Vec<String> = programs()
        .iter()
        .filter(|program| !(is_slow && is_large(program)))
        .filter_map(|program| Some(format!("{}: {}", program.display(), fault(program, route, collector, &folder)?)))
        .collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

fn programs() -> Vec<PathBuf> {
    let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries(project("tests/programs")).chain(["examples", "examples/lib"].map(project)).flat_map(entries);
    let mut programs: Vec<PathBuf> = files.filter(|file| file.extension().is_some_and(|end| end == "snek")).collect();
    assert!(!programs.is_empty());
    programs.sort();
    programs
}

/// What is wrong with the program's behaviour, if anything.
fn fault(program: &Path, route: Route, collector: Collector, folder: &Folder) -> Option<String> {
    let beside = |extension: &str| fs::read(program.with_extension(extension)).ok();
    let text_beside = |extension: &str| beside(extension).map(|bytes| String::from_utf8(bytes).unwrap());
    let (stdout, phrases) = (beside("out"), text_beside("err"));
    let status = text_beside("status").map(|text| text.trim().parse::<i32>().unwrap());
    if stdout.is_none() && phrases.is_none() && status.is_none() {
        return Some("there is no .out, .err or .status file".into());
    }

    let mut command = route.command(program, folder);
    command.current_dir(program.parent().unwrap()).args(text_beside("args").unwrap_or_default().lines());
    if let Ok(input) = fs::File::open(program.with_extension("in")) {
        command.stdin(input);
    }
    if collector == Collector::Stressed {
        command.env("SUNBEAM_GC_STRESS", "1");
    }
    let ran = command.output().unwrap();

    let stderr = String::from_utf8_lossy(&ran.stderr);
    if ran.status.code() != status.or(Some(phrases.is_some().into())) {
        Some(format!("{}, with {stderr:?}", ran.status))
    } else if ran.stdout != stdout.unwrap_or_default() {
        Some(format!("printed {:?}", String::from_utf8_lossy(&ran.stdout)))
    } else if let Some(phrases) = phrases {
        phrases.lines().find(|phrase| !stderr.contains(phrase)).map(|phrase| format!("{stderr:?} lacks {phrase:?}"))
    } else {
        (!stderr.is_empty()).then(|| format!("succeeded, but said {stderr:?}"))
    }
}
