//! Messages stay short and harmless, whatever the source.

use snapbox::{assert_data_eq, str};

use crate::common::{Folder, sunbeam};

fn errors(program: impl AsRef<[u8]>) -> String {
    let ran = sunbeam().args(["check", "-"]).stdin(program.as_ref()).assert().code(1);
    String::from_utf8(ran.get_output().stderr.clone()).unwrap()
}

#[test]
fn a_long_line_is_cut_around_each_mark() {
    let padding = "\"é\" + ".repeat(100_000);
    assert_data_eq!(
        errors(format!("let x = {padding}1, x = {padding}2 in x")),
        str![[r#"
error: Variable x defined twice
 --> <stdin>:1:600012
  |
1 | let x = "é" + "é" + "é" + "é" + "é" …" + "é" + "é" + "é" + "é" + 1, x = "é" + "é" + "é" + "é" + "é" …
  |     - first defined here                                            ^ defined again here
  |
  = help: rename one, or shadow the first in a `let` of its own

"#]]
    );
}

#[test]
fn distant_lines_are_shown_apart() {
    assert_data_eq!(
        errors(format!("def f(a): a in\n{}f(1,\n2)", "0;\n".repeat(100_000))),
        str![[r#"
error: function f of arity 1 called with 2 arguments
      --> <stdin>:100002:1
       |
     1 | def f(a): a in
       |     - defined here
       |
100002 | f(1,
       | ^^^^ 1 too many
       |
       = help: call it as `f(a)`

"#]]
    );
}

#[test]
fn thousands_of_errors_are_cut_short() {
    let bindings: String = (0..20_000).map(|n| format!("let name{n} = nome{n} in ")).collect();
    let messages = errors(bindings + "0");
    assert!(messages.len() < 30_000, "{} bytes", messages.len());
    assert_eq!(messages.matches("Unbound variable").count(), 200);
    assert!(messages.ends_with("20000 errors, of which 200 are shown; `sunbeam check --format json` lists all\n"));
}

#[test]
fn nothing_in_a_source_or_its_name_reaches_the_terminal_as_a_command() {
    for program in ["\"\x1b[2J\" + x", "'\x1b[2J'", "1 \"\x1b[2J\"", "\"\\\x1b\"", "\x1b[2J"] {
        let folder = Folder::with(&[("\x1b[2J.snek", program)]);
        let ran = folder.sunbeam(&["check", "\x1b[2J.snek"]).assert().code(1);
        assert!(!ran.get_output().stderr.contains(&0x1b), "{program:?}");
    }
}
