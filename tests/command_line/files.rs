//! `write_file`, which replaces a file as the commands replace their outputs.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use crate::common::Folder;
use crate::common::routes::Route;
use crate::{assert_fails, shell, stdout_of};

/// Calls `test` with a command that writes `new` to the path after it, for each runtime.
fn each_writer(test: impl Fn(&Folder, &str)) {
    for writer in ["sunbeam run w.snek", "sunbeam interp w.snek", "./w"] {
        let folder = Folder::with(&[("w.snek", "write(1); write_file(args()[0], \"new\"); print(2);")]);
        folder.sunbeam(&["build", "w.snek"]).assert().success();
        test(&folder, writer);
    }
}

#[test]
fn a_file_keeps_its_permissions_and_links_under_any_name() {
    each_writer(|folder, write| {
        let script = format!(
            r#"set -e; name=$(printf -- '-\377 \n%0250d' 0); echo old > "$name"; chmod 640 "./$name"
            mkdir sub; ln -s "../$name" sub/link; ln -s absent dangling
            {write} sub/link; {write} dangling; cat "./$name" absent; stat -c %a "./$name"; ls -A | grep -c sunbeam || :"#
        );
        assert_eq!(stdout_of(shell(folder, &script)), "12\n12\nnewnew640\n0\n");
    });
}

#[test]
fn a_stream_is_written_in_order_with_the_output() {
    each_writer(|folder, write| {
        let script = format!(
            "{write} /dev/stdout; echo old > log; {write} /dev/stdout >> log; {write} /dev/fd/3 3>> log; cat log
            mkfifo pipe; cat pipe > copy & {write} pipe; wait; test -p pipe && cat copy"
        );
        assert_eq!(stdout_of(shell(folder, &script)), "1new2\n12\nold\n1new2\nnew12\nnew");
    });
}

#[test]
fn a_failure_gives_its_reason_and_changes_nothing() {
    each_writer(|folder, write| {
        folder.write("sub/old", "old");
        let names = folder.names();
        for (limit, path, reason) in [
            ("", "sub", "directory"),
            ("", "sub/old/x", "ot a directory"),
            ("", "nowhere/x", "o such file"),
            ("", "''", "o such file"),
            ("", "/dev/full", "o space left"),
            ("ulimit -f 0;", "sub/old", "too large"),
            ("ulimit -f 0;", "fresh", "too large"),
        ] {
            let ran = shell(folder, &format!("{limit} {write} {path}"));
            assert_fails(ran.clone(), "cannot write");
            assert_fails(ran, reason);
            assert_eq!((folder.read("sub/old"), folder.names()), ("old".into(), names.clone()));
        }
    });
}

#[test]
fn only_the_compiler_s_output_replaces_a_read_only_file() {
    const NOBODY: u32 = 65534;
    let folder = Folder::with(&[("w.snek", "write_file(\"kept\", \"new\")"), ("kept", "old")]);
    // Root may write anything, and another user may not reach the build folder.
    stdout_of(shell(&folder, &format!("cp \"$0\" .; chmod 777 .; chmod 444 kept w.snek; chown {NOBODY} kept || :")));
    let as_a_user = |arguments: &[&str]| {
        let mut command = Command::new(folder.path("sunbeam"));
        // SAFETY: the call cannot fail, and touches no memory.
        if unsafe { libc::geteuid() } == 0 {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.args(arguments).current_dir(folder.path("")).output().unwrap()
    };
    assert_fails(as_a_user(&["run", "w.snek"]), "ermission denied");
    assert_fails(as_a_user(&["interp", "w.snek"]), "ermission denied");
    assert_eq!(folder.read("kept"), "old");
    stdout_of(as_a_user(&["asm", "w.snek", "-o", "kept"]));
    assert!(folder.read("kept").contains("top_level"));
    assert_eq!(fs::metadata(folder.path("kept")).unwrap().permissions().mode() & 0o777, 0o444);
}

#[test]
fn a_kill_leaves_the_old_content_or_the_new() {
    const SIZE: usize = 4 << 20;
    let program = format!("while true: for c in \"ab\": write_file(\"data\", repeat(c, {SIZE})) end end");
    for route in Route::RUNTIMES {
        let folder = Folder::with(&[("data", "old")]);
        let mut command = route.command_for(&program, &folder);
        let mut child = command.current_dir(folder.path("")).stdin(Stdio::null()).spawn().unwrap();
        let is_whole = |data: &str| data == "old" || ["a", "b"].iter().any(|letter| data == letter.repeat(SIZE));
        let mut seen = String::new();
        while !seen.starts_with('b') && child.try_wait().unwrap().is_none() && is_whole(&folder.read("data")) {
            seen = folder.read("data");
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(seen.starts_with('b') && is_whole(&folder.read("data")), "{route:?}");
    }
}
