//! An editor, as far as a server can tell. In the texts that it opens, `‸` marks the cursor.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::common::{Folder, SUNBEAM};

/// Every test has a blank, a `%` and a letter outside ASCII in its paths.
const ROOT: (&str, &str) = ("my 100% é", "my%20100%25%20%C3%A9");

pub struct Editor {
    pub folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    texts: BTreeMap<String, String>,
    /// The latest for each file.
    published: BTreeMap<String, Value>,
    /// The parameters that name the cursor.
    pub cursor: Value,
}

impl Editor {
    pub fn uninitialized() -> Editor {
        let mut server = Command::new(SUNBEAM).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let (texts, published) = Default::default();
        Editor { folder: Folder::new(), server, replies, texts, published, cursor: Value::Null }
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let result = self.ask("initialize", json!({"rootUri": self.uri(""), "capabilities": capabilities}));
        self.notify("initialized", json!({}));
        result["capabilities"].clone()
    }

    pub fn new() -> Editor {
        let mut editor = Editor::uninitialized();
        editor.initialize(json!({}));
        editor
    }

    /// With one open file.
    pub fn with(text: &str) -> Editor {
        let mut editor = Editor::new();
        editor.open("main.snek", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path(ROOT.1).display())
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().to_owned()
    }

    pub fn save(&mut self, name: &str, text: &str) {
        self.folder.write(format!("{}/{name}", ROOT.0), text);
        self.texts.insert(name.to_owned(), text.to_owned());
    }

    /// Opening a file again replaces its text.
    pub fn open(&mut self, name: &str, marked: &str) {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        if let Some((before, _)) = marked.split_once('‸') {
            let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
            let position = json!({"line": before.matches('\n').count(), "character": character});
            self.cursor = json!({"textDocument": {"uri": uri}, "position": position});
        }
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": uri, "version": 1, "text": text}}));
        self.texts.insert(name.to_owned(), text);
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.replies.read_line(&mut header).unwrap(), 0, "the server has ended");
        }
        let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn next_response(&mut self) -> Value {
        loop {
            let message = self.receive();
            match message["method"].as_str() {
                None => return message,
                Some("textDocument/publishDiagnostics") => {
                    let params = &message["params"];
                    self.published.insert(params["uri"].as_str().unwrap().to_owned(), params["diagnostics"].clone());
                }
                Some(_) => {}
            }
        }
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({"jsonrpc": "2.0", "id": 7, "method": method, "params": params}).to_string());
        let response = self.next_response();
        assert_eq!(response["id"], 7);
        response
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method}: {response}")).clone()
    }

    #[track_caller]
    pub fn ask_at_cursor(&mut self, feature: &str) -> Value {
        self.ask(&format!("textDocument/{feature}"), self.cursor.clone())
    }

    #[track_caller]
    pub fn ask_of_file(&mut self, feature: &str, name: &str) -> Value {
        self.ask(&format!("textDocument/{feature}"), json!({"textDocument": {"uri": self.uri(name)}}))
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        // What is due is published before any response.
        self.request("$/nothing", Value::Null);
        self.published[&self.uri(name)].as_array().unwrap().clone()
    }

    /// The text of a file after edits.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.texts[name].clone();
        for edit in edits.as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|side| offset(&self.texts[name], &edit["range"][side]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }

    /// The line on which a range starts, with marks around it.
    pub fn shown(&self, name: &str, range: &Value) -> String {
        let text = &self.texts[name];
        let [start, end] = ["start", "end"].map(|side| offset(text, &range[side]));
        let (before, after) = (text[..start].rsplit('\n').next().unwrap(), text[end..].lines().next().unwrap_or(""));
        format!("{before}«{}»{after}", &text[start..end])
    }

    pub fn shown_location(&self, location: &Value) -> String {
        let name = self.name(location["uri"].as_str().unwrap());
        format!("{name}: {}", self.shown(&name, &location["range"]))
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    /// Waiting closes the server's input, which ends it.
    fn drop(&mut self) {
        _ = self.server.wait();
    }
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|field| position[field].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units = Vec::from_iter(text[start..].encode_utf16().take(character));
    start + String::from_utf16(&units).unwrap().len()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}
