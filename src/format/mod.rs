//! Lays a program out in the one style.
//!
//! ```text
//! text ─┬─ parse ── tree ───┬─ statements, operands ─ layout ─ text ─ verify
//!       └─ lex ─── pieces ──┘
//! ```
//!
//! The tree says how the program groups, but all that is written comes from the source's own tokens, in their order.
//! So only white space changes, and the comma after the last item of a list.

mod encoding;
mod layout;
mod operands;
mod pieces;
mod statements;
mod verify;
mod writer;

use encoding::Encoding;
use pieces::Pieces;
use statements::Place;
use writer::Writer;

use crate::syntax::{self, Diagnostic, Source, Span};

/// The text of a source of one file, laid out. It fails for a syntax error.
pub fn text(source: &Source) -> Result<String, Box<Diagnostic>> {
    let (tree, pieces) = (syntax::parse(source)?, Pieces::of(&source.text));
    let mut writer = Writer::new(&source.text, &tree, &pieces);
    writer.first_comments();
    writer.statements(tree.root, Place::Body);
    let text = writer.finish().render();
    if text == source.text {
        return Ok(text);
    }
    let formatted = Source::new(String::new(), text);
    match verify::is_same_program((source, &tree, &pieces), &formatted) {
        true => Ok(formatted.text),
        false => Err(would_change()),
    }
}

/// The same for a file, which has been decoded from `bytes`. The result is saved as they were.
pub fn file(source: &Source, bytes: &[u8]) -> Result<Vec<u8>, Box<Diagnostic>> {
    let text = text(source)?;
    if text == source.text {
        return Ok(bytes.to_vec());
    }
    let saved = Encoding::of(bytes).encode(&text);
    match Source::decode("", &saved) {
        Ok(read_back) if read_back.text == text => Ok(saved),
        _ => Err(would_change()),
    }
}

fn would_change() -> Box<Diagnostic> {
    Diagnostic::error("cannot format this file without changing what it says", Span::default())
        .hint("it is left as it was; this is a fault in Sunbeam, so please report it")
        .into()
}
