//! Help, the version, completions, and the answer to a misused command.

use snapbox::{IntoData, assert_data_eq, file};

use crate::common::{Folder, sunbeam};
use crate::{shell, stdout_of};

fn help(command: &[&str]) -> String {
    stdout_of(sunbeam().args(command).arg("--help").output().unwrap())
}

fn commands() -> Vec<String> {
    let page = help(&[]);
    let list = page.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = list.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(String::from).collect()
}

#[test]
fn every_page_has_examples() {
    let mut pages = help(&[]);
    for command in commands() {
        let page = help(&[&command]);
        // Only editors start the server.
        assert!(
            command == "lsp"
                || page.split_once("Examples:").is_some_and(|(_, it)| it.contains(&format!("sunbeam {command}"))),
            "{page}"
        );
        pages += &format!("\n=== {command}\n{page}");
    }
    assert_data_eq!(pages, file!["help.txt"].raw());
}

#[test]
fn the_manual_names_every_command_and_option() {
    let manual = include_str!("../../docs/command-line.md");
    for command in commands() {
        assert!(manual.contains(&format!("sunbeam {command}")), "{command}");
        let page = help(&[&command]);
        let options = page.split("Examples:").next().unwrap().split_whitespace().filter(|word| word.starts_with("--"));
        for option in options {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn the_version_is_the_crate_s() {
    sunbeam().arg("--version").assert().success().stdout_eq(concat!("sunbeam ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn misuse_exits_with_2_and_does_nothing() {
    let misuses = [
        "x.snek",
        "biuld x.snek",
        "run",
        "run --fast x.snek",
        "run -O9 x.snek",
        "check x.snek x.snek",
        "explore -O0 x.snek",
        "run -y.snek",
        "build x.snek y.snek",
        "build x.snek -o",
        "build -",
        "check --format xml x.snek",
        "test --jobs 0 .",
        "test --timeout 0 .",
        "test --timeout soon .",
        "test --route jit .",
        "completions dos",
    ];
    let folder = Folder::with(&[("x.snek", "print(1)"), ("-y.snek", "2")]);
    let mut transcript = String::new();
    for misuse in misuses {
        let ran = folder.sunbeam(&misuse.split(' ').collect::<Vec<_>>()).assert().code(2).stdout_eq("");
        transcript += &format!("=== sunbeam {misuse}\n{}\n", String::from_utf8_lossy(&ran.get_output().stderr));
    }
    assert_data_eq!(transcript, file!["misuse.txt"].raw());
    assert_eq!(folder.names(), ["-y.snek", "x.snek"]);
    sunbeam().assert().code(2).stderr_eq(help(&[]).raw());
}

#[test]
fn what_follows_the_file_belongs_to_the_program() {
    let folder = Folder::with(&[("x.snek", "args()")]);
    for command in ["run", "interp"] {
        let ran = folder.sunbeam(&[command, "x.snek", "--help", "-O0", "--", "", "-"]).assert();
        ran.success().stdout_eq("[--help, -O0, --, , -]\n");
    }
}

#[test]
fn bash_completes_commands_and_their_options() {
    let folder = Folder::with(&[(
        "complete",
        r#"source <(sunbeam completions bash)
        try() { COMP_WORDS=(sunbeam "$@"); COMP_CWORD=$#; _sunbeam sunbeam "${!#}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}"; }
        try bu; try test --bl; try test --route n"#,
    )]);
    assert_eq!(stdout_of(shell(&folder, "bash complete")), "build\n--bless\nnasm\n");
}

#[test]
fn other_shells_are_told_of_the_options_too() {
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        let script = stdout_of(sunbeam().args(["completions", shell]).output().unwrap());
        assert!(script.contains("bless") && !script.contains("up-to-date"), "{shell}");
    }
}
