//! How long the language server takes to answer a change.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use crate::Outcome;

/// After the first letter a name is unbound, then the syntax is wrong, and at the end all is well again.
const TYPED: &str = "print(1);";
const ROUNDS: usize = 5;
const URI: &str = "untitled:long.snek";

/// Types a statement before a `def` in the middle of `program`, and times each key up to its diagnostics. Gives the best
/// time of the slowest key, in milliseconds.
pub fn slowest_key(mut server: Command, program: &str) -> Outcome<f64> {
    let mut lines = program.lines().enumerate().skip(program.lines().count() / 2);
    let (line, _) = lines.find(|(_, text)| text.starts_with("def ")).ok_or("the program has no place to type at")?;
    let mut server = server.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
    let mut output = BufReader::new(output);
    let mut exchange = |message: Value| -> Outcome<Value> {
        let body = message.to_string();
        input.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") && output.read_line(&mut header)? > 0 {}
        let length = header.trim_start_matches("Content-Length:").trim().parse()?;
        Ok(serde_json::from_reader(output.by_ref().take(length))?)
    };

    exchange(json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}))?;
    let mut best = [f64::INFINITY; TYPED.len()];
    for _ in 0..ROUNDS {
        exchange(notification("didOpen", json!({"textDocument": {"uri": URI, "text": program}})))?;
        for (column, key) in TYPED.char_indices() {
            let place = json!({"line": line, "character": column});
            let change = json!({"range": {"start": place, "end": place}, "text": key});
            let start = Instant::now();
            let answer =
                exchange(notification("didChange", json!({"textDocument": {"uri": URI}, "contentChanges": [change]})))?;
            best[column] = best[column].min(start.elapsed().as_secs_f64() * 1e3);
            if (answer["params"]["diagnostics"][0]["severity"] == 1) == (column + 1 == TYPED.len()) {
                return Err(format!("after `{}`, the server said {answer}", &TYPED[..=column]).into());
            }
        }
    }
    drop(input);
    server.wait()?;
    Ok(best.into_iter().fold(0.0, f64::max))
}

fn notification(method: &str, params: Value) -> Value {
    json!({"jsonrpc": "2.0", "method": format!("textDocument/{method}"), "params": params})
}
