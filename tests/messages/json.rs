//! `check --format json`, and colour.

use serde_json::{Value, json};

use crate::common::{Folder, sunbeam};

fn check(program: impl AsRef<[u8]>, status: i32) -> Value {
    let ran = sunbeam().args(["check", "--format", "json", "-"]).stdin(program.as_ref()).assert().code(status);
    serde_json::from_slice(&ran.stderr_eq("").get_output().stdout).unwrap()
}

#[test]
fn an_error_has_its_places_in_characters() {
    let expected = json!([{
        "file": "<stdin>", "severity": "error", "message": "Variable x defined twice",
        "line": 2, "column": 9, "end_line": 2, "end_column": 10, "label": "defined again here",
        "related": [{ "line": 1, "column": 5, "end_line": 1, "end_column": 6, "label": "first defined here" }],
        "hints": ["rename one, or shadow the first in a `let` of its own"],
    }]);
    assert_eq!(check("let x = 1, y =\r\n\t\"é日😀\", x = 2 in x", 1), expected);
}

#[test]
fn a_clean_program_gives_an_empty_array() {
    assert_eq!(check("1", 0), json!([]));
}

#[test]
fn a_warning_is_no_failure() {
    assert_eq!(check("let x = 1 in 2", 0)[0]["severity"], "warning");
}

#[test]
fn every_error_is_listed() {
    let errors = check("x; ".repeat(3000) + "0", 1);
    assert_eq!((errors.as_array().unwrap().len(), &errors[2999]["column"]), (3000, &json!(8998)));
}

#[test]
fn what_cannot_be_read_is_json_too() {
    assert_eq!(check(b"\x7fELF\x02\x01\x01\0", 1)[0]["message"], "this is a binary file, not source text");

    let missing = Folder::new().sunbeam(&["check", "--format=json", "x.snek"]).assert().code(1);
    let errors: Value = serde_json::from_slice(&missing.get_output().stdout).unwrap();
    assert_eq!(errors[0]["message"], "cannot read `x.snek`: no such file or folder");
}

#[test]
fn colour_obeys_the_environment() {
    let is_coloured = |variables: &[&str]| {
        let command = sunbeam().args(["check", "-"]).stdin("x").envs(variables.iter().map(|name| (name, "1")));
        command.output().unwrap().stderr.contains(&0x1b)
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
