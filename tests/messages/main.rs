//! What `sunbeam check` says. Each `.txt` file here holds programs, each followed by its messages.
//!
//! To add a case, add a `=== title` line and a program, run with `SNAPSHOTS=overwrite`, and read the result.

#[path = "../common/mod.rs"]
mod common;
mod hostile;
mod json;

use snapbox::{Data, assert_data_eq};

fn snapshot(file: &str, status: i32) {
    let path = common::project("tests/messages").join(file);
    let mut actual = String::new();
    for case in format!("\n{}", std::fs::read_to_string(&path).unwrap()).split("\n=== ").skip(1) {
        let input = case.split("\n---\n").next().unwrap().trim_end();
        let program = input.split_once('\n').map_or("", |(_title, program)| program);
        let folder = common::Folder::with(&[("x.snek", program)]);
        let output = folder.sunbeam(&["check", "x.snek"]).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(status), &[][..]), "{input}\n{messages}");
        actual += &format!("=== {input}\n---\n{messages}\n");
    }
    assert_data_eq!(actual.trim_end().to_owned() + "\n", Data::read_from(&path, None).raw());
}

#[test]
fn bad_characters_and_literals() {
    snapshot("characters.txt", 1);
}

#[test]
fn slips_of_syntax() {
    snapshot("slips.txt", 1);
}

#[test]
fn habits_from_other_languages() {
    snapshot("foreign.txt", 1);
}

#[test]
fn names_and_arities() {
    snapshot("names.txt", 1);
}

#[test]
fn warnings() {
    snapshot("warnings.txt", 0);
}
