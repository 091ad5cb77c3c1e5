//! Programs of several files: what runs, what is seen, and which paths are one file.

use std::os::unix::fs::symlink;
use std::process::Command;

use sunbeam::Program;

use crate::common::Folder;

#[track_caller]
fn prints(folder: &Folder, main: &str, expected: &str) {
    for route in [&["interp"][..], &["run", "-O0"], &["run"]] {
        let ran = folder.sunbeam(route).arg(main).assert().success();
        assert_eq!(String::from_utf8_lossy(&ran.get_output().stdout), expected, "{route:?}");
    }
}

#[track_caller]
fn errors(folder: &Folder, main: &str) -> String {
    let ran = folder.sunbeam(&["run", main]).assert().code(1);
    String::from_utf8_lossy(&ran.get_output().stderr).into()
}

#[test]
fn each_file_runs_once_after_its_imports_and_up_to_its_last_definition() {
    let folder = Folder::with(&[
        ("main.snek", r#"import "a.snek" in import "only_imports.snek" in import "b.snek" in print("main"); [a(), b]"#),
        ("a.snek", r#"import "base.snek" in print("a"); def a(): base + 1 in print("demo"); base := 0"#),
        ("only_imports.snek", r#"import "no_definition.snek" in import "b.snek" in print("demo")"#),
        ("no_definition.snek", r#"print("demo")"#),
        ("b.snek", r#"import "base.snek" in for i in 1..2: print(i) end let b = base + 2 in (let c = print(0) in c);"#),
        ("base.snek", r#"let base = print(10) in if true: print("demo") else: let hidden = 1 in hidden"#),
    ]);
    prints(&folder, "main.snek", "10\na\n1\n2\nmain\n[11, 12]\n");
}

#[test]
fn a_later_name_shadows_an_earlier_one() {
    let folder = Folder::with(&[
        ("main.snek", r#"import "a.snek" in import "b.snek" in let z = z + 1 in [x, y, z, length(0), first()]"#),
        ("again.snek", r#"import "a.snek" in import "b.snek" in import "a.snek" in y"#),
        ("a.snek", "let x = 1 in def first(): x in let [x, y, z] = [2, 3, 4] in 0"),
        ("b.snek", "let y = 5 in def length(_c): 6 in 0"),
    ]);
    prints(&folder, "main.snek", "[2, 5, 5, 6, 1]\n");
    prints(&folder, "again.snek", "3\n");
}

#[test]
fn an_imported_variable_is_the_variable_itself() {
    let folder = Folder::with(&[
        ("main.snek", r#"import "log.snek" in import "user.snek" in log += "b"; note("c"); again(); log"#),
        ("user.snek", r#"import "log.snek" in def again(): log += "d" in 0"#),
        ("log.snek", r#"let log = "a" in def note(text): log += text in 0"#),
    ]);
    prints(&folder, "main.snek", "abcd\n");
}

#[test]
fn each_file_has_its_own_keywords_and_its_own_last_token() {
    let folder = Folder::with(&[
        ("main.snek", r#"import "a.snek" in for i in 1..last(): print(i); end 7"#),
        ("a.snek", "let end = 2 in def last(): end in print(end);"),
    ]);
    prints(&folder, "main.snek", "1\n2\n7\n");
}

#[test]
fn all_the_paths_to_a_file_are_one_file() {
    let folder = Folder::with(&[
        ("lib/a.snek", r#"import "b.snek" in let n = print(b) in 0"#),
        ("lib/b.snek", "let b = 1 in 0"),
    ]);
    symlink("lib/a.snek", folder.path("soft.snek")).unwrap();
    symlink("lib", folder.path("other")).unwrap();
    std::fs::hard_link(folder.path("lib/a.snek"), folder.path("lib/hard.snek")).unwrap();
    let absolute = folder.path("lib/a.snek").display().to_string();
    let paths = ["soft.snek", "lib/a.snek", "./lib/../lib//a.snek", "other/a.snek", "lib/hard.snek", &absolute];
    folder.write("main.snek", paths.map(|path| format!("import \"{path}\" in ")).concat() + "n + 1");
    prints(&folder, "main.snek", "1\n2\n");
    prints(&folder, "soft.snek", "1\n0\n");
}

#[test]
fn a_path_goes_up_from_where_a_link_leads() {
    let folder = Folder::with(&[
        ("main.snek", r#"import "link/a.snek" in n"#),
        ("deep/lib/a.snek", r#"import "../n.snek" in let n = n in 0"#),
        ("deep/n.snek", "let n = 1 in 0"),
        ("n.snek", "let n = 2 in 0"),
    ]);
    symlink("deep/lib", folder.path("link")).unwrap();
    prints(&folder, "main.snek", "1\n");
}

#[test]
fn standard_input_imports_from_the_current_folder() {
    let folder = Folder::with(&[("a.snek", "let n = 1 in 0")]);
    for file in ["-", "/dev/stdin"] {
        folder.sunbeam(&["run", file]).stdin(r#"import "a.snek" in n"#).assert().success().stdout_eq("1\n");
    }
}

#[test]
fn an_import_is_read_as_tolerantly_as_any_source() {
    let folder = Folder::with(&[("main.snek", r#"import "a b.snek" in import "caf\xE9.snek" in a + b"#)]);
    let utf16 = "\u{feff}let a = \"é\r\n\" in\r\n0".encode_utf16().flat_map(u16::to_le_bytes);
    folder.write("a b.snek", utf16.collect::<Vec<_>>());
    let latin1: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(b"caf\xE9.snek");
    folder.write(latin1, b"\xEF\xBB\xBF# caf\xE9\rlet b = '!' in 0 # no newline\x1A");
    prints(&folder, "main.snek", "é\n!\n");

    folder.write("a b.snek", b"let a = 1 in\n\"\xE9\"");
    assert!(errors(&folder, "main.snek").contains("a b.snek:2:2"));
}

#[test]
fn a_string_or_a_comment_ends_with_its_file() {
    let folder = Folder::with(&[
        ("main.snek", "import \"a.snek\" in import \"b.snek\" in 1 #"),
        ("a.snek", "\"a"),
        ("b.snek", "\""),
    ]);
    let errors = errors(&folder, "main.snek");
    assert!(errors.contains("a.snek:1:1") && errors.contains("b.snek:1:1"), "{errors}");
}

#[test]
fn what_is_not_a_file_is_refused_without_waiting() {
    let folder = Folder::new();
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    symlink("loop", folder.path("loop")).unwrap();
    let reasons = [
        ("pipe", "a pipe"),
        ("/dev/zero", "a device"),
        (".", "a folder"),
        ("loop", "links"),
        (r"a\0", "zero byte"),
        ("", "no such"),
    ];
    for (path, reason) in reasons {
        folder.write("main.snek", format!("import \"{path}\" in 1"));
        let errors = errors(&folder, "main.snek");
        assert!(
            errors.contains("cannot import") && errors.contains(reason) && errors.contains("main.snek:1:8"),
            "{errors}"
        );
    }
}

#[test]
fn an_error_at_run_time_names_each_file() {
    let folder = Folder::with(&[
        ("main.snek", "import \"lib/a.snek\" in\n\n  1 + half(length(args()))"),
        ("lib/a.snek", "# é\ndef half(n): 1 / n in 0"),
    ]);
    let errors = errors(&folder, "main.snek");
    assert!(errors.contains("lib/a.snek:2:14") && errors.contains("main.snek:3:7"), "{errors}");
}

#[test]
fn a_long_chain_of_files_is_followed_and_a_long_cycle_is_cut_short() {
    const FILES: usize = 3_000;
    let folder = Folder::new();
    for n in 0..FILES {
        folder.write(n.to_string(), format!("import \"{0}\" in import \"./{0}\" in let n = n + 1 in n", n + 1));
    }
    folder.write(FILES.to_string(), "let n = 0 in n");
    assert_eq!(Program::load(folder.path("0")).unwrap().imports().len(), FILES);
    prints(&folder, "0", &format!("{FILES}\n"));

    folder.write(FILES.to_string(), "import \"0\" in 0");
    let errors = errors(&folder, "0");
    assert!(errors.contains("import cycle") && errors.len() < 2_000, "{errors}");
}

#[test]
fn the_rust_api_reads_files_only_when_asked_to() {
    let folder = Folder::with(&[("main.snek", r#"import "a.snek" in 1"#), ("a.snek", "\n x")]);
    let (main, imported) = (folder.path("main.snek"), folder.path("a.snek"));
    let errors = Program::load(&main).unwrap_err();
    let places: Vec<_> = errors.messages().map(|it| (it.file, it.line, it.column)).collect();
    assert_eq!(places, [(imported.to_str().unwrap(), 2, 2)]);

    let refusal = Program::check(main.to_str().unwrap(), folder.read("main.snek")).unwrap_err().to_string();
    assert!(refusal.contains("cannot import `a.snek`") && refusal.contains("Program::load"), "{refusal}");
    assert!(Program::load(folder.path("none.snek")).unwrap_err().to_string().contains("cannot read"));
}
