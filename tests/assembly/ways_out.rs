//! What each way to an executable needs, and that each always gives the same bytes.

use std::fs;
use std::os::unix::fs::symlink;

use snapbox::cmd::Command;

use crate::common::routes::Route;
use crate::common::{Folder, SUNBEAM, project, tools};
use crate::{VOWELS, folder, stdout_of};

const PRINTED: &str = "[sunbeam, 3]\n";

fn shell(folder: &Folder, script: &str) -> Command {
    let script = format!("PATH=\"${{0%/*}}:$PATH\"; {script}");
    Command::new("sh").current_dir(folder.path("")).args(["-c", &script, SUNBEAM]).stdin("")
}

#[test]
fn run_and_build_need_no_other_program() {
    let folder = folder();
    let alone = |command: Command| stdout_of(command.env_clear().env("PATH", "").stdin(""));
    assert_eq!(alone(folder.sunbeam(&["run", "x.snek"])), PRINTED);
    assert_eq!(alone(folder.sunbeam(&["build", "x.snek"])), "");
    fs::remove_file(folder.path("x.snek")).unwrap();
    assert_eq!(alone(Command::new(folder.path("x"))), PRINTED);
}

#[test]
fn without_nasm_the_message_says_how_to_get_it() {
    let folder = folder();
    let built = folder.sunbeam(&["build", "--nasm", "x.snek"]).env_clear().env("PATH", "").assert();
    built.code(1).stderr_eq(
        "error: `--nasm` needs nasm 2.14 or later, and it is not installed\n  \
         = help: install it, as with `apt install nasm` or `dnf install nasm`; [..]\n",
    );
    assert_eq!(folder.names(), ["x.snek"]);
}

#[test]
fn without_a_linker_the_message_says_how_to_get_one() {
    if !tools::have("nasm") {
        return;
    }
    let folder = folder();
    symlink(stdout_of(shell(&folder, "command -v nasm")).trim_end(), folder.path("nasm")).unwrap();
    let built = folder.sunbeam(&["build", "--nasm", "x.snek"]).env_clear().env("PATH", folder.path("")).assert();
    built.code(1).stderr_eq("error: `--nasm` needs `cc` to link[..]\n  = help: [..]`apt install gcc`[..]\n");
}

#[test]
fn nasm_assembles_every_example_without_a_warning() {
    if !tools::have("nasm") {
        return;
    }
    let files = fs::read_dir(project("examples")).unwrap().map(|entry| entry.unwrap().path());
    let examples: Vec<_> = files.filter(|file| file.extension().is_some_and(|end| end == "snek")).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let script =
            "for level in -O0 -O1; do sunbeam asm $level \"$1\" -o x.s && nasm -f elf64 -Werror x.s || exit; done";
        shell(&Folder::new(), script).arg(example).assert().success().stderr_eq("");
    }
}

#[test]
fn the_text_says_how_to_link_it_and_an_edit_takes_effect() {
    if !Route::BuildWithNasm.is_available() {
        return;
    }
    let folder = folder();
    let text = stdout_of(folder.sunbeam(&["asm", "-O0", "x.snek"]));
    let recipe = text.lines().find_map(|line| line.strip_prefix(";   ")).unwrap();
    folder.write("x.s", &text);
    assert_eq!(stdout_of(shell(&folder, recipe)), PRINTED);

    // From 'a' to 'z'.
    folder.write("x.s", text.replace(", 781 ", ", 981 "));
    assert_eq!(stdout_of(shell(&folder, recipe)), "[sunbeam, 2]\n");
}

fn gives_the_same_bytes_anywhere(command: &[&str]) {
    let source = fs::read_to_string(project("examples/json_format.snek")).unwrap();
    let output = |source: &str| {
        let folder = Folder::with(&[("x.snek", source)]);
        folder.sunbeam(command).args(["x.snek", "-o", "out"]).env("TMPDIR", folder.path("")).assert().success();
        fs::read(folder.path("out")).unwrap()
    };
    let first = output(&source);
    assert!((0..3).all(|_| output(&source) == first), "{command:?}");
    assert!(output(VOWELS) != first, "{command:?}");
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    for command in [&["asm"][..], &["asm", "-O0"], &["build"], &["build", "-O0"], &["explore"]] {
        gives_the_same_bytes_anywhere(command);
    }
}

#[test]
fn the_same_input_gives_the_same_bytes_by_nasm() {
    if Route::BuildWithNasm.is_available() {
        gives_the_same_bytes_anywhere(&["build", "--nasm"]);
    }
}

/// The size of a whole executable depends on the machine's C library, so this looks for the part that can go.
#[test]
fn the_runtime_carries_no_code_for_rust_backtraces() {
    let folder = folder();
    folder.sunbeam(&["runtime", "-o", "runtime.o"]).assert().success();
    let object = std::fs::read(folder.path("runtime.o")).unwrap();
    let has = |name: &str| memchr::memmem::find(&object, name.as_bytes()).is_some();
    assert_eq!(["sunbeam_runtime", "gimli", "rustc_demangle"].map(has), [true, false, false]);
}
