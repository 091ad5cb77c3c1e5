//! The value of an entry, as a session shows it.

use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::spelling::Brief;
use crate::runtime::heap::{Live, View};
use crate::runtime::library::display::{Style, display};
use crate::runtime::library::output::Output;
use crate::runtime::text::Sink;

/// About a screenful.
const MOST_BYTES: usize = 2000;

/// Writes it on a line of its own, with text in quotes, and cut short if it is huge.
pub fn echo(value: Live<'_>, output: &mut Output) -> Outcome<()> {
    let (start, is_whole) = Brief::within(MOST_BYTES, |brief| display(value, Style::Quoted, brief));
    output.start_line()?;
    // A cut may have split a character.
    output.put(start.utf8_chunks().next().map_or("", |chunk| chunk.valid()).as_bytes())?;
    let length = match value.view() {
        View::String(chars) if !is_whole => chars.len(),
        View::Array(elements) if !is_whole => elements.len(),
        View::Table(table) if !is_whole => table.count(),
        _ => return output.put(b"\n"),
    };
    output.put(format!("... (cut short: its length is {length}, and `print` shows all of it)\n").as_bytes())
}
