//! Errors and warnings while typing, their quick fixes, and formatting.

use serde_json::{Value, json};

use crate::client::{Editor, list};

/// Each as its marked line and its title.
fn shown(editor: &mut Editor, name: &str) -> Vec<String> {
    let diagnostics = editor.diagnostics(name);
    let title = |it: &Value| it["message"].as_str().unwrap().lines().next().unwrap().to_owned();
    diagnostics.iter().map(|it| format!("{} | {}", editor.shown(name, &it["range"]), title(it))).collect()
}

fn change(editor: &mut Editor, name: &str, [line, start, end]: [u32; 3], text: &str) {
    let range = json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}});
    let document = json!({"uri": editor.uri(name), "version": 2});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]}),
    );
}

#[test]
fn errors_and_warnings_follow_the_typing() {
    let mut editor = Editor::with("let total = 1 in\r\n\"😀é\" + totl");
    assert_eq!(shown(&mut editor, "main.snek"), ["\"😀é\" + «totl» | Unbound variable totl"]);
    let error = editor.diagnostics("main.snek").remove(0);
    assert_eq!(error["severity"], 1);
    assert!(error["message"].as_str().unwrap().ends_with("help: did you mean `total`?"));

    change(&mut editor, "main.snek", [1, 8, 12], "'!'");
    assert_eq!(shown(&mut editor, "main.snek"), ["let «total» = 1 in | unused variable `total`"]);
    assert_eq!(editor.diagnostics("main.snek")[0]["severity"], 2);

    change(&mut editor, "main.snek", [1, 8, 11], "to_string(total)");
    assert_eq!(shown(&mut editor, "main.snek"), [""; 0]);
}

#[test]
fn they_are_sent_unasked_with_the_version_and_cleared_on_closing() {
    let mut editor = Editor::with("x");
    let first = editor.receive();
    assert_eq!((&first["params"]["version"], list(&first["params"]["diagnostics"]).len()), (&json!(1), 1));
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("main.snek")}}));
    assert_eq!(editor.receive()["params"]["diagnostics"], json!([]));
}

#[test]
fn an_importer_sees_the_buffer_while_it_is_open_and_then_the_disk() {
    let mut editor = Editor::new();
    editor.save("lib.snek", "def old(): 1 in 0");
    editor.open("main.snek", "import \"./lib.snek\" in\nnew()");
    let undefined = ["«new»() | Undefined function new"];
    assert_eq!(shown(&mut editor, "main.snek"), undefined);
    editor.open("lib.snek", "def new(): 1 in 0");
    assert_eq!(shown(&mut editor, "main.snek"), [""; 0]);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("lib.snek")}}));
    assert_eq!(shown(&mut editor, "main.snek"), undefined);

    editor.save("lib.snek", "def new(): 1 in 0");
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": editor.uri("lib.snek"), "type": 2}]}));
    assert_eq!(shown(&mut editor, "main.snek"), [""; 0]);
}

#[test]
fn a_file_that_was_never_saved_can_be_imported() {
    let mut editor = Editor::with("import \"sub/new.snek\" in x");
    assert!(shown(&mut editor, "main.snek")[0].starts_with("import «\"sub/new.snek\"» in x | cannot import"));
    editor.open("sub/new.snek", "let x = 1 in x");
    assert_eq!(shown(&mut editor, "main.snek"), [""; 0]);
}

#[test]
fn an_error_in_another_file_shows_at_the_import_that_leads_there() {
    let mut editor = Editor::new();
    editor.save("a.snek", "0");
    editor.save("b.snek", "import \"a.snek\" in import \"c.snek\" in 0");
    editor.save("c.snek", "# é\nlost");
    editor.open("main.snek", "import \"a.snek\" in\nimport \"b.snek\" in 0");
    assert_eq!(shown(&mut editor, "main.snek"), ["import «\"b.snek\"» in 0 | in `c.snek`: Unbound variable lost"]);
    let related = editor.diagnostics("main.snek")[0]["relatedInformation"][0]["location"].clone();
    assert_eq!(editor.shown_location(&related), "c.snek: «lost»");
}

#[test]
fn what_an_imported_file_offers_is_not_unused() {
    let mut editor = Editor::new();
    editor.save("main.snek", "import \"lib.snek\" in f(1)");
    editor.open("lib.snek", "def f(x): 1 in 0");
    assert_eq!(shown(&mut editor, "lib.snek"), ["def f(«x»): 1 in 0 | unused parameter `x`"]);
    editor.open("alone.snek", "def f(): 1 in 0");
    assert_eq!(shown(&mut editor, "alone.snek"), ["def «f»(): 1 in 0 | unused function `f`"]);
}

#[test]
fn a_quick_fix_mends_its_mistake() {
    let mut editor = Editor::new();
    editor.save("lib.snek", "0");
    for (wrong, title, right) in [
        ("import \"lib\" in 0", "Insert `.snek`", "import \"lib.snek\" in 0"),
        ("let total = 1 in \"😀\"; totl", "Change `totl` to `total`", "let total = 1 in \"😀\"; total"),
        ("let x = 1 in 2", "Insert `_`", "let _x = 1 in 2"),
        ("print(1)\r\nprint(2)", "Insert `;`", "print(1);\r\nprint(2)"),
        ("read_all() == \"y\"", "Write `equal(read_all(), \"y\")`", "equal(read_all(), \"y\")"),
    ] {
        editor.open("main.snek", wrong);
        let (uri, range) = (editor.uri("main.snek"), editor.diagnostics("main.snek")[0]["range"].clone());
        let actions = editor.ask("textDocument/codeAction", json!({"textDocument": {"uri": uri}, "range": range}));
        assert_eq!(actions[0]["title"], title);
        assert_eq!(editor.edited("main.snek", &actions[0]["edit"]["changes"][&uri]), right);
    }
}

#[test]
fn formatting_edits_only_the_lines_that_change() {
    let mut editor = Editor::with("let s = \"😀\" in\r\n  print( s );\r\ns");
    let edits = editor.ask_of_file("formatting", "main.snek");
    assert_eq!(editor.edited("main.snek", &edits), "let s = \"😀\" in\r\nprint(s);\r\ns\r\n");
    assert_eq!(edits[0]["range"]["start"]["line"], 1);
    editor.open("main.snek", "1 + 2\n");
    assert_eq!(editor.ask_of_file("formatting", "main.snek"), json!([]));
    editor.open("main.snek", "1+");
    assert_eq!(editor.ask_of_file("formatting", "main.snek"), Value::Null);
}
