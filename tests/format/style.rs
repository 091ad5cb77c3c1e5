//! The style. `style/x.txt` is laid out as `style/x.formatted.txt`, which `SNAPSHOTS=overwrite` writes anew.

use std::fs;

use snapbox::{Data, assert_data_eq};

use crate::common::project;
use crate::formatted;

fn check(name: &str) {
    let new = formatted(&fs::read_to_string(project(&format!("tests/format/style/{name}.txt"))).unwrap());
    assert_data_eq!(&new, Data::read_from(&project(&format!("tests/format/style/{name}.formatted.txt")), None).raw());
    assert_eq!(formatted(&new), new);
}

#[test]
fn space_is_made_regular_and_literals_keep_their_spelling() {
    check("spacing");
}

#[test]
fn indentation_shows_how_the_program_groups() {
    check("grouping");
}

#[test]
fn long_lines_are_broken() {
    check("long");
}

#[test]
fn comments_stay_with_their_code() {
    check("comments");
}

#[test]
fn a_line_may_fill_exactly_100_columns() {
    // Each of these characters takes two columns, and three bytes.
    let line = |extra: &str| format!("print(\"{}x{extra}\")\n", "日".repeat(45));
    assert_eq!(formatted(&line("")), line(""));
    assert_eq!(formatted(&line("x")).lines().count(), 3);
}

/// Anything quadratic would take minutes, or write gigabytes.
#[test]
fn deep_and_long_programs_grow_in_proportion() {
    const DEPTH: usize = 5_000;
    for (before, after) in [
        ("(", ")"),
        ("[1, ", "]"),
        ("f(", ") # why\n"),
        ("-", ""),
        ("x := ", ""),
        ("1 + ", ""),
        ("a && b || ", ""),
        ("", "[0]"),
        ("f\"{", "}\""),
        ("let x = 1 in ", ""),
        ("let x = ", " in x"),
        ("def f(): ", " in 1"),
        ("if a: 1 else: ", ""),
        ("if a: ", " else: 1"),
        ("while a: ", " end"),
        ("1; # note\n", ""),
    ] {
        let new = formatted(&format!("{}x{}", before.repeat(DEPTH), after.repeat(DEPTH)));
        assert!(new.len() < 300 * DEPTH, "{before}x{after}");
        assert!(formatted(&new) == new, "{before}x{after}");
    }
}
