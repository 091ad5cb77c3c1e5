//! What differs when a person is watching: colour, warnings and progress.

use std::process::Command;

use crate::common::terminal::Terminal;
use crate::common::{Folder, SUNBEAM};

/// All that the command writes to a terminal that is both its standard output and its standard error.
fn on_terminal(folder: &Folder, arguments: &[&str], environment: &[(&str, &str)]) -> String {
    let mut command = Command::new(SUNBEAM);
    command.current_dir(folder.path("")).args(arguments).env_clear().envs(environment.iter().copied());
    Terminal::start(command).read_to_end()
}

fn has_colour(text: &str) -> bool {
    text.contains("\x1b[0m")
}

#[test]
fn colour_is_for_terminals_and_obeys_the_environment() {
    let folder = Folder::with(&[("x.snek", "y"), ("x.out", ""), ("fails", "fail(1)")]);
    for arguments in [&["check", "x.snek"][..], &["run", "missing"], &["run", "fails"], &["test", "."], &["--misuse"]] {
        assert!(has_colour(&on_terminal(&folder, arguments, &[])), "{arguments:?}");
        assert!(!has_colour(&on_terminal(&folder, arguments, &[("NO_COLOR", "1")])), "{arguments:?}");
        assert!(!on_terminal(&folder, arguments, &[("TERM", "dumb")]).contains('\x1b'), "{arguments:?}");

        let piped = |force| {
            let ran = folder.sunbeam(arguments).env("CLICOLOR_FORCE", force).output().unwrap();
            String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap()
        };
        assert!(has_colour(&piped("1")) && !piped("").contains('\x1b'), "{arguments:?}");
    }
}

#[test]
fn only_check_and_a_terminal_show_warnings() {
    let folder = Folder::with(&[("x.snek", "let unused = 1 in 2")]);
    for command in ["run", "build", "asm", "interp"] {
        assert!(on_terminal(&folder, &[command, "x.snek"], &[]).contains("unused variable"), "{command}");
        folder.sunbeam(&[command, "x.snek"]).assert().success().stderr_eq("");
    }
    folder.sunbeam(&["check", "x.snek"]).assert().success().stderr_eq("warning: unused variable `unused`\n...");
}

#[test]
fn the_harness_shows_its_progress_and_then_erases_it() {
    let folder = Folder::with(&[("a.snek", "1"), ("a.out", "1\n"), ("b.snek", "2"), ("b.out", "2\n")]);
    let shown = on_terminal(&folder, &["test", "-j1", "a.snek", "b.snek"], &[("NO_COLOR", "1")]);
    assert!(shown.contains("[1/2, 0 failed] b.snek"), "{shown:?}");
    let after_last_erasure = shown.rsplit("\r\x1b[K").next().unwrap();
    assert_eq!(anstream::adapter::strip_str(after_last_erasure).to_string(), "2 passed, 0 failed\r\n");
}

#[test]
fn an_executable_is_not_written_to_a_terminal() {
    let folder = Folder::with(&[("x.snek", "1")]);
    assert!(on_terminal(&folder, &["build", "x.snek", "-o", "-"], &[]).contains("would garble the terminal"));
}
