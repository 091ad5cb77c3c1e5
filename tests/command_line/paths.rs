//! No name, of a file or in a program, means anything to a shell, nasm or the linker.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

use crate::common::routes::Route;
use crate::common::{Folder, sunbeam};
use crate::stdout_of;

const STEMS: &[&[u8]] = &[
    b"two words",
    b"it's \"quoted\" `too`",
    "café 日本 😀".as_bytes(),
    b"-",
    b"-O0",
    b"--help",
    b"$(echo); %1 * @x",
    b"new\nline\rud2",
    b"back\\",
    b"latin\xe9 \x1b[31m",
    b"-dir with space/x",
];

fn every_path_works(command: &[&str]) {
    for stem in STEMS.iter().map(|stem| Path::new(OsStr::from_bytes(stem))) {
        let (folder, source) = (Folder::new(), stem.with_added_extension("snek"));
        folder.write(&source, "print(\"ran\"); [][0]");
        // The temporary folder's name is as much the user's as the source's is.
        let temporary = folder.path(stem.with_added_extension("tmp"));
        std::fs::create_dir(&temporary).unwrap();

        let mut ran = folder.sunbeam(command).env("TMPDIR", temporary).arg("--").arg(&source).output().unwrap();
        if command[0] == "build" {
            assert_eq!((ran.status.code(), &ran.stderr[..]), (Some(0), &[][..]), "{source:?}: {ran:?}");
            ran = Command::new(folder.path(stem)).output().unwrap();
        }
        let stderr = String::from_utf8(ran.stderr).unwrap();
        assert_eq!((ran.status.code(), &ran.stdout[..]), (Some(1), &b"ran\n"[..]), "{source:?}: {stderr}");
        let name = source.to_string_lossy().replace(char::is_control, "\u{fffd}");
        assert!(stderr.contains(&format!("{name}:1:15")), "{source:?}: {stderr}");
    }
}

#[test]
fn any_path_runs() {
    [&["run"][..], &["run", "-O0"], &["build"], &["interp"]].into_iter().for_each(every_path_works);
}

#[test]
fn any_path_builds_by_nasm() {
    if Route::BuildWithNasm.is_available() {
        every_path_works(&["build", "--nasm"]);
    }
}

#[test]
fn any_path_is_tested() {
    let folder = Folder::new();
    let stems = STEMS.iter().map(|stem| Path::new(OsStr::from_bytes(stem)));
    let sources: Vec<_> = stems.map(|stem| stem.with_added_extension("snek")).collect();
    for source in &sources {
        folder.write(source, "1");
        folder.write(source.with_extension("out"), "1\n");
    }
    for route in ["run", "build", "interp"] {
        let ran = folder.sunbeam(&["test", "--route", route, "--"]).args(&sources).assert();
        ran.success().stdout_eq(format!("{} passed, 0 failed\n", STEMS.len()));
    }
}

#[test]
fn a_file_s_name_alters_only_comments_and_its_own_string() {
    let instructions = |stem: &[u8]| {
        let (folder, source) = (Folder::new(), Path::new(OsStr::from_bytes(stem)).with_added_extension("snek"));
        folder.write(&source, "1");
        let text = stdout_of(folder.sunbeam(&["asm", "--"]).arg(source).output().unwrap());
        let code = text.lines().map(|line| line.split(';').next().unwrap().trim().to_owned());
        let is_data = |line: &str| ["db ", "dd ", "dq ", "%line"].iter().any(|start| line.starts_with(start));
        code.filter(|line| !is_data(line)).collect::<Vec<_>>()
    };
    let plain = instructions(b"x");
    STEMS.iter().for_each(|stem| assert_eq!(instructions(stem), plain));
}

#[test]
fn a_program_may_come_from_standard_input() {
    for command in ["run", "interp"] {
        sunbeam().args([command, "-"]).stdin("6 * 7").assert().success().stdout_eq("42\n");
    }
    sunbeam().args(["check", "-"]).stdin("y").assert().code(1).stderr_eq("...\n --> <stdin>:1:1\n...");
}

/// Words of nasm, of C, and of the assembly text itself, as functions and as captured variables; and every byte in a
/// string and at the end of a comment, where a backslash would continue nasm's line.
fn hostile_program() -> (Vec<u8>, Vec<u8>) {
    let names = "rax r15 xmm0 main section byte qword global extern rel default equ times db mov ret _start malloc \
        top_level sunbeam_image fn_main FAIL HEAP_LIMIT literal1 __LINE__ __utf16__ _ end b1";
    let (mut program, mut printed) = (Vec::new(), Vec::new());
    for name in names.split(' ').map(String::from).chain(["long".repeat(2000), "long".repeat(2001)]) {
        program.extend(
            format!(
                "let {name} = length(args()) in def get(n): if n == 0: {name} else: 1 + get(n - 1) in\n\
                 def {name}(n): if n == 0: get(1) else: 1 + {name}(n - 1) in write({name}(2));\n"
            )
            .bytes(),
        );
        printed.push(b'3');
    }
    for byte in 0..=255_u8 {
        let raw = if byte.is_ascii() && !b"\"\\\r".contains(&byte) { vec![byte] } else { vec![] };
        program.extend([format!("write(\"\\x{byte:02x}").as_bytes(), &raw, b"\"); # ", &[byte], b"\n"].concat());
        printed.extend([byte].iter().chain(&raw));
    }
    program.extend(br#""%define a `b` ; \\""#);
    printed.extend(b"%define a `b` ; \\\n");
    (program, printed)
}

fn hostile_program_runs(build: &[&str]) {
    let (folder, (program, printed)) = (Folder::new(), hostile_program());
    folder.write("x.snek", program);
    for level in ["-O0", "-O1"] {
        folder.sunbeam(build).args([level, "x.snek"]).assert().success().stderr_eq("");
        let ran = Command::new(folder.path("x")).output().unwrap();
        assert!(ran.status.success() && ran.stdout == printed, "{level}: {ran:?}");
    }
}

#[test]
fn no_name_or_byte_alters_the_code() {
    hostile_program_runs(&["build"]);
}

#[test]
fn no_name_or_byte_alters_the_assembly_text() {
    if Route::BuildWithNasm.is_available() {
        hostile_program_runs(&["build", "--nasm"]);
    }
}
