//! The life of a session, and messages that are wrong.

use std::fs;

use serde_json::{Value, json};

use crate::client::Editor;
use crate::common::project;

const AT_A_POSITION: [&str; 8] = [
    "hover",
    "completion",
    "signatureHelp",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
];

#[test]
fn a_session_has_a_start_and_an_end() {
    let mut editor = Editor::uninitialized();
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    editor.initialize(json!({}));
    assert_eq!(editor.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(0));

    let mut editor = Editor::new();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), Some(1));
}

#[test]
fn columns_count_what_the_client_prefers() {
    for (offered, agreed, column) in [
        (json!(null), "utf-16", 7),
        (json!(["utf-7", "utf-8", "utf-16"]), "utf-8", 10),
        (json!(["utf-32"]), "utf-32", 6),
    ] {
        let mut editor = Editor::uninitialized();
        assert_eq!(editor.initialize(json!({"general": {"positionEncodings": offered}}))["positionEncoding"], agreed);
        editor.open("main.snek", "\r\r\n\"é😀\"; x");
        assert_eq!(editor.diagnostics("main.snek")[0]["range"]["start"], json!({"line": 2, "character": column}));
    }
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::with("let x = 1 in ‸x");
    for (body, code) in [
        ("{", -32700),
        ("", -32700),
        (&"[".repeat(100_000), -32700),
        ("[]", -32600),
        ("null", -32600),
        (r#"{"id": 1}"#, -32600),
        (r#"{"id": [], "method": "shutdown"}"#, -32600),
        (r#"{"id": "a", "method": "dance"}"#, -32601),
        (r#"{"id": 1, "method": "textDocument/hover", "params": 5}"#, -32602),
    ] {
        editor.send(body);
        assert_eq!(editor.next_response()["error"]["code"], code);
    }
    for header in ["Content-Length: many", "Content-Length: 99999999999999", "Content-Type: text"] {
        editor.send_bytes(format!("{header}\r\n\r\n{{}}").as_bytes());
        assert_eq!(editor.next_response()["error"]["code"], -32700);
    }
    for method in ["textDocument/didOpen", "textDocument/didChange", "textDocument/didClose", "$/cancelRequest"] {
        editor.notify(method, json!([null]));
    }
    editor.send(r#"{"id": 1, "result": null}"#);
    assert_eq!(editor.ask_at_cursor("hover")["contents"]["value"], "x: number");
}

#[test]
fn a_place_that_does_not_exist_gets_nothing() {
    let mut editor = Editor::with("x");
    let (main, lost) = (editor.uri("main.snek"), editor.uri("lost.snek"));
    for feature in AT_A_POSITION {
        let mut request = |uri: &str, line: i64| {
            let params =
                json!({"textDocument": {"uri": uri}, "position": {"line": line, "character": 0}, "newName": "y"});
            editor.request(&format!("textDocument/{feature}"), params)
        };
        for (uri, line) in [(&main[..], 1), (&main, i64::MAX), (&lost, 0), ("untitled:1", 0), ("", 0)] {
            assert_eq!(request(uri, line).get("result"), Some(&Value::Null), "{feature} {uri} {line}");
        }
        assert_eq!(request(&main, -1)["error"]["code"], -32602);
    }
}

#[test]
fn half_an_emoji_in_a_buffer_takes_its_column() {
    let mut editor = Editor::new();
    let open =
        json!({"method": "textDocument/didOpen", "params": {"textDocument": {"uri": editor.uri("a"), "text": "TEXT"}}});
    editor.send(&open.to_string().replace("TEXT", r#"\"\ud83d\ud83d\ude00\\\\\"; x"#));
    assert_eq!(editor.diagnostics("a")[0]["range"]["start"]["character"], 9);
}

#[test]
fn no_code_is_run() {
    let mut editor = Editor::new();
    let trace = editor.folder.path("trace");
    editor.open("main.snek", &format!("let ‸x = write_file({trace:?}, \"\") in while x: print(x) end"));
    assert_eq!(editor.ask_at_cursor("hover")["contents"]["value"], "x: boolean");
    assert!(!trace.exists());
}

fn ask_everything(editor: &mut Editor) {
    editor.cursor["newName"] = "renamed".into();
    for feature in AT_A_POSITION.into_iter().chain(["documentSymbol", "formatting"]) {
        let response = editor.request(&format!("textDocument/{feature}"), editor.cursor.clone());
        assert!(response.get("result").is_some() || response["error"]["code"] == -32803, "{response}");
    }
}

#[test]
fn every_request_is_answered_on_examples_with_a_stretch_cut_out() {
    let (mut editor, mut random) = (Editor::new(), fastrand::Rng::with_seed(1));
    let files = fs::read_dir(project("examples")).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|it| it == "snek")) {
        let text = fs::read_to_string(file).unwrap();
        for longest in [3, 10, 40, 200, text.len()] {
            let start = random.usize(..text.len());
            let [start, end] = [start, start + random.usize(..longest)].map(|it| text.floor_char_boundary(it));
            editor.open("main.snek", &format!("{}‸{}", &text[..start], &text[end..]));
            ask_everything(&mut editor);
        }
    }
}

#[test]
fn every_request_is_answered_on_deep_nesting() {
    let mut editor = Editor::uninitialized();
    editor.initialize(json!({"textDocument": {"documentSymbol": {"hierarchicalDocumentSymbolSupport": true}}}));
    for opener in ["[x, ", "def f(): ", "while x: "] {
        editor.open("main.snek", &format!("let x = 1 in {}‸x", opener.repeat(3_000)));
        ask_everything(&mut editor);
    }
}
