//! The pattern rules, in a user's Makefile and in the project's.

use std::fs::File;
use std::time::{Duration, SystemTime};

use crate::common::{Folder, project, tools};
use crate::{shell, stdout_of};

const USER_MAKEFILE: &str =
    "all: a.run a.s sub/b.run sub/b.s\n\ninclude sunbeam.mk\nsunbeam.mk: ; sunbeam make-rules -o $@\n";

fn user_project() -> Folder {
    Folder::with(&[("Makefile", USER_MAKEFILE), ("a.snek", "1"), ("sub/b.snek", "2")])
}

/// The files that make rebuilds, sorted.
pub fn made(folder: &Folder, arguments: &str) -> Vec<String> {
    let log = stdout_of(shell(folder, &format!("make {arguments}")));
    let mut made: Vec<_> =
        log.split("--output='").skip(1).map(|it| it.split('\'').next().unwrap().to_owned()).collect();
    made.sort();
    made
}

pub fn mark_as_changed(folder: &Folder, name: &str) {
    File::open(folder.path(name)).unwrap().set_modified(SystemTime::now() + Duration::from_secs(60)).unwrap();
}

#[test]
fn only_what_changed_is_rebuilt() {
    if !tools::have("make") {
        return;
    }
    let folder = user_project();
    assert_eq!(made(&folder, "-j4"), ["a.run", "a.s", "sub/b.run", "sub/b.s"]);
    assert_eq!(stdout_of(shell(&folder, "./a.run; sub/b.run; sunbeam asm a.snek | cmp - a.s")), "1\n2\n");
    assert_eq!(made(&folder, "-j4"), [""; 0]);
    mark_as_changed(&folder, "sub/b.snek");
    assert_eq!(made(&folder, "-j4"), ["sub/b.run", "sub/b.s"]);
}

#[test]
fn a_bare_name_is_the_executable_even_beside_its_assembly() {
    if !tools::have("make") {
        return;
    }
    let folder = user_project();
    assert_eq!(made(&folder, "a.s a sub/b"), ["a", "a.s", "sub/b"]);
    assert_eq!(stdout_of(shell(&folder, "./a; sub/b; make -q a sub/b")), "1\n2\n");
    assert_eq!(made(&folder, "-B a"), ["a"]);
    mark_as_changed(&folder, "a.snek");
    assert_eq!(shell(&folder, "make -q a").status.code(), Some(1));
}

#[test]
fn the_folder_and_the_compiler_may_have_any_name() {
    if !tools::have("make") {
        return;
    }
    let folder = Folder::new();
    for name in ["100%", "a;b", "a:b", "a#b", "a=b", "a$b", "[a]*", "a\\b", "a|b", "(a) 'b'"] {
        folder.write(format!("{name}/Makefile"), USER_MAKEFILE);
        folder.write(format!("{name}/a.snek"), "1");
    }
    // The path cannot hold a colon, so there the compiler that is found is the usual one.
    let script = r#"for folder in *; do (
        cd "$folder"; ln -s "$0" sunbeam; PATH=$PWD:$PATH; make -s a a.s && make -q a a.s && ./a
    ) done"#;
    assert_eq!(stdout_of(shell(&folder, script)), "1\n".repeat(10));
}

#[test]
fn a_new_compiler_rebuilds_everything() {
    if !tools::have("make") {
        return;
    }
    let folder = user_project();
    stdout_of(shell(
        &folder,
        "mkdir 'my bin'; printf '#!/bin/sh\\nexec sunbeam \"$@\"' > 'my bin/sb'; chmod +x my*/sb",
    ));
    let rebuilt = || made(&folder, "SUNBEAM='my bin/sb'").len();
    assert_eq!([rebuilt(), rebuilt()], [4, 0]);
    mark_as_changed(&folder, "my bin/sb");
    assert_eq!(rebuilt(), 4);
}

#[test]
fn flags_and_odd_names_reach_the_compiler_and_errors_stop_make() {
    if !tools::have("make") {
        return;
    }
    let folder = user_project();
    folder.write("it's $mine/-c d.snek", "3");
    assert_eq!(stdout_of(shell(&folder, r#"make -s "it's \$mine/-c d.run" && it*/*.run"#)), "3\n");
    stdout_of(shell(&folder, "make SUNBEAM_FLAGS=-O0 a.s && sunbeam asm -O0 a.snek | cmp - a.s"));

    folder.write("bad.snek", "y");
    assert!(!shell(&folder, "make bad.run").status.success() && !folder.path("bad.run").exists());
}

#[test]
fn the_project_s_makefile_has_the_rules() {
    if !tools::have("make") {
        return;
    }
    let folder = Folder::with(&[("x.snek", "4")]);
    let make = format!("make -s -C '{}' SUNBEAM=sunbeam \"$PWD/x.run\" \"$PWD/x.s\"", project("").display());
    assert_eq!(stdout_of(shell(&folder, &format!("{make} && ./x.run"))), "4\n");
    assert_eq!(folder.names(), ["x.run", "x.s", "x.snek"]);
}
