//! What one run of the lexer or the parser reads.

use super::Span;

/// One file of a source, or one entry of the REPL, or all its entries.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// The source up to the end of what is to be read, so that offsets in it are those of spans.
    pub text: &'a str,
    pub start: u32,
    /// Where each entry starts; a file is one entry. Imports may open each, and what it binds counts in the later ones.
    pub entries: &'a [u32],
}

impl<'a> Input<'a> {
    /// A text that is one file.
    pub fn whole(text: &'a str) -> Self {
        Input { text, start: 0, entries: &[0] }
    }

    pub fn slice(self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}

impl<'a> From<&'a str> for Input<'a> {
    fn from(text: &'a str) -> Self {
        Input::whole(text)
    }
}
