//! What `sunbeam asm` shows a reader. Only `-O0` is recorded whole, so that the optimiser is free to change.

use snapbox::{assert_data_eq, file};

use crate::common::terminal::Terminal;
use crate::common::{Folder, SUNBEAM};
use crate::{folder, stdout_of};

fn asm(options: &[&str]) -> String {
    stdout_of(folder().sunbeam(&["asm", "x.snek"]).args(options))
}

#[test]
fn plain_assembly_is_as_recorded() {
    let text = asm(&["-O0"]).replace(env!("CARGO_PKG_VERSION"), "VERSION");
    // These offsets move whenever the library grows.
    let without_offset = |line: &str| match (line.split_once(" equ "), line.split_once(';')) {
        (Some((name, _)), Some((_, comment))) => format!("{name} equ OFFSET ;{comment}\n"),
        _ => format!("{line}\n"),
    };
    let text: String = text.lines().map(without_offset).collect();
    assert_data_eq!(text, file!["vowels.s"].raw());
}

#[test]
fn earlier_stages_are_as_recorded() {
    let stage = |name| format!("=== {name}\n{}", asm(&["-O0", "--emit", name]));
    assert_data_eq!(["tree", "lower", "select"].map(stage).join("\n"), file!["vowels.stages.txt"].raw());
}

#[test]
fn optimised_assembly_is_explained_too() {
    let text = asm(&[]);
    for part in ["; 8: let c = text[i] in\n", "; 3: c == 'a'", "'e'\n", "i in r", "count"] {
        assert!(text.contains(part), "{part:?} is not in\n{text}");
    }
}

#[test]
fn all_is_every_stage_in_order() {
    let all = format!("\n{}", asm(&["--emit", "all"]));
    let (mut names, mut previous) = (Vec::new(), String::new());
    for section in all.split("\n=== ").skip(1) {
        let (heading, shown) = section.split_once('\n').unwrap();
        let name = heading.trim_end_matches(": no change");
        let text = asm(&["--emit", name]);
        assert_eq!(text.trim(), if name == heading { shown.trim() } else { previous.trim() }, "{name}");
        names.push(name);
        previous = text;
    }
    assert!(names.starts_with(&["tree", "lower"]) && names.contains(&"inline") && names.ends_with(&["select", "asm"]));
    assert_eq!(previous, asm(&[]));
}

#[test]
fn a_stage_that_does_not_run_is_refused_with_those_that_do() {
    let refuse = |options: &[&str]| folder().sunbeam(&["asm", "x.snek"]).args(options).assert().code(2).stdout_eq("");
    refuse(&["--emit", "parse"]).stderr_eq("...\n  [possible values: tree, lower, [..], select, asm, all]\n...");
    refuse(&["-O0", "--emit", "inline"])
        .stderr_eq("error: -O0 leaves out the pass 'inline'; its stages are tree[..]\n");
}

#[test]
fn the_tree_of_a_long_chain_stays_narrow() {
    let folder =
        Folder::with(&[("x.snek", &format!("{}1", "let a = 1 in a; ".repeat(30_000) + &"a + ".repeat(30_000)))]);
    let tree = stdout_of(folder.sunbeam(&["asm", "-O0", "--emit", "tree", "x.snek"]));
    assert_eq!(tree.matches("Plus").count(), 30_000);
    assert!(tree.lines().all(|line| line.len() < 80));
}

#[test]
fn a_terminal_gets_the_same_text_in_colour() {
    let folder = folder();
    let on_terminal = |script: &str| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("{script}; echo THE END"), SUNBEAM]).current_dir(folder.path("")).env_clear();
        Terminal::start(shell).read_until("THE END")
    };
    let (plain, coloured) = (asm(&[]), on_terminal("\"$0\" asm x.snek"));
    assert!(coloured.contains("\x1b[36mrdi\x1b[0m") || coloured.contains("\x1b[36mrax\x1b[0m"), "{coloured}");
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
    assert_eq!(on_terminal("NO_COLOR=1 \"$0\" asm x.snek"), plain);
    assert_eq!(on_terminal("\"$0\" asm x.snek -o x.s; cat x.s"), plain);
}

#[test]
fn no_source_text_steers_a_terminal_or_leaves_its_comment() {
    let folder = Folder::with(&[("x.snek", "print(\"\x1b[2J\u{9b}\x0c\"); # \x1b]0;title\x07 \\\n'\\x1b' # \\")]);
    let text = stdout_of(folder.sunbeam(&["asm", "-O0", "--emit", "all", "x.snek"]));
    assert!(text.contains("]0;title"));
    assert!(text.lines().all(|line| !line.contains(char::is_control) && !line.ends_with('\\')), "{text:?}");
}
