//! Definition, references, rename and symbols.

use serde_json::{Value, json};

use crate::client::{Editor, list};

/// `lib.snek` and `sub/other.snek` are only on the disk. `far.snek` does not see what `lib.snek` defines.
fn project(main: &str) -> Editor {
    let mut editor = Editor::new();
    editor.save("lib.snek", "# 😀\r\ndef area(r): r * r in\r\nlet _unit = area(1) in _unit");
    editor.save("sub/other.snek", "import \"../lib.snek\" in let size = 2 in area(size)");
    editor.save("far.snek", "import \"sub/other.snek\" in def area(): 0 in area()");
    editor.open("main.snek", main);
    editor
}

fn references(editor: &mut Editor, with_definition: bool) -> Vec<String> {
    editor.cursor["context"] = json!({"includeDeclaration": with_definition});
    list(&editor.ask_at_cursor("references")).iter().map(|it| editor.shown_location(it)).collect()
}

/// The files that change, or the reason for refusing.
fn rename(editor: &mut Editor, new: &str) -> Result<Vec<String>, String> {
    editor.cursor["newName"] = new.into();
    let response = editor.request("textDocument/rename", editor.cursor.clone());
    let changes = response["result"]["changes"].as_object().ok_or_else(|| response["error"]["message"].to_string())?;
    Ok(changes.iter().map(|(uri, edits)| editor.edited(&editor.name(uri), edits)).collect())
}

#[test]
fn definition_respects_shadowing_and_follows_imports() {
    let mut editor = project("0");
    for (text, expected) in [
        ("let x = 1 in let x = ‸x in x", "main.snek: let «x» = 1 in let x = x in x"),
        ("let x = 1 in def f(x): f\"😀{x‸}\" in x", "main.snek: let x = 1 in def f(«x»): f\"😀{x}\" in x"),
        ("def a(): ‸b() and def b(): 1 in 0", "main.snek: def a(): b() and def «b»(): 1 in 0"),
        ("\u{FEFF}for [i, j] in []: ‸j += 1", "main.snek: \u{FEFF}for [i, «j»] in []: j += 1"),
        ("import \"lib.snek\" in ‸area(", "lib.snek: def «area»(r): r * r in"),
        ("import \"li‸b.snek\" in 0", "lib.snek: «»# 😀"),
    ] {
        editor.open("main.snek", text);
        let location = editor.ask_at_cursor("definition");
        assert_eq!(editor.shown_location(&location), expected);
    }
    for text in ["‸print(1)", "‸unbound", "import \"lib.snek\" in ‸_unit", "import \"‸lost\" in 0"] {
        editor.open("main.snek", text);
        assert_eq!(editor.ask_at_cursor("definition"), Value::Null, "{text}");
    }
}

#[test]
fn references_reach_the_files_that_are_not_open() {
    let mut editor = project("import \"lib.snek\" in\n‸area(2);\nlet area = 1 in area");
    let all = [
        "lib.snek: def «area»(r): r * r in",
        "lib.snek: let _unit = «area»(1) in _unit",
        "main.snek: «area»(2);",
        "sub/other.snek: import \"../lib.snek\" in let size = 2 in «area»(size)",
    ];
    assert_eq!(references(&mut editor, true), all);
    assert_eq!(references(&mut editor, false), all[1..]);
}

#[test]
fn highlights_tell_writes_from_reads() {
    let highlights = Editor::with("let ‸n = 1 in n += n").ask_at_cursor("documentHighlight");
    assert_eq!(Vec::from_iter(list(&highlights).iter().map(|it| &it["kind"])), [3, 3, 2]);
}

#[test]
fn rename_changes_every_file_and_no_namesake() {
    let mut editor = project("import \"lib.snek\" in \"😀\"; ‸area(2); let area = 1 in area # area");
    let expected = [
        "# 😀\r\ndef square(r): r * r in\r\nlet _unit = square(1) in _unit",
        "import \"lib.snek\" in \"😀\"; square(2); let area = 1 in area # area",
        "import \"../lib.snek\" in let size = 2 in square(size)",
    ];
    assert_eq!(rename(&mut editor, "square").unwrap(), expected);

    editor.open("main.snek", "let ‸n = 1 in\nn += 1;\nprint(f\"n{n}\", ");
    assert_eq!(rename(&mut editor, "min").unwrap(), ["let min = 1 in\nmin += 1;\nprint(f\"n{min}\", "]);
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    let mut editor = project("0");
    for (text, new, reason) in [
        ("let a = 1 in let ‸b = 2 in\na + b", "a", "change what `a` means at main.snek:2"),
        ("let ‸a = 1 in let b = 2 in a + b", "b", "change what `a` means"),
        ("let ‸a = 1 in print(a)", "print", "change what `print` means"),
        ("let ‸a = 1 in a + unbound", "unbound", "change what `unbound` means"),
        ("import \"lib.snek\" in ‸area(1)", "size", "change what `area` means at other.snek:1"),
        ("import \"lib.snek\" in ‸area(1)", "_area", "change what `area` means"),
        ("def f(‸a, b): 1 in 0", "b", "defined twice"),
        ("let [‸a] = [1] in 0", "_", "read in another way"),
        ("def f(‸a):\na + 1\nin (", "b", "a syntax error"),
        ("let ‸a = 1 in a", "end", "a keyword"),
        ("let ‸a = 1 in a", "two words", "only ASCII letters"),
        ("let ‸a = 1 in a", "", "only ASCII letters"),
        ("‸print(1)", "show", "predefined"),
    ] {
        editor.open("main.snek", text);
        let refusal = rename(&mut editor, new).expect_err(text);
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

#[test]
fn symbols_are_the_functions_and_the_variables_of_the_top_level() {
    let text = "let a = 1, [b, _] = [] in\ndef f(x):\n  def g(): x in\n  let y =\nin\ndef h(): 1 in";
    let names = |symbols: &Value| Vec::from_iter(list(symbols).iter().map(|it| it["name"].as_str().unwrap())).join(" ");
    let mut editor = project(text);
    assert_eq!(names(&editor.ask_of_file("documentSymbol", "main.snek")), "a b f g h");
    let found = editor.ask("workspace/symbol", json!({"query": "SZ"}));
    assert_eq!(
        editor.shown_location(&found[0]["location"]),
        "sub/other.snek: import \"../lib.snek\" in let «size» = 2 in area(size)"
    );

    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}));
    editor.open("main.snek", text);
    let symbols = editor.ask_of_file("documentSymbol", "main.snek");
    assert_eq!(names(&symbols), "a b f h");
    assert_eq!(editor.shown("main.snek", &symbols[2]["children"][0]["range"]), "  «def g(): x» in");
}
