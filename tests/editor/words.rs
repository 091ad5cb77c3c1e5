//! The editors' lists of words are the compiler's, which completion gives.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::client::{Editor, list};
use crate::common::project;

/// The keywords, and the predefined functions.
type Words = [BTreeSet<String>; 2];

fn of_the_compiler() -> Words {
    let items = Editor::with("‸").ask_at_cursor("completion");
    let of_kind = |kind: u8| list(&items).iter().filter(move |it| it["kind"] == kind);
    let mut words: Words = [14, 3].map(|kind| of_kind(kind).map(|it| it["label"].as_str().unwrap().into()).collect());
    // Completion does not offer this second name of `length`.
    words[1].insert("Length".into());
    words
}

#[test]
fn vim_has_them_all() {
    let mut words = Words::default();
    for line in fs::read_to_string(project("editors/vim/syntax/snek.vim")).unwrap().lines() {
        if let ["syntax", "keyword", group, listed @ ..] = &Vec::from_iter(line.split(' '))[..] {
            let listed = listed.iter().filter(|it| !it.contains('=') && !["contained", "skipwhite"].contains(it));
            words[usize::from(*group == "snekLibrary")].extend(listed.map(|it| it.to_string()));
        }
    }
    assert_eq!(words, of_the_compiler());
}

#[test]
fn the_textmate_grammar_has_them_all() {
    let grammar: Value =
        serde_json::from_slice(&fs::read(project("editors/vscode/snek.tmLanguage.json")).unwrap()).unwrap();
    let mut words = Words::default();
    for pattern in list(&grammar["patterns"]) {
        if let Some((listed, _)) = pattern["match"].as_str().and_then(|it| it.strip_prefix(r"\b(?:")?.split_once(')')) {
            words[usize::from(pattern["name"] == "support.function.snek")].extend(listed.split('|').map(String::from));
        }
    }
    assert_eq!(words, of_the_compiler());
}
