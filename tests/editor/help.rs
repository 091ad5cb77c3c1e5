//! Hover, completion and signature help, on finished and unfinished code.

use serde_json::{Value, json};

use crate::client::{Editor, list};

fn hover(editor: &mut Editor, text: &str) -> String {
    editor.open("main.snek", text);
    editor.ask_at_cursor("hover")["contents"]["value"].as_str().unwrap_or("nothing").to_owned()
}

#[test]
fn hover_has_the_signature_the_types_and_the_comment() {
    let mut editor = Editor::new();
    editor.save("lib.snek", "#!/bin/sunbeam\n# Twice.\ndef twice(n): n + n in 0");
    for (text, expected) in [
        (
            "# Far.\n\n# Adds.\n#  Both.\ndef add(a, b): a + b in a‸dd(1, 2)",
            "def add(a, b)\n(number, number) -> number\n\nAdds.\n Both.",
        ),
        ("import \"lib.snek\" in twice‸('a')", "def twice(n)\n(char) -> string\n\nTwice."),
        ("# The limit.\nlet most = 3 in ‸most", "most: number\n\nThe limit."),
        ("#\u{A0}In \x1b[1m.\nlet x = 1 in ‸x", "x: number\n\nIn \u{FFFD}[1m."),
        ("# Of f.\ndef f(x): ‸x in f(1)", "x: number"),
        ("1; # Of the line.\nlet x = 1 in ‸x", "x: number"),
        ("\"\n# In a string.\";\nlet x = 1 in ‸x", "x: number"),
        (
            "‸chars(\"a\")",
            "chars(s)\n(string | char) -> array of char\n\nThe chars of `s` as an array; `join(a, \"\")` is the way back.",
        ),
        ("let x = 1 in # ‸x\nx", "nothing"),
    ] {
        assert_eq!(hover(&mut editor, text), expected, "{text}");
    }
}

#[test]
fn types_flow_through_calls_containers_and_assignments() {
    let mut editor = Editor::new();
    for (text, expected) in [
        ("let ‸x = read_line() in x", "string | false"),
        ("while let ‸x = read_line(): x end", "string"),
        ("let ‸x = false in x", "boolean"),
        ("let ‸x = 1 in def f(): x := \"a\" in f()", "number | string"),
        ("let ‸x = [] in def add(a): push(a, 'c') in add(x)", "array of char"),
        ("let ‸x = {} in x[\"a\"] := get(x, \"a\", 0) + 1", "table of string to number"),
        ("for _, ‸x in {1: [\"a\", 2]}: x end", "array of (number | string)"),
        ("for [_, ‸x] in sort(items({1: 2})): x end", "number"),
        ("for ‸x in \"ab\"[0..1]: x end", "char"),
        ("def f(n): when n > 0: return f(n - 1) end 'z' in let ‸x = f(3) in x", "char"),
        ("def uncalled(‸x): x in 0", "any"),
        ("def inner(‸x): x in def uncalled(n): inner(n * 2) in 0", "number"),
        ("let ‸x = [0] in x[0] := x", "array of (number | array of (number | array of (number | array)))"),
        ("let y = [1] in\nlet z =\nlet x = y[0] in\nprint(‸x", "number"),
    ] {
        assert_eq!(hover(&mut editor, text), format!("x: {expected}"), "{text}");
    }
}

