//! The value of an entry, as a session shows it.

use crate::runtime::abi::fault::Outcome;
use crate::runtime::heap::{Live, View};
use crate::runtime::library::display::{Style, display};
use crate::runtime::library::output::Output;
use crate::runtime::text::Sink;

/// About a screenful.
const MOST_BYTES: usize = 2000;

/// Writes it on a line of its own, with text in quotes, and cut short if it is huge.
pub fn echo(value: Live<'_>, output: &mut Output) -> Outcome<()> {
    let mut start = Start(Vec::new());
    let is_whole = display(value, Style::Quoted, &mut start).is_ok();
    output.start_line()?;
    // A cut may have split a character.
    output.put(start.0.utf8_chunks().next().map_or("", |chunk| chunk.valid()).as_bytes())?;
    let length = match value.view() {
        View::String(chars) if !is_whole => chars.len(),
        View::Array(elements) if !is_whole => elements.len(),
        View::Table(table) if !is_whole => table.count(),
        _ => return output.put(b"\n"),
    };
    output.put(format!("... (cut short: its length is {length}, and `print` shows all of it)\n").as_bytes())
}

struct Start(Vec<u8>);

impl Sink for Start {
    type Full = ();

    fn put(&mut self, bytes: &[u8]) -> Result<(), ()> {
        let fits = bytes.len().min(MOST_BYTES - self.0.len());
        self.0.extend_from_slice(&bytes[..fits]);
        if fits == bytes.len() { Ok(()) } else { Err(()) }
    }
}
