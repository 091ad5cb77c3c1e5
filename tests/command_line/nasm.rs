//! `build --nasm`, with tools and settings that are not what it hopes for.

use crate::common::Folder;
use crate::common::routes::Route;
use crate::{assert_fails, shell, stdout_of};

/// Builds with a script in place of `nasm`, and with no other on the path.
fn assert_refused(script: &str, phrase: &str) {
    let folder = Folder::with(&[("x.snek", "1"), ("bin/nasm", script)]);
    assert_fails(shell(&folder, r#"chmod +x bin/nasm; PATH=$PWD/bin "$0" build --nasm x.snek"#), phrase);
    assert_eq!(folder.names(), ["bin", "x.snek"]);
}

#[test]
fn a_nasm_that_will_not_do_is_named_as_what_it_is() {
    let saying = |answer: &str| format!("#!/bin/sh\necho '{answer}'");
    assert_refused(&saying("NASM version 2.13.02 compiled on Feb 1 2018"), "is too old: it is version 2.13.02");
    assert_refused(&saying("NASM version 0.98.40 (Apple Computer, Inc. build 11)"), "is too old");
    assert_refused(&saying("yasm 1.3.0"), "is not nasm: asked for its version, it says `yasm 1.3.0`");
    assert_refused(&saying("NASM version unknown"), "is not nasm");
    assert_refused("#!/bin/sh\nexit 1", "is not nasm: asked for its version, it says nothing");
    assert_refused(&saying("NASM version 3.01"), "nasm failed: it wrote no ELF object");
    assert_refused("#!/nowhere/sh\n", "cannot run");
}

#[test]
fn settings_for_other_assembly_change_nothing() {
    if Route::BuildWithNasm.is_available() {
        let folder = Folder::with(&[("x.snek", "1")]);
        let script = "sunbeam build --nasm x.snek -o plain
            NASMENV='-f bin --prefix _ -E' LDEMULATION=elf_i386 sunbeam build --nasm x.snek && cmp x plain && ./x";
        assert_eq!(stdout_of(shell(&folder, script)), "1\n");
    }
}

/// The limits are in blocks of 512 bytes, and stop the assembly text, the runtime's object and the linker.
#[test]
fn a_limit_on_files_gives_a_message_and_leaves_nothing() {
    if Route::BuildWithNasm.is_available() {
        let folder = Folder::with(&[("x.snek", "1"), ("x.out", "1\n")]);
        let runtime = stdout_of(shell(&folder, "mkdir tmp; sunbeam runtime -o - | wc -c"));
        for blocks in [0, 100, runtime.trim().parse::<u32>().unwrap() / 512 + 1] {
            for command in ["build --nasm x.snek", "test --route nasm x.snek"] {
                assert_fails(
                    shell(&folder, &format!("ulimit -f {blocks}; TMPDIR=$PWD/tmp sunbeam {command}")),
                    "too large",
                );
                assert_eq!(stdout_of(shell(&folder, "ls -A . tmp")), ".:\ntmp\nx.out\nx.snek\n\ntmp:\n");
            }
        }
    }
}
