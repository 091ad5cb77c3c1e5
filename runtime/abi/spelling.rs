//! Constants as a program writes them, for listings and messages.

use super::value::Value;

/// A string in quotes, cut short if it is long.
pub fn string(chars: &[u8]) -> String {
    quoted_briefly(chars, b'"')
}

/// A number, a char or a boolean.
pub fn constant(value: Value) -> String {
    match (value.as_number(), value.as_char()) {
        (Some(number), _) => number.to_string(),
        (_, Some(code)) => quoted_briefly(&[code], b'\''),
        _ if value.is_on_heap() => String::new(),
        _ => (value == Value::TRUE).to_string(),
    }
}

fn quoted_briefly(text: &[u8], mark: u8) -> String {
    Brief::of(|brief| quote(text, mark, |bytes| brief.add(bytes)))
}

/// Collects the start of a text that may be far too long to show.
pub struct Brief {
    bytes: Vec<u8>,
    most_bytes: usize,
}

/// A [`Brief`] can take no more.
pub struct Cut;

impl Brief {
    const BYTES_IN_A_MESSAGE: usize = 60;

    /// As much as a message shows.
    pub fn of(write: impl FnOnce(&mut Brief) -> Result<(), Cut>) -> String {
        let (bytes, is_whole) = Brief::within(Brief::BYTES_IN_A_MESSAGE, write);
        // The cut may have split a character.
        bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned() + if is_whole { "" } else { "..." }
    }

    /// The first bytes that are written, and whether they are all.
    pub fn within(most_bytes: usize, write: impl FnOnce(&mut Brief) -> Result<(), Cut>) -> (Vec<u8>, bool) {
        let mut brief = Brief { bytes: Vec::new(), most_bytes };
        let is_whole = write(&mut brief).is_ok();
        (brief.bytes, is_whole)
    }

    pub fn add(&mut self, bytes: &[u8]) -> Result<(), Cut> {
        let fits = bytes.len().min(self.most_bytes - self.bytes.len());
        self.bytes.extend_from_slice(&bytes[..fits]);
        if fits == bytes.len() { Ok(()) } else { Err(Cut) }
    }
}

/// Writes `text` between two marks, with escapes for all that could not stand there or would steer a terminal.
pub fn quote<Full>(text: &[u8], mark: u8, mut put: impl FnMut(&[u8]) -> Result<(), Full>) -> Result<(), Full> {
    let hex = |byte: u8| {
        [b'\\', b'x', b"0123456789abcdef"[usize::from(byte >> 4)], b"0123456789abcdef"[usize::from(byte & 15)]]
    };
    put(&[mark])?;
    for chunk in text.utf8_chunks() {
        for (index, byte) in chunk.valid().bytes().enumerate() {
            let in_control = chunk.valid()[chunk.valid().floor_char_boundary(index)..].starts_with(char::is_control);
            match byte {
                b'\n' => put(b"\\n"),
                b'\t' => put(b"\\t"),
                b'\r' => put(b"\\r"),
                0 => put(b"\\0"),
                _ if byte == mark || byte == b'\\' => put(&[b'\\', byte]),
                _ if in_control => put(&hex(byte)),
                _ => put(&[byte]),
            }?;
        }
        chunk.invalid().iter().try_for_each(|&byte| put(&hex(byte)))?;
    }
    put(&[mark])
}