#[test]
fn in_markdown_a_comment_stays_text() {
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}}));
    assert_eq!(
        hover(&mut editor, "# a_b <img> ![x](y) `a[*]` 2*3`\nlet ‸x = 1 in x"),
        "```snek\nx: number\n```\n\na_b \\<img> !\\[x](y) `a[*]` 2\\*3\\`"
    );
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = Editor::new();
    editor.save("deep.snek", "let deep = 1 in 0");
    editor.save("lib.snek", "import \"deep.snek\" in\nlet _own = 1 in\ndef shared(): _own +\nin (");
    for (text, expected) in [
        ("let a = 1 in def f(b): ‸ in let c = 2 in c", "a b f"),
        ("let a = 1, b = ‸, c = 2 in c", "a"),
        ("def f(b): b in\n‸", "f"),
        ("def f(b):\n‸", "b f"),
        ("def f(index):\n  let y = in‸\nin\nlet z = 1 in z", "f index"),
        ("def f(a):\n  let y = a +\nlet z = 1 in\nprint(‸", "f z"),
        ("for k, [v, _] in {}:\n  when k > 1:\n    print(‸\n", "k v"),
        ("let name = 1 in\nprint(f\"hello {na‸\nlet later = \"x\" in later", "name"),
        ("print(\"oops);\nlet s = \"x\" in\n‸", "s"),
        ("import \"lib.snek\" in\nimport \"lost.snek\" in\nsh‸", "shared"),
    ] {
        editor.open("main.snek", text);
        let items = editor.ask_at_cursor("completion");
        let own = list(&items).iter().filter(|it| it["sortText"].as_str().unwrap().starts_with('0'));
        assert_eq!(Vec::from_iter(own.map(|it| it["label"].as_str().unwrap())).join(" "), expected, "{text}");
    }
}

#[test]
fn completion_has_the_library_and_the_keywords_unless_they_are_shadowed() {
    let mut editor = Editor::with("let left = 1 in ‸");
    let items = editor.ask_at_cursor("completion");
    let named = |label: &str| Vec::from_iter(list(&items).iter().filter(|it| it["label"] == label));
    assert_eq!(named("pop")[0]["detail"], "pop(a)");
    assert_eq!(named("pop")[0]["documentation"], "The last element of `a`, taken out. An empty `a` is an error.");
    assert_eq!((named("while").len(), named("left").len(), &named("left")[0]["kind"]), (1, 1, &json!(6)));
}

#[test]
fn completion_is_quiet_where_no_name_is_used() {
    let mut editor = Editor::new();
    for text in ["1 # a‸", "\"a‸\"", "print(\"a‸", "f\"a‸{1}\"", "let na‸", "def f(a‸): 1 in 0", "12‸"] {
        editor.open("main.snek", text);
        assert_eq!(editor.ask_at_cursor("completion"), json!([]), "{text}");
    }
}

#[test]
fn signature_help_marks_the_argument_of_the_innermost_call() {
    let plain = Editor::with("min(‸").ask_at_cursor("signatureHelp");
    assert_eq!(plain["signatures"][0]["parameters"], json!([{"label": "m"}, {"label": "n"}]));

    let mut editor = Editor::uninitialized();
    let offsets = json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    editor.initialize(json!({"textDocument": {"signatureHelp": offsets}}));
    for (text, expected) in [
        ("substr(‸", "substr(«c», i, n)"),
        ("substr(\"a,b\", ‸)", "substr(c, «i», n)"),
        ("substr([1, 2], min(1, 2), ‸\nprint(1)", "substr(c, i, «n»)"),
        ("substr(1, min(1‸, 2), 3)", "min(«m», n)"),
        ("substr(let a = 1, b = ‸2 in a, 1, 2)", "substr(«c», i, n)"),
        ("def min(first, second): 1 in\nmin(1,\n  ‸", "min(first, «second»)"),
    ] {
        editor.open("main.snek", text);
        let help = editor.ask_at_cursor("signatureHelp");
        let signature = &help["signatures"][0];
        let ends = &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
        let mut label = signature["label"].as_str().unwrap().to_owned();
        label.insert(ends[1].as_u64().unwrap() as usize, '»');
        label.insert(ends[0].as_u64().unwrap() as usize, '«');
        assert_eq!(label, expected, "{text}");
    }
    for text in ["min(1, 2)‸", "min‸(1, 2)", "unknown(‸)"] {
        editor.open("main.snek", text);
        assert_eq!(editor.ask_at_cursor("signatureHelp"), Value::Null, "{text}");
    }
}
