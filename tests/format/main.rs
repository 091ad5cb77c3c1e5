//! `sunbeam fmt`: its style, what it keeps of any program, and how it treats files.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod generated;
#[allow(dead_code, reason = "this needs only programs of one file")]
#[path = "../differential/generator/mod.rs"]
mod generator;
mod style;

use common::sunbeam;

#[track_caller]
fn formatted_bytes(source: &[u8]) -> Vec<u8> {
    sunbeam().args(["fmt", "-"]).stdin(source).assert().success().stderr_eq("").get_output().stdout.clone()
}

#[track_caller]
fn formatted(source: &str) -> String {
    String::from_utf8(formatted_bytes(source.as_bytes())).unwrap()
}
