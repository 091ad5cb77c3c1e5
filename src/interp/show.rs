//! Values as text. Nothing here recurses, since arrays may nest millions deep.

use rustc_hash::FxHashSet;

use super::heap::Heap;
use super::stop::Outcome;
use super::value::{ArrayRef, Value};

/// How many bytes of a value an error shows.
const BRIEF_LENGTH: usize = 60;

/// What `print` writes, without the newline.
pub fn printed(heap: &Heap, value: Value) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    show(heap, value, false, |piece| heap.reserve(&mut text, piece.len()).map(|()| text.extend_from_slice(piece)))?;
    Ok(text)
}

/// The value for an error message: with text as a program would write it, and cut short if it is long.
pub fn brief(heap: &Heap, value: Value) -> String {
    let mut text = Vec::new();
    let whole = show(heap, value, true, |piece| {
        let fits = piece.len().min(BRIEF_LENGTH - text.len());
        text.extend_from_slice(&piece[..fits]);
        if fits == piece.len() { Ok(()) } else { Err(()) }
    });
    // The cut may have split a character.
    text.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned() + if whole.is_ok() { "" } else { "..." }
}

/// Gives the text to `put`, piece by piece, until that refuses one.
pub fn show<E>(heap: &Heap, value: Value, quoted: bool, mut put: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    // The arrays whose `]` is still to come, each with the position of its next element.
    let mut open: Vec<(ArrayRef, usize)> = Vec::new();
    let mut is_open = FxHashSet::default();
    let mut next = Some(value);
    loop {
        match next {
            Some(Value::Number(number)) => put(number.to_string().as_bytes())?,
            Some(Value::Boolean(truth)) => put(truth.to_string().as_bytes())?,
            Some(Value::Char(code)) if quoted => quote(&[code], b'\'', &mut put)?,
            Some(Value::Char(code)) => put(&[code])?,
            Some(Value::String(string)) if quoted => quote(&heap[string], b'"', &mut put)?,
            Some(Value::String(string)) => put(&heap[string])?,
            Some(Value::Array(array)) if is_open.contains(&array) => put(b"<loop>")?,
            Some(Value::Array(array)) => {
                is_open.insert(array);
                open.push((array, 0));
                put(b"[")?;
            }
            None => {
                let (array, _) = open.pop().expect("only an open array runs out of elements");
                is_open.remove(&array);
                put(b"]")?;
            }
        }
        let Some((array, position)) = open.last_mut() else { return Ok(()) };
        next = heap[*array].get(*position).copied();
        if next.is_some() && *position > 0 {
            put(b", ")?;
        }
        *position += 1;
    }
}

fn quote<E>(chars: &[u8], mark: u8, put: &mut impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    let escaped = |codes: &[u8]| codes.escape_ascii().to_string();
    put(&[mark])?;
    for chunk in chars.utf8_chunks() {
        for code in chunk.valid().bytes() {
            match code {
                0 => put(b"\\0")?,
                _ if code == mark || code == b'\\' || code.is_ascii_control() => put(escaped(&[code]).as_bytes())?,
                _ => put(&[code])?,
            }
        }
        put(escaped(chunk.invalid()).as_bytes())?;
    }
    put(&[mark])
}
