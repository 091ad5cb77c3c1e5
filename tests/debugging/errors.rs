//! Run-time errors, whole. Each is the same at both levels and in an executable.

use crate::common::Folder;
use crate::common::routes::Route;

const BOTH_SIDES: &str = "  = note: `&&` and `||` always evaluate both sides, and this happened in a right side
  = help: to guard it, write `and` for `&&`, and `or` for `||`
";

#[track_caller]
fn assert_error(program: &str, expected: &str) {
    for route in [Route::Run, Route::RunUnoptimised, Route::Build] {
        let folder = Folder::new();
        let ran = route.command_for(program, &folder).output().unwrap();
        let shown = String::from_utf8(ran.stderr).unwrap().replace(folder.path("program.snek").to_str().unwrap(), "x");
        assert_eq!((ran.status.code(), &shown[..]), (Some(1), expected), "{route:?}");
    }
}

#[test]
fn an_error_shows_its_line_and_the_calls_that_led_there() {
    assert_error(
        "def half(n): n / 2 in\ndef mean(a, b): half(a) + half(b) in\n[mean(1, true)]",
        "\
error: arithmetic expected a number: got true
 --> x:1:14
  |
1 | def half(n): n / 2 in
  |              ^^^^^
  in half, reached from x:2:27
  in mean, reached from x:3:2
",
    );
}

#[test]
fn recursion_is_counted() {
    assert_error(
        "def f(n): if n == 0: fail(\"low\") else: [f(n - 1)] in\nf(100000)",
        "\
error: low
 --> x:1:22
  |
1 | def f(n): if n == 0: fail(\"low\") else: [f(n - 1)] in
  |                      ^^^^^^^^^^^
  in f, reached from x:1:41 (100000 times)
  in f, reached from x:2:1
",
    );
}

#[test]
fn a_deep_trace_keeps_both_its_ends() {
    let turn = "  in f, reached from x:3:16\n  in g, reached from x:2:10\n";
    assert_error(
        "def f(n): if n == 0: fail(0)\n  else: [g(n - 1)]\nand def g(n): [f(n)] in\nf(100000)",
        &format!(
            "error: 0\n --> x:1:22\n  |\n1 | def f(n): if n == 0: fail(0)\n  |                      ^^^^^^^\n\
             {}  ... 199990 more\n{turn}  in f, reached from x:4:1\n",
            turn.repeat(4)
        ),
    );
}

#[test]
fn an_overflow_shows_the_calls_that_repeat() {
    let program = "def f(n): n == 0 || g(n - 1)\nand def g(n): !f(n) in\nf(3)";
    for route in [Route::Run, Route::RunUnoptimised, Route::Build] {
        let ran = route.command_for(program, &Folder::new()).env("SUNBEAM_STACK", "1M").output().unwrap();
        let shown = String::from_utf8(ran.stderr).unwrap();
        for part in ["  in f, reached from", "  in g, reached from", "  ... and so on\n", BOTH_SIDES] {
            assert_eq!(shown.matches(part).count(), 1, "{route:?}: {shown}");
        }
    }
}

#[test]
fn only_an_error_in_a_right_side_says_that_both_are_evaluated() {
    let error = |place: &str, rest: &str| format!("error: 0\n --> x:{place}\n  |\n{rest}");
    let marked = "1 | false && fail(0)\n  |          ^^^^^^^\n";
    assert_error("false && fail(0)", &(error("1:10", marked) + BOTH_SIDES));
    assert_error("fail(0) || true", &error("1:1", "1 | fail(0) || true\n  | ^^^^^^^\n"));

    let called = "1 | def f(): fail(0) in\n  |          ^^^^^^^\n  in f, reached from x:2:9\n";
    assert_error("def f(): fail(0) in\ntrue || f()", &(error("1:10", called) + BOTH_SIDES));
}

#[test]
fn the_marks_line_up_under_tabs_and_wide_characters() {
    let shown = "error: 0\n --> x:1:8\n  |\n1 |     \"日本\"; fail(0) # \u{fffd}[2J\n  |             ^^^^^^^\n";
    assert_error("\t\"日本\"; fail(0) # \x1b[2J", shown);
}

#[test]
fn a_long_line_is_cut_around_the_place() {
    let (before, after) = ("1; ".repeat(20), "; 2".repeat(24));
    assert_error(
        &format!("{}fail(0){}", before.repeat(100), after.repeat(100)),
        &format!("error: 0\n --> x:1:6001\n  |\n1 | ...{before}fail(0){after};...\n  | {:63}^^^^^^^\n", ""),
    );
}
