//! What `sunbeam check` says. Each `.txt` file here holds programs, each followed by its messages, and by what their
//! mends make of it.
//!
//! To add a case, add a `=== title` line and a program, run with `SNAPSHOTS=overwrite`, and read the result. A line
//! `# file: NAME` starts a further file.

#[path = "../common/mod.rs"]
mod common;
mod hostile;
mod json;

use serde_json::Value;
use snapbox::{Data, assert_data_eq};

use common::Folder;

fn snapshot(file: &str, status: i32) {
    let path = common::project("tests/messages").join(file);
    let mut actual = String::new();
    for (input, program) in cases(&std::fs::read_to_string(&path).unwrap()) {
        let mut files = program.split("\n# file: ");
        let folder = Folder::with(&[("x.snek", files.next().unwrap())]);
        files.map(|file| file.split_once('\n').unwrap()).for_each(|(name, text)| folder.write(name, text));
        let output = folder.sunbeam(&["check", "x.snek"]).output().unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(status), &[][..]), "{input}\n{messages}");
        let mended = mend(&folder).map_or(String::new(), |program| format!("--- mended\n{program}\n"));
        actual += &format!("=== {input}\n---\n{messages}{mended}\n");
    }
    assert_data_eq!(actual.trim_end().to_owned() + "\n", Data::read_from(&path, None).raw());
}

/// Each case up to its messages, with its title and without.
fn cases(snapshot: &str) -> impl Iterator<Item = (&str, &str)> {
    let inputs = snapshot["=== ".len()..].split("\n=== ").map(|case| case.split("\n---\n").next().unwrap().trim_end());
    inputs.map(|input| (input, input.split_once('\n').map_or("", |(_title, program)| program)))
}

/// Applies the mends for the main file one after another, if there are any.
fn mend(folder: &Folder) -> Option<String> {
    let mut history = vec![folder.read("x.snek")];
    loop {
        let output = folder.sunbeam(&["check", "--format=json", "x.snek"]).output().unwrap();
        let messages: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
        let Some(edits) = messages.iter().filter(|it| it["file"] == "x.snek").find_map(|it| it["mend"].as_array())
        else {
            return history.pop().filter(|_| !history.is_empty());
        };
        let mut program = history[history.len() - 1].clone();
        for edit in edits.iter().rev() {
            let range = offset(&program, &edit["line"], &edit["column"])
                ..offset(&program, &edit["end_line"], &edit["end_column"]);
            program.replace_range(range, edit["text"].as_str().unwrap());
        }
        assert!(history.len() < 20, "the mends never end:\n{program}");
        folder.write("x.snek", &program);
        history.push(program);
    }
}

fn offset(text: &str, line: &Value, column: &Value) -> usize {
    let [line, column] = [line, column].map(|number| number.as_u64().unwrap() as usize - 1);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
}

#[test]
fn bad_characters_and_literals() {
    snapshot("characters.txt", 1);
}

#[test]
fn slips_of_syntax() {
    snapshot("slips.txt", 1);
}

#[test]
fn habits_from_other_languages() {
    snapshot("foreign.txt", 1);
}

#[test]
fn names_and_arities() {
    snapshot("names.txt", 1);
}

#[test]
fn warnings() {
    snapshot("warnings.txt", 0);
}

#[test]
fn blocks_and_their_ends() {
    snapshot("blocks.txt", 1);
}

#[test]
fn keywords_that_are_names() {
    snapshot("keywords.txt", 1);
}

#[test]
fn imports() {
    snapshot("imports.txt", 1);
}

#[test]
fn sure_failures() {
    snapshot("failures.txt", 0);
}

#[test]
fn sound_code_gets_no_warning() {
    let programs = std::fs::read_to_string(common::project("tests/messages/sound.txt")).unwrap();
    for (input, program) in cases(&programs) {
        let warnings = sunbeam::Program::check("x.snek", program).unwrap().warnings();
        assert_eq!(warnings.to_string(), "", "{input}");
    }
}
