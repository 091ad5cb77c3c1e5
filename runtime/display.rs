//! Values as text, in linear time and without recursion.

use std::fmt;

use super::decimal::decimal;
use super::value::{Value, View};

/// Somewhere that text goes, until it can take no more.
pub trait Sink {
    type Full;

    fn put(&mut self, bytes: &[u8]) -> Result<(), Self::Full>;
}

/// Collects at most `limit` bytes.
pub struct Bounded {
    pub bytes: Vec<u8>,
    pub limit: usize,
}

impl Sink for Bounded {
    type Full = ();

    fn put(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let fits = bytes.len().min(self.limit - self.bytes.len());
        self.bytes.extend_from_slice(&bytes[..fits]);
        if fits == bytes.len() { Ok(()) } else { Err(()) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As `print` writes it.
    Plain,
    /// With text as it is written in a program.
    Quoted,
}

/// Set in the length of each array that is being written, so that a cycle shows at once.
const OPEN: u64 = 1 << 63;

pub fn display<S: Sink>(view: View<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    match view {
        View::Number(number) => sink.put(decimal(number, &mut [0; 24])),
        View::Boolean(truth) => sink.put(if truth { b"true" } else { b"false" }),
        View::Char(code) if style == Style::Quoted => quote(&[code], b'\'', sink),
        View::Char(code) => sink.put(&[code]),
        View::String(chars) if style == Style::Quoted => quote(chars, b'"', sink),
        View::String(chars) => sink.put(chars),
        View::Array(elements) => {
            let array = Value::array_at(elements.as_ptr().wrapping_sub(1) as *mut u64);
            OpenArrays(Vec::new()).display(array, style, sink)
        }
    }
}

/// The arrays that are being written, outermost first, each with the position of its next element.
struct OpenArrays(Vec<(Value, usize)>);

impl OpenArrays {
    fn display<S: Sink>(&mut self, outermost: Value, style: Style, sink: &mut S) -> Result<(), S::Full> {
        self.open(outermost, sink)?;
        while let Some((array, position)) = self.0.last_mut() {
            // SAFETY: an open array is live, since the caller's view keeps the heap still.
            if *position == unsafe { array.length() } & !OPEN as usize {
                self.close();
                sink.put(b"]")?;
                continue;
            }
            if *position > 0 {
                sink.put(b", ")?;
            }
            // SAFETY: the position is below the length.
            let element: Value = unsafe { *array.content::<Value>().add(*position) };
            *position += 1;
            if element.is_array() {
                self.open(element, sink)?;
            } else {
                // SAFETY: an element of a live array is live.
                display(unsafe { element.view() }, style, sink)?;
            }
        }
        Ok(())
    }

    fn open<S: Sink>(&mut self, array: Value, sink: &mut S) -> Result<(), S::Full> {
        // SAFETY: the array is live and writable, and no view covers its length.
        let length = unsafe { &mut *array.length_word() };
        if *length & OPEN != 0 {
            return sink.put(b"<loop>");
        }
        *length |= OPEN;
        self.0.push((array, 0));
        sink.put(b"[")
    }

    fn close(&mut self) {
        if let Some((array, _)) = self.0.pop() {
            // SAFETY: as in `open`.
            unsafe { *array.length_word() &= !OPEN };
        }
    }
}

impl Drop for OpenArrays {
    fn drop(&mut self) {
        while !self.0.is_empty() {
            self.close();
        }
    }
}

fn quote<S: Sink>(text: &[u8], mark: u8, sink: &mut S) -> Result<(), S::Full> {
    let hex = |byte: u8| {
        [b'\\', b'x', b"0123456789abcdef"[usize::from(byte >> 4)], b"0123456789abcdef"[usize::from(byte & 15)]]
    };
    sink.put(&[mark])?;
    for chunk in text.utf8_chunks() {
        for (index, byte) in chunk.valid().bytes().enumerate() {
            let in_control = chunk.valid()[chunk.valid().floor_char_boundary(index)..].starts_with(char::is_control);
            match byte {
                b'\n' => sink.put(b"\\n"),
                b'\t' => sink.put(b"\\t"),
                b'\r' => sink.put(b"\\r"),
                0 => sink.put(b"\\0"),
                _ if byte == mark || byte == b'\\' => sink.put(&[b'\\', byte]),
                _ if in_control => sink.put(&hex(byte)),
                _ => sink.put(&[byte]),
            }?;
        }
        chunk.invalid().iter().try_for_each(|&byte| sink.put(&hex(byte)))?;
    }
    sink.put(&[mark])
}

/// Prints a value for a message: quoted, and cut short when long.
pub struct Quoted<'heap>(pub View<'heap>);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut sink = Bounded { bytes: Vec::new(), limit: 60 };
        let whole = display(self.0, Style::Quoted, &mut sink).is_ok();
        // The cut may have split a character.
        let text = sink.bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        write!(out, "{text}{}", if whole { "" } else { "..." })
    }
}
