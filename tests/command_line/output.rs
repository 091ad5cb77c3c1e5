//! Nothing is lost: output is replaced in one step, never over a source, and with nothing left behind.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::common::Folder;
use crate::common::routes::Route;
use crate::{assert_fails, shell, stdout_of};

const WRITERS: [&str; 2] = ["build", "asm"];

#[test]
fn a_source_is_never_overwritten() {
    let folder = Folder::with(&[("plain", "1"), ("x.snek", "2"), ("other.snek", "3"), ("sub/keep", "")]);
    symlink("plain", folder.path("soft")).unwrap();
    symlink("x.snek", folder.path("x")).unwrap();
    fs::hard_link(folder.path("plain"), folder.path("hard")).unwrap();
    let names = folder.names();

    let attempts = [
        "plain -o plain",
        "plain -o sub/../plain",
        "plain -o soft",
        "soft -o plain",
        "plain -o hard",
        "- -o plain < plain",
        "plain -o /dev/stdout >> plain",
        "x.snek -o other.snek",
    ];
    let by_default = ["build plain".to_owned(), "build x.snek".to_owned()];
    for attempt in WRITERS.iter().flat_map(|writer| attempts.map(|it| format!("{writer} {it}"))).chain(by_default) {
        assert_fails(shell(&folder, &format!("sunbeam {attempt}")), "would overwrite the source");
        assert_eq!(["plain", "hard", "x.snek", "other.snek"].map(|name| folder.read(name)), ["1", "1", "2", "3"]);
        assert_eq!(folder.names(), names);
    }
}

#[test]
fn a_reader_of_the_old_output_keeps_all_of_it() {
    for writer in WRITERS {
        let folder = Folder::with(&[("x.snek", "1"), ("out", "old")]);
        let (mut reader, mut seen) = (File::open(folder.path("out")).unwrap(), String::new());
        folder.sunbeam(&[writer, "x.snek", "-o", "out"]).assert().success();
        reader.read_to_string(&mut seen).unwrap();
        assert_eq!(seen, "old");
        assert_ne!(fs::read(folder.path("out")).unwrap(), b"old");
        assert_eq!(folder.names(), ["out", "x.snek"]);
    }
}

#[test]
fn a_failure_leaves_the_old_output_and_nothing_else() {
    let folder = Folder::with(&[("bad.snek", "y"), ("good.snek", "1"), ("out", "old"), ("sub/keep", "")]);
    symlink("loop", folder.path("loop")).unwrap();
    let names = folder.names();
    for writer in WRITERS {
        let attempt = |limit, arguments| shell(&folder, &format!("{limit} sunbeam {writer} {arguments}"));
        assert_fails(attempt("", "bad.snek -o out"), "Unbound variable");
        assert_fails(attempt("ulimit -f 1;", "good.snek -o out"), "cannot write `out`: file too large");
        assert_fails(attempt("", "good.snek -o nowhere/out"), "cannot write `nowhere/out`: no such file or folder");
        assert_fails(attempt("", "good.snek -o sub"), "cannot write `sub`: it is a folder");
        assert_fails(attempt("", "good.snek -o loop"), "cannot write `loop`: too many levels");
        assert_fails(attempt("", "good.snek -o - > /dev/full"), "cannot write to standard output: no space left");
        assert_fails(attempt("", "--help > /dev/full"), "cannot write to standard output: no space left");
        assert_eq!((folder.read("out"), folder.names()), ("old".into(), names.clone()));
    }
}

#[test]
fn an_interruption_while_nasm_works_leaves_nothing() {
    let folder = Folder::with(&[("x.snek", "1")]);
    let script = r#"mkdir bin tmp; printf '#!/bin/sh\nkill -TERM $PPID' > bin/nasm; chmod +x bin/nasm
        TMPDIR=$PWD/tmp PATH=$PWD/bin:$PATH sunbeam build --nasm x.snek; kill -l $?; rmdir tmp"#;
    assert_eq!(stdout_of(shell(&folder, script)), "TERM\n");
    assert_eq!(folder.names(), ["bin", "x.snek"]);
}

#[test]
fn links_and_pipes_are_written_through() {
    let folder = Folder::with(&[("x.snek", "7")]);
    let script = "ln -s real link && sunbeam build x.snek -o link && test -L link && ./real
        mkfifo pipe; cat pipe > copy & sunbeam build x.snek -o pipe; wait; test -p pipe && cmp real copy
        sunbeam build x.snek -o - | cmp - real && sunbeam build x.snek -o /dev/stdout | cmp - real";
    assert_eq!(stdout_of(shell(&folder, &format!("set -e; {script}"))), "7\n");
}

#[test]
fn a_reader_that_leaves_early_is_no_error() {
    let folder = Folder::with(&[("x.snek", "1")]);
    let ran = shell(&folder, "{ sunbeam build x.snek -o -; echo status $? >&2; } | head -c 4");
    assert_eq!((&ran.stdout[..], &ran.stderr[..]), (&b"\x7fELF"[..], &b"status 0\n"[..]));
}

#[test]
fn permissions_follow_the_umask() {
    let folder = Folder::with(&[("x.snek", "1")]);
    stdout_of(shell(&folder, "umask 027 && sunbeam build x.snek && sunbeam asm x.snek -o x.s"));
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(["x", "x.s"].map(mode), [0o750, 0o640]);
}

#[test]
fn an_output_that_is_replaced_keeps_its_permissions() {
    let folder = Folder::with(&[("x.snek", "1")]);
    let script = "for command in asm explore build; do for mode in 600 750; do
        echo old > out; chmod $mode out; sunbeam $command x.snek -o out; stat -c %a out
    done; done";
    assert_eq!(stdout_of(shell(&folder, script)), "600\n750\n600\n750\n700\n750\n");
}

#[test]
fn builds_run_side_by_side() {
    builds_side_by_side("");
}

#[test]
fn builds_by_nasm_run_side_by_side() {
    if Route::BuildWithNasm.is_available() {
        builds_side_by_side("--nasm");
    }
}

/// Each job builds an output of its own, and also builds and runs one that all the others are replacing.
fn builds_side_by_side(option: &str) {
    let folder = Folder::new();
    let script = format!(
        "mkdir tmp; export TMPDIR=$PWD/tmp
        for n in 1 2 3 4 5 6; do
            echo $n > $n.snek
            (sunbeam build {option} $n.snek && sunbeam build {option} $n.snek -o shared && ./shared > $n.saw) &
        done
        wait; for n in 1 2 3 4 5 6; do ./$n; done; cat *.saw | grep -c '^[1-6]$'; rmdir tmp; rm ? ?.snek ?.saw"
    );
    assert_eq!(stdout_of(shell(&folder, &script)), "1\n2\n3\n4\n5\n6\n6\n");
    assert_eq!(folder.names(), ["shared"]);
}
