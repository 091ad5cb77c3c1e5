//! The life of a session, and what each message does.

use std::ops::ControlFlow;

use serde_json::{Value, json};

use super::diagnostics::Reports;
use super::protocol::{Answer, Client, Code, Error, Params, notification, response, with};
use super::workspace::{Document, Workspace};
use super::{features, uri};

#[derive(Default)]
pub struct Server {
    phase: Phase,
    workspace: Workspace,
    reports: Reports,
    pub outbox: Vec<Value>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

impl Server {
    pub fn has_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    pub fn receive(&mut self, message: Result<Value, Error>) -> ControlFlow<()> {
        let message = match message {
            Ok(message) => message,
            Err(error) => {
                self.outbox.push(response(&Value::Null, Err(error)));
                return ControlFlow::Continue(());
            }
        };
        let params = Params(&message["params"]);
        match (message["method"].as_str(), message.get("id")) {
            (Some("exit"), None) => return ControlFlow::Break(()),
            (Some(method), None) => {
                if self.phase == Phase::Serving && self.take_note(method, params).is_err() {
                    let complaint = json!({"type": 2, "message": format!("ignored a malformed `{method}`")});
                    self.outbox.push(notification("window/logMessage", complaint));
                }
            }
            (Some(method), Some(id @ (Value::Number(_) | Value::String(_)))) => {
                self.publish();
                let answer = self.answer(method, params);
                self.outbox.push(response(id, answer));
            }
            // The client's answer to a request of ours.
            (None, Some(_)) if message.get("result").or(message.get("error")).is_some() => {}
            (_, id) => {
                let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or(&Value::Null);
                self.outbox.push(response(id, Err(Code::InvalidRequest.because("a request has an id and a method"))));
            }
        }
        ControlFlow::Continue(())
    }

    /// Sends the diagnostics that are out of date.
    pub fn publish(&mut self) {
        let published = self.reports.bring_up_to_date(&self.workspace).into_iter();
        self.outbox.extend(published.map(|params| notification("textDocument/publishDiagnostics", params)));
    }

    fn answer(&mut self, method: &str, params: Params) -> Answer {
        let workspace = &self.workspace;
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params)),
            (Phase::Starting, _) => Err(Code::NotInitialized.because("the first request must be `initialize`")),
            (Phase::ShutDown, _) => Err(Code::InvalidRequest.because("only `exit` may follow `shutdown`")),
            (_, "initialize") => Err(Code::InvalidRequest.because("the server is initialized already")),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/codeAction") => self.reports.quick_fixes(workspace, params),
            (_, "textDocument/hover") => features::hover(workspace, params),
            (_, "textDocument/completion") => features::completion(workspace, params),
            (_, "textDocument/signatureHelp") => features::signature_help(workspace, params),
            (_, "textDocument/definition") => features::definition(workspace, params),
            (_, "textDocument/references") => features::references(workspace, params),
            (_, "textDocument/documentHighlight") => features::highlights(workspace, params),
            (_, "textDocument/prepareRename") => features::prepare_rename(workspace, params),
            (_, "textDocument/rename") => features::rename(workspace, params),
            (_, "textDocument/documentSymbol") => features::document_symbols(workspace, params),
            (_, "workspace/symbol") => features::workspace_symbols(workspace, params),
            (_, "textDocument/formatting") => features::formatting(workspace, params),
            _ => Err(Code::UnknownMethod.because(format!("unknown method `{method}`"))),
        }
    }

    fn initialize(&mut self, params: Params) -> Value {
        self.phase = Phase::Serving;
        self.workspace.client = Client::of(params);
        let folders = params.list("/workspaceFolders").iter().map(|it| &it["uri"]).chain([&params.0["rootUri"]]);
        self.workspace.folders = folders.filter_map(|it| uri::path(it.as_str()?)).collect();
        self.workspace.folders.dedup();
        const BY_RANGES: u8 = 2;
        json!({
            "serverInfo": {"name": "sunbeam", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "positionEncoding": self.workspace.client.unit.name(),
                "textDocumentSync": {"openClose": true, "change": BY_RANGES, "save": true},
                "codeActionProvider": {"codeActionKinds": ["quickfix"]},
                "hoverProvider": true,
                "completionProvider": {},
                "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": {"prepareProvider": true},
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
            },
        })
    }

    fn take_note(&mut self, method: &str, params: Params) -> Result<(), Error> {
        let version = params.0["textDocument"]["version"].as_i64();
        let workspace = &mut self.workspace;
        match method {
            "initialized" if workspace.client.watches_files => self.outbox.push(watch_files()),
            "textDocument/didOpen" => {
                let (uri, text) = (params.uri()?.to_owned(), params.text("/textDocument/text")?.into());
                let path = workspace.path_of(&uri);
                self.reports.forget(&path);
                workspace.documents.insert(path, Document { uri, version, text });
            }
            "textDocument/didChange" => {
                let (path, unit) = (workspace.path_of(params.uri()?), workspace.client.unit);
                let Some(document) = workspace.documents.get_mut(&path) else { return Ok(()) };
                let mut text = document.text.to_string();
                for change in params.list("/contentChanges").iter().map(Params) {
                    let [start, end] = match change.0["range"] {
                        Value::Null => [0, text.len()],
                        _ => change.range()?.map(|it| it.offset_in(&text, unit).unwrap_or(text.len())),
                    };
                    text.replace_range(start.min(end)..end.max(start), change.text("/text")?);
                }
                (document.version, document.text) = (version, text.into());
                self.reports.forget(&path);
            }
            "textDocument/didClose" => {
                let path = workspace.path_of(params.uri()?);
                if let Some(Document { uri, .. }) = workspace.documents.remove(&path) {
                    self.reports.forget(&path);
                    let nothing = json!({"uri": uri, "diagnostics": []});
                    self.outbox.push(notification("textDocument/publishDiagnostics", nothing));
                }
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.reports = Reports::default(),
            "workspace/didChangeWorkspaceFolders" => {
                let folders =
                    |list| Vec::from_iter(params.list(list).iter().filter_map(|it| uri::path(it["uri"].as_str()?)));
                let removed = folders("/event/removed");
                workspace.folders.retain(|folder| !removed.contains(folder));
                workspace.folders.extend(folders("/event/added"));
                self.reports = Reports::default();
            }
            _ => {}
        }
        Ok(())
    }
}

fn watch_files() -> Value {
    let registration = json!({
        "id": "programs",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": {"watchers": [{"globPattern": "**/*.snek"}]},
    });
    with(notification("client/registerCapability", json!({"registrations": [registration]})), "id", "watch")
}
