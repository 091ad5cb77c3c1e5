//! A source behaves the same however it was saved, and what cannot be read says why.

use snapbox::{IntoData, assert_data_eq, str};

use crate::common::{Folder, sunbeam};

const SAMPLE: &str = "# café\nlet s = \"one\ntwo\" in\n\tprint(s + \" é😀\"); LAST\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn as_saved(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, windows) = (format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"));
    let (before, after) = clean.split_once('é').unwrap();
    vec![
        ("clean", clean.into()),
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16, little end first", utf16(&format!("\u{feff}{windows}\x1a"), u16::to_le_bytes)),
        ("UTF-16, big end first", utf16(&marked, u16::to_be_bytes)),
        ("CRLF", windows.clone().into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no final newline", clean.trim_end().into()),
        ("a final Ctrl-Z", format!("{windows}\x1a").into()),
        ("Unicode spaces", clean.replace("let s = ", "let\u{a0}s\u{202f}=\u{3000}\u{200b}").into()),
        ("Latin-1 in a comment", [before.as_bytes(), b"\xe9", after.as_bytes()].concat()),
        ("any bytes in a comment", [before.as_bytes(), b"\0\xff\x1a\"'", after.as_bytes()].concat()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_output() {
    for (way, bytes) in as_saved(&SAMPLE.replace("LAST", "length(s)")) {
        let output = sunbeam().args(["interp", "-"]).stdin(bytes).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), "one\ntwo é😀\n7\n", "{way}: {output:?}");
    }
}

#[test]
fn every_way_of_saving_gives_the_same_places() {
    for (way, bytes) in as_saved(&SAMPLE.replace("LAST", "unknown")) {
        let errors = sunbeam::Program::check("x.snek", bytes).unwrap_err();
        assert_eq!(errors.messages().map(|it| (it.line, it.column)).collect::<Vec<_>>(), [(4, 20)], "{way}");
    }
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    sunbeam::Program::check("x.snek", bytes).unwrap_err().to_string()
}

#[test]
fn a_wrong_encoding_is_named() {
    assert_data_eq!(
        refusal(b"# caf\xe9\r\n\"caf\xe9\""),
        str![[r#"
error: Error parsing input: invalid UTF-8 in a string
 --> x.snek:2:5
  |
2 | "caf�"
  |     ^ the byte 0xE9, which is `é` in Latin-1
  |
  = help: save the file as UTF-8; or, for this very byte in a string, write `\xE9`

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(b"print(\x93hi\x94)"),
        str![[r#"
error: Error parsing input: invalid UTF-8 in the program
 --> x.snek:1:7
  |
1 | print(�hi�)
  |       ^ the byte 0x93, which is a curly quote in Windows-1252
  |
  = help: save the file as UTF-8, with straight quotes around strings and chars

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(b"\xff\xfe\"\0\x3d\xd8\"\0"),
        str![[r#"
error: Error parsing input: invalid UTF-16 in a string
 --> x.snek:1:2
  |
1 | "�"
  |  ^ 0xD83D is half of a surrogate pair
  |
  = help: save the file as UTF-8

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(utf16("1 + 2", u16::to_le_bytes)),
        str![[r#"
error: the file looks like UTF-16 without a byte-order mark
--> x.snek:1:1
 = help: save the file as UTF-8

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(b"\xff\xfe\0\0\x31\0\0\0"),
        str![[r#"
error: the file is in UTF-32
--> x.snek:1:1
 = help: save the file as UTF-8

"#]]
        .raw()
    );
}

#[test]
fn what_is_no_program_is_named() {
    assert_data_eq!(
        refusal(""),
        str![[r#"
error: Error parsing input: the program is empty
--> x.snek:1:1
 = help: a program is one expression, such as `"Hello, world"`

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        str![[r#"
error: this is a binary file, not source text
--> x.snek:1:1
 = help: a program is plain text, in UTF-8 or UTF-16

"#]]
        .raw()
    );
    assert_data_eq!(
        refusal(b"\x7fELF\x02\x01\x01\0"),
        str![[r#"
error: this is a binary file, not source text
--> x.snek:1:1
 = help: it is an executable: run it by itself, or give the `.snek` file that it was built from

"#]]
        .raw()
    );
}

#[test]
fn a_folder_or_a_missing_file_is_named() {
    let folder = Folder::with(&[("programs/x.snek", "1")]);
    let check = |path| folder.sunbeam(&["check", path]).assert().code(1);
    check("programs").stderr_eq(str![[r#"
error: cannot read `programs`: it is a folder (directory), not a file
  = help: name one program in it; `sunbeam test` takes a folder

"#]]);
    check("programs/x").stderr_eq(str![[r#"
error: cannot read `programs/x`: no such file or folder
  = help: did you mean `programs/x.snek`?

"#]]);
    check("y.snek").stderr_eq(str![[r#"
error: cannot read `y.snek`: no such file or folder

"#]]);
}
