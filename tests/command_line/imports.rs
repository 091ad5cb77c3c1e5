//! Programs of several files, in each command that has to know of them.

use std::os::unix::fs::symlink;

use crate::common::{Folder, tools};
use crate::make::{made, mark_as_changed};
use crate::{assert_fails, shell, stdout_of};

fn project() -> Folder {
    Folder::with(&[
        ("Makefile", "include sunbeam.mk\nsunbeam.mk: ; sunbeam make-rules -o $@\n"),
        ("app/main.snek", "import \"lib/a b.snek\" in twice(21)"),
        ("app/main.out", "42\n"),
        ("app/lib/a b.snek", "import \"50%;#$.txt\" in def twice(n): n * two in fail(\"only a demonstration\")"),
        ("app/lib/50%;#$.txt", "let two = 2 in two"),
    ])
}

#[test]
fn every_route_follows_imports_from_the_importer_s_folder() {
    let script = "sunbeam run app/main.snek; sunbeam interp app/main.snek; sunbeam build app/main.snek -o main
        cd app; sunbeam run - < main.snek; rm -r lib; ../main";
    assert_eq!(stdout_of(shell(&project(), script)), "42\n".repeat(4));
}

#[test]
fn no_output_replaces_an_import() {
    let folder = project();
    symlink("lib/50%;#$.txt", folder.path("app/main")).unwrap();
    let attempts = [
        "build main.snek",
        "build - -o lib/*.txt < main.snek",
        "asm main.snek -o main",
        "asm --emit tree main.snek -o /dev/stdout >> main",
        "explore main.snek -o lib/../lib/*.txt",
        "test main.snek --junit main",
    ];
    for attempt in attempts {
        assert_fails(shell(&folder, &format!("cd app; sunbeam {attempt}")), "would overwrite");
        assert_eq!(folder.read("app/main"), "let two = 2 in two");
    }
    folder.write("odd.snek", "import \"odd.out\" in 1");
    folder.write("odd.out", "2");
    folder.sunbeam(&["test", "odd.snek", "--bless"]).assert().code(1);
    assert_eq!(folder.read("odd.out"), "2");
}

#[test]
fn a_file_that_is_only_imported_is_no_test() {
    let folder = project();
    folder.write("app/broken.snek", "import \"lib/helper.snek\" in 1 +");
    folder.write("app/broken.err", "Error parsing input");
    folder.write("app/lib/helper.snek", "import \"tested.snek\" in 0");
    folder.write("app/lib/tested.snek", "7");
    folder.write("app/lib/tested.out", "7");
    for options in ["", "--bless", "--route build", "--route interp", "app/*.snek app/lib/*.snek"] {
        assert_eq!(stdout_of(shell(&folder, &format!("sunbeam test {options}"))), "3 passed, 0 failed\n");
    }
    assert_eq!(stdout_of(shell(&folder, "sunbeam test -f lib/")), "1 passed, 0 failed\n");

    folder.write("ring/a.snek", "import \"b.snek\" in 1");
    folder.write("ring/b.snek", "import \"a.snek\" in 2");
    folder.sunbeam(&["test", "ring"]).assert().code(1).stdout_eq("...\n0 passed, 2 failed\n");
}

#[test]
fn make_rebuilds_when_an_import_changes_or_goes() {
    if !tools::have("make") {
        return;
    }
    let (folder, targets) = (project(), ["app/main", "app/main.run", "app/main.s"]);
    let rebuilt = || made(&folder, &targets.join(" ")).len();
    assert_eq!([rebuilt(), rebuilt()], [3, 0]);
    mark_as_changed(&folder, "app/lib/50%;#$.txt");
    assert_eq!(rebuilt(), 3);

    let ran = shell(&folder, "rm app/lib/*.txt; make app/main");
    assert!(String::from_utf8_lossy(&ran.stderr).contains("cannot import"), "{ran:?}");
    folder.write("app/lib/a b.snek", "def twice(n): n in 0");
    mark_as_changed(&folder, "app/lib/a b.snek");
    assert_eq!(stdout_of(shell(&folder, "make -s app/main && app/main")), "21\n");
}
