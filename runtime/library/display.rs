//! Values as text.

use std::fmt;

use crate::runtime::abi::fault::{Outcome, Stop};
use crate::runtime::abi::packed::{Item, Items};
use crate::runtime::abi::spelling::{Brief, Cut, quote};
use crate::runtime::heap::{Heap, Key, Live, Step, View, walk};
use crate::runtime::os::interrupt::stop_if_interrupted;
use crate::runtime::text::{Padded, Sink, decimal, measure};

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As `print` writes it.
    Plain,
    /// With text as it is written in a program.
    Quoted,
}

#[inline(always)]
pub fn display<S: Sink>(value: Live<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    match (value.text(), value.value().as_number()) {
        (Some(text), _) if style == Style::Plain => sink.put_text(text),
        (_, Some(number)) => sink.put_number(number),
        _ => display_any(value, style, sink),
    }
}

#[inline(never)]
fn display_any<S: Sink>(value: Live<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    walk(value, |step| match step {
        Step::Plain(value) => display_plain(value, style, sink),
        Step::Open(collection) => sink.put(if collection.value().is_table() { b"{" } else { b"[" }),
        Step::Close(collection) => sink.put(if collection.value().is_table() { b"}" } else { b"]" }),
        Step::Loop => sink.put(b"<loop>"),
        Step::Next => sink.put(b", "),
        Step::Key(key) => display_key(key, style, sink).and_then(|()| sink.put(b": ")),
    })
}

fn display_plain<S: Sink>(value: Live<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    match value.view() {
        View::Number(number) => sink.put_number(number),
        View::Boolean(truth) => sink.put(if truth { b"true" } else { b"false" }),
        View::Char(code) => display_text(&[code], b'\'', style, sink),
        View::String(chars) => display_text(&chars, b'"', style, sink),
        View::Array(_) | View::Table(_) => unreachable!("a walk opens these"),
    }
}

fn display_text<S: Sink>(text: &[u8], mark: u8, style: Style, sink: &mut S) -> Result<(), S::Full> {
    if style == Style::Plain { sink.put(text) } else { quote(text, mark, |bytes| sink.put(bytes)) }
}

fn display_key<S: Sink>(key: Key<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    match key {
        Key::Plain(value) => display_plain(value, style, sink),
        Key::String(chars) => display_text(&chars, b'"', style, sink),
        Key::Array(mut items) => display_packed(&mut items, style, sink),
    }
}

fn display_packed<S: Sink>(items: &mut Items<'_>, style: Style, sink: &mut S) -> Result<(), S::Full> {
    match items.next().expect("an array has all its elements") {
        Item::Number(number) => sink.put_number(number),
        Item::Boolean(truth) => display_plain(Live::boolean(truth), style, sink),
        Item::Char(code) => display_plain(Live::char(code), style, sink),
        Item::String(chars) => display_text(chars, b'"', style, sink),
        Item::Array(length) => {
            sink.put(b"[")?;
            for position in 0..length {
                sink.put(if position == 0 { b"" } else { b", " })?;
                display_packed(items, style, sink)?;
            }
            sink.put(b"]")
        }
    }
}

/// How much text a value is. Shared arrays can make that far larger than the heap, so it is held to the same limit.
pub struct Size<'heap> {
    heap: &'heap Heap,
    pub bytes: usize,
    /// None unless they were asked for.
    pub columns: Option<usize>,
}

impl Size<'_> {
    #[inline(always)]
    pub fn of<'heap>(value: Live<'_>, heap: &'heap Heap, with_columns: bool) -> Outcome<Size<'heap>> {
        let mut size = Size { heap, bytes: 0, columns: with_columns.then_some(0) };
        display(value, Style::Plain, &mut size).map(|()| size)
    }

    #[inline(always)]
    fn add(&mut self, bytes: usize, columns: impl FnOnce() -> usize) {
        self.bytes += bytes;
        self.columns = self.columns.map(|earlier| earlier + columns());
    }
}

impl Sink for Size<'_> {
    type Full = Box<Stop>;

    fn put(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.add(bytes.len(), || measure::columns(bytes));
        self.heap.check_fits(self.bytes).and_then(|()| stop_if_interrupted())
    }

    #[inline(always)]
    fn put_text(&mut self, text: Padded<'_>) -> Outcome<()> {
        self.add(text.len(), || measure::columns(&text));
        Ok(())
    }

    #[inline(always)]
    fn put_number(&mut self, number: i64) -> Outcome<()> {
        self.add(decimal::length(number), || decimal::length(number));
        Ok(())
    }
}

impl Sink for Brief {
    type Full = Cut;

    fn put(&mut self, bytes: &[u8]) -> Result<(), Cut> {
        self.add(bytes)
    }
}

/// The text that `parts` would make when joined, or at least more of it than a message shows.
pub fn start_of_text<'heap>(mut parts: impl Iterator<Item = Live<'heap>>) -> Vec<u8> {
    Brief::within(1 << 10, |brief| parts.try_for_each(|part| display(part, Style::Plain, brief))).0
}

/// Prints a value for a message: quoted, and cut short when long.
pub struct Quoted<'heap>(pub Live<'heap>);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Brief::of(|brief| display_any(self.0, Style::Quoted, brief)))
    }
}
