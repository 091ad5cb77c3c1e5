//! The shapes of JSON-RPC, and what a client says that it can do.

use serde_json::{Value, json};

use super::lines::{Position, Unit};

pub type Answer = Result<Value, Error>;

pub struct Error {
    code: Code,
    message: String,
}

#[derive(Clone, Copy)]
pub enum Code {
    Unreadable = -32700,
    InvalidRequest = -32600,
    UnknownMethod = -32601,
    InvalidParams = -32602,
    NotInitialized = -32002,
    Refused = -32803,
}

impl Code {
    pub fn because(self, message: impl Into<String>) -> Error {
        Error { code: self, message: message.into() }
    }
}

pub fn response(id: &Value, answer: Answer) -> Value {
    match answer {
        Ok(result) => with(json!({"jsonrpc": "2.0", "id": id}), "result", result),
        Err(Error { code, message }) => {
            json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
        }
    }
}

pub fn notification(method: &str, params: Value) -> Value {
    with(json!({"jsonrpc": "2.0", "method": method}), "params", params)
}

/// Adds a field to an object. `json!` would copy the value.
pub fn with(mut object: Value, field: &str, value: impl Into<Value>) -> Value {
    object[field] = value.into();
    object
}

/// The parameters of a message. Their parts are named by JSON pointers.
#[derive(Clone, Copy)]
pub struct Params<'a>(pub &'a Value);

impl<'a> Params<'a> {
    fn part<T>(self, pointer: &str, kind: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Result<T, Error> {
        self.0
            .pointer(pointer)
            .and_then(read)
            .ok_or_else(|| Code::InvalidParams.because(format!("{pointer} must be {kind}")))
    }

    pub fn text(self, pointer: &str) -> Result<&'a str, Error> {
        self.part(pointer, "a string", Value::as_str)
    }

    pub fn uri(self) -> Result<&'a str, Error> {
        self.text("/textDocument/uri")
    }

    pub fn position(self, pointer: &str) -> Result<Position, Error> {
        self.part(pointer, "a position", |it| {
            Some(Position { line: it["line"].as_u64()? as usize, character: it["character"].as_u64()? as usize })
        })
    }

    pub fn range(self) -> Result<[Position; 2], Error> {
        Ok([self.position("/range/start")?, self.position("/range/end")?])
    }

    /// Empty if it is missing.
    pub fn list(self, pointer: &str) -> &'a [Value] {
        self.0.pointer(pointer).and_then(Value::as_array).map_or(&[], |it| it)
    }

    /// False if it is missing.
    pub fn flag(self, pointer: &str) -> bool {
        self.0.pointer(pointer).is_some_and(|it| it == true)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub unit: Unit,
    pub reads_markdown: bool,
    pub nests_symbols: bool,
    pub reads_parameter_offsets: bool,
    pub watches_files: bool,
}

impl Client {
    /// From the parameters of `initialize`.
    pub fn of(params: Params) -> Client {
        let can = Params(&params.0["capabilities"]);
        let mut units = can.list("/general/positionEncodings").iter();
        Client {
            unit: units.find_map(|name| Unit::ALL.into_iter().find(|unit| name == unit.name())).unwrap_or_default(),
            reads_markdown: can.list("/textDocument/hover/contentFormat").iter().any(|it| it == "markdown"),
            nests_symbols: can.flag("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            reads_parameter_offsets: can
                .flag("/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport"),
            watches_files: can.flag("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}
