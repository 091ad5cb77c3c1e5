//! What `sunbeam fmt` does to files.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use crate::common::{Folder, project, sunbeam};
use crate::formatted_bytes;

const UNTIDY: &str = "let s=\"é\nz\" in # 🐍\n  print( s )\n";
const TIDY: &str = "let s = \"é\nz\" in # 🐍\nprint(s)\n";

#[test]
fn folders_are_searched_and_named_files_may_have_any_name() {
    let names = ["lib/a.snek", "lib/deep er/b.snek", "script", "lib/notes.txt", "lib/.hidden/c.snek"];
    let folder = Folder::with(&names.map(|name| (name, UNTIDY)));
    folder.sunbeam(&["fmt", "lib", "script"]).assert().success().stdout_eq("").stderr_eq("");
    assert_eq!(names.map(|name| folder.read(name)), [TIDY, TIDY, TIDY, UNTIDY, UNTIDY]);
}

#[test]
fn check_shows_a_diff_and_writes_nothing() {
    let folder = Folder::with(&[("a.snek", "print(1);\n1+2"), ("b.snek", TIDY)]);
    let diff = "--- a.snek\n+++ a.snek\n@@ -1,2 +1,2 @@\n print(1);\n-1+2\n\\ No newline at end of file\n+1 + 2\n";
    let checked = folder.sunbeam(&["fmt", "--check", "a.snek", "b.snek"]).assert().code(1);
    assert_eq!(checked.get_output().stdout, diff.as_bytes());
    assert_eq!(folder.read("a.snek"), "print(1);\n1+2");
    sunbeam().args(["fmt", "--check", "-"]).stdin(UNTIDY).assert().code(1);
    sunbeam().args(["fmt", "--check", "-"]).stdin(TIDY).assert().success().stdout_eq("");
}

#[test]
fn a_bad_file_is_reported_and_the_others_are_formatted() {
    let folder = Folder::with(&[("a.snek", "print( 1"), ("b.snek", UNTIDY), ("c.snek", "unbound( 1 )")]);
    let report = "error: Error parsing input[..]\n[..] a.snek:1:9\n...\nerror: cannot read `lost.snek`[..]\n";
    folder.sunbeam(&["fmt", "a.snek", "lost.snek", "."]).assert().code(1).stderr_eq(format!("{report}...\n"));
    assert_eq!(["a.snek", "b.snek", "c.snek"].map(|name| folder.read(name)), ["print( 1", TIDY, "unbound(1)\n"]);
    sunbeam().args(["fmt", "-"]).stdin("print( 1").assert().code(1).stdout_eq("");
}

#[test]
fn a_formatted_file_is_not_touched() {
    let folder = Folder::with(&[("a.snek", TIDY)]);
    let identity = || fs::metadata(folder.path("a.snek")).map(|it| (it.ino(), it.modified().unwrap())).unwrap();
    let before = identity();
    folder.sunbeam(&["fmt", "a.snek"]).assert().success();
    assert_eq!(identity(), before);
}

#[test]
fn permissions_and_links_are_kept() {
    let folder = Folder::with(&[("real.snek", UNTIDY)]);
    fs::set_permissions(folder.path("real.snek"), Permissions::from_mode(0o750)).unwrap();
    symlink("real.snek", folder.path("link.snek")).unwrap();
    folder.sunbeam(&["fmt", "link.snek"]).assert().success();
    assert_eq!(folder.read("real.snek"), TIDY);
    assert_eq!(fs::metadata(folder.path("real.snek")).unwrap().mode() & 0o777, 0o750);
    assert!(folder.path("link.snek").is_symlink());
    assert_eq!(folder.names(), ["link.snek", "real.snek"]);
}

#[test]
fn every_encoding_and_line_end_is_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        for (line_end, last) in [("\n", ""), ("\r\n", ""), ("\r", ""), ("\r\n", "\x1a")] {
            let save = |text: &str| encode(&(text.replace('\n', line_end) + last));
            assert_eq!(formatted_bytes(&save(UNTIDY)), save(TIDY), "{line_end:?}");
        }
    }
}

#[test]
fn a_comment_keeps_bytes_that_are_not_text() {
    assert_eq!(formatted_bytes(b"1+2 # caf\xE9 \xEF\xBF\xBD \xFF\0!\n"), b"1 + 2 # caf\xE9 \xEF\xBF\xBD \xFF\0!\n");
}

#[test]
fn the_examples_and_the_benchmarks_are_formatted() {
    sunbeam().current_dir(project("")).args(["fmt", "--check", "examples", "benches"]).assert().stdout_eq("").success();
}
