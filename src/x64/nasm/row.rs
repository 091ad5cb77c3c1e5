//! One line of the assembly text.

use std::borrow::Cow;
use std::iter::repeat_n;

use super::Holdings;
use crate::syntax::printable;

const INDENT: &str = "    ";
const COMMENT_COLUMN: usize = 40;

pub struct Row<'a> {
    pub kind: RowKind,
    pub code: &'a str,
    /// Without its `;`. It has no control character, and does not end in a backslash.
    pub comment: Cow<'a, str>,
    /// What the row shows, if it is inside a function.
    pub line: Option<LineId>,
    /// Where the line of the source starts that a quotation or an instruction belongs to.
    pub source_line: Option<u32>,
    /// For an instruction, the variables in the registers when it starts.
    pub holdings: Option<&'a Holdings>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RowKind {
    /// A directive, a definition, a heading or an empty line.
    Other,
    /// A comment that quotes the source.
    Source,
    /// A comment that says what the next instructions are a part of.
    Landmark,
    Label,
    Instruction,
    Data,
}

/// A position in [`crate::x64::assembly::Assembly::functions`], and one in that function's lines or just past them.
#[derive(Clone, Copy, PartialEq)]
pub struct LineId {
    pub function: usize,
    pub index: usize,
}

impl<'a> Row<'a> {
    /// `comment` may be any text.
    pub(super) fn new(kind: RowKind, code: &'a str, comment: &'a str) -> Row<'a> {
        let mut comment = Cow::Borrowed(comment.trim_end());
        if comment.contains(char::is_control) {
            comment = comment.chars().map(printable).collect();
        }
        // For nasm, a final backslash would join the next line to the comment.
        if comment.ends_with('\\') {
            comment += " ;";
        }
        Row { kind, code, comment, line: None, source_line: None, holdings: None }
    }

    pub fn write_to(&self, text: &mut String) {
        self.write_with(text, String::push_str, String::push_str);
    }

    /// Lays the row out, and leaves it to `code` and `comment` to write those parts.
    pub fn write_with(&self, text: &mut String, code: impl Fn(&mut String, &str), comment: impl Fn(&mut String, &str)) {
        let indent = if matches!(self.kind, RowKind::Source | RowKind::Landmark | RowKind::Instruction | RowKind::Data)
        {
            INDENT
        } else {
            ""
        };
        text.push_str(indent);
        code(text, self.code);
        if !self.comment.is_empty() {
            if !self.code.is_empty() {
                text.extend(repeat_n(' ', COMMENT_COLUMN.saturating_sub(indent.len() + self.code.len()).max(1)));
            }
            comment(text, &["; ", &self.comment].concat());
        }
        text.push('\n');
    }
}
