//! Messages on a stream: headers, a blank line, and as many bytes of JSON as `Content-Length` says.
//!
//! The `lsp-server` crate gives up at the first malformed message, and allocates whatever a header asks for. This finds
//! the next message and goes on.

use std::io::{self, BufRead, BufReader, Read};

use serde_json::Value;

use super::protocol::{Code, Error};

const LENGTH: &[u8] = b"content-length:";
const LONGEST_LINE: u64 = 1 << 20;
const LONGEST_BODY: u64 = 1 << 29;

pub struct Inbox<R>(BufReader<R>);

impl<R: Read> Inbox<R> {
    pub fn new(input: R) -> Self {
        Inbox(BufReader::with_capacity(64 << 10, input))
    }

    /// Whether the next message has started to arrive.
    pub fn has_more(&self) -> bool {
        !self.0.buffer().trim_ascii().is_empty()
    }

    /// None at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<Result<Value, Error>>> {
        let (mut length, mut has_headers) = (None, false);
        loop {
            let mut line = Vec::new();
            if self.0.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)? == 0 {
                return Ok(None);
            }
            match line.trim_ascii() {
                [] if has_headers => break,
                [] => {}
                header => (length, has_headers) = (length_in(header).or(length), true),
            }
        }
        let Some(length) = length else {
            return Ok(Some(Err(Code::Unreadable.because("the message has no valid Content-Length"))));
        };
        let mut body = Vec::new();
        let is_whole = self.0.by_ref().take(length).read_to_end(&mut body)? as u64 == length;
        Ok(is_whole.then(|| parse(&String::from_utf8_lossy(&body))))
    }
}

/// The remains of a bad message may come before the header, on its line.
fn length_in(line: &[u8]) -> Option<u64> {
    let start = line.windows(LENGTH.len()).rposition(|it| it.eq_ignore_ascii_case(LENGTH))? + LENGTH.len();
    str::from_utf8(&line[start..]).ok()?.trim().parse().ok().filter(|&length| length <= LONGEST_BODY)
}

fn parse(body: &str) -> Result<Value, Error> {
    let parsed = serde_json::from_str(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    parsed.map_err(|error| Code::Unreadable.because(format!("the message is not JSON: {error}")))
}

/// A buffer in JavaScript can hold half an emoji. To drop that change would put every later one in the wrong place.
fn without_lone_surrogates(mut rest: &str) -> String {
    const ESCAPE: usize = r"\uFFFD".len();
    let unit = |text: &str, at| u16::from_str_radix(text.get(at..at + ESCAPE)?.strip_prefix(r"\u")?, 16).ok();
    let mut json = String::new();
    while let Some(start) = rest.find('\\') {
        json += &rest[..start];
        rest = &rest[start..];
        let (length, replacement) = match (unit(rest, 0), unit(rest, ESCAPE)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (2 * ESCAPE, None),
            (Some(0xD800..=0xDFFF), _) => (ESCAPE, Some(r"\uFFFD")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        json += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    json + rest
}

pub fn framed(message: &Value) -> String {
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}
