//! Values as text. Nothing here recurses, since arrays and tables may nest millions deep.

use rustc_hash::FxHashSet;

use super::heap::Heap;
use super::key::{Key, Part};
use super::stop::Outcome;
use super::value::{Collection, Value};

/// How many bytes of a value an error shows.
const BRIEF_LENGTH: usize = 60;

/// What `print` writes, without the newline.
pub fn printed(heap: &Heap, value: Value) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    show(heap, value, false, |piece| heap.append(&mut text, piece))?;
    Ok(text)
}

/// The value for an error message: with text as a program would write it, and cut short if it is long.
pub fn brief(heap: &Heap, value: Value) -> String {
    cut_short(|put| show(heap, value, true, put))
}

pub fn brief_key(heap: &Heap, key: &Key) -> String {
    cut_short(|put| Printer::new(heap, true, put).key(key))
}

fn cut_short(write: impl FnOnce(Put<'_, ()>) -> Result<(), ()>) -> String {
    let mut text = Vec::new();
    let whole = write(&mut |piece| {
        let fits = piece.len().min(BRIEF_LENGTH - text.len());
        text.extend_from_slice(&piece[..fits]);
        if fits == piece.len() { Ok(()) } else { Err(()) }
    });
    // The cut may have split a character.
    text.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned() + if whole.is_ok() { "" } else { "..." }
}

/// Gives the text to `put`, piece by piece, until that refuses one.
pub fn show<E>(heap: &Heap, value: Value, quoted: bool, mut put: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
    let mut printer = Printer::new(heap, quoted, &mut put);
    printer.start(value)?;
    while let Some((collection, next)) = printer.open.pop() {
        printer.go_on(collection, next)?;
    }
    Ok(())
}

type Put<'a, E> = &'a mut dyn FnMut(&[u8]) -> Result<(), E>;

struct Printer<'a, E> {
    heap: &'a Heap,
    quoted: bool,
    put: Put<'a, E>,
    /// Those whose closing bracket is still to come, each with the position or the rank to go on from.
    open: Vec<(Collection, usize)>,
    is_open: FxHashSet<Collection>,
}

impl<'a, E> Printer<'a, E> {
    fn new(heap: &'a Heap, quoted: bool, put: Put<'a, E>) -> Self {
        Printer { heap, quoted, put, open: Vec::new(), is_open: FxHashSet::default() }
    }

    /// Writes all of a plain value, or the opening bracket of another.
    fn start(&mut self, value: Value) -> Result<(), E> {
        match value {
            Value::Number(number) => (self.put)(number.to_string().as_bytes()),
            Value::Boolean(truth) => (self.put)(truth.to_string().as_bytes()),
            Value::Char(code) => self.text(&[code], b'\''),
            Value::String(string) => self.text(self.heap.chars(string), b'"'),
            Value::Array(array) => self.enter(Collection::Array(array), b"["),
            Value::Table(table) => self.enter(Collection::Table(table), b"{"),
        }
    }

    fn enter(&mut self, collection: Collection, bracket: &[u8]) -> Result<(), E> {
        if !self.is_open.insert(collection) {
            return (self.put)(b"<loop>");
        }
        self.open.push((collection, 0));
        (self.put)(bracket)
    }

    fn go_on(&mut self, collection: Collection, next: usize) -> Result<(), E> {
        let heap = self.heap;
        let (entry, bracket) = match collection {
            Collection::Array(array) => (heap[array].get(next).map(|&element| (next, None, element)), b"]"),
            Collection::Table(table) => {
                (heap[table].first_from(next).map(|(rank, key, value)| (rank, Some(key), value)), b"}")
            }
        };
        let Some((position, key, value)) = entry else {
            self.is_open.remove(&collection);
            return (self.put)(bracket);
        };
        if next > 0 {
            (self.put)(b", ")?;
        }
        if let Some(key) = key {
            self.key(key)?;
            (self.put)(b": ")?;
        }
        self.open.push((collection, position + 1));
        self.start(value)
    }

    fn key(&mut self, key: &Key) -> Result<(), E> {
        let mut is_first = true;
        for part in key.parts() {
            if !is_first && !matches!(part, Part::Close) {
                (self.put)(b", ")?;
            }
            is_first = matches!(part, Part::Open);
            match part {
                Part::Plain(value) => self.start(value),
                Part::String(chars) => self.text(chars, b'"'),
                Part::Open => (self.put)(b"["),
                Part::Close => (self.put)(b"]"),
            }?;
        }
        Ok(())
    }

    fn text(&mut self, chars: &[u8], mark: u8) -> Result<(), E> {
        if !self.quoted {
            return (self.put)(chars);
        }
        (self.put)(&[mark])?;
        for chunk in chars.utf8_chunks() {
            for character in chunk.valid().chars().map(String::from) {
                if character == "\0" {
                    (self.put)(b"\\0")?;
                } else if character.starts_with(char::is_control) || character.starts_with(['\\', mark.into()]) {
                    self.escaped(character.as_bytes())?;
                } else {
                    (self.put)(character.as_bytes())?;
                }
            }
            self.escaped(chunk.invalid())?;
        }
        (self.put)(&[mark])
    }

    fn escaped(&mut self, codes: &[u8]) -> Result<(), E> {
        codes.escape_ascii().try_for_each(|code| (self.put)(&[code]))
    }
}
