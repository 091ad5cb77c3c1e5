//! Moves the pieces of a source into a layout one by one, and with them the comments between them.

use super::layout::{Break, Layout};
use super::pieces::{Comment, Piece, Pieces};
use crate::stack::descend;
use crate::syntax::Token;
use crate::syntax::tree::Parsed;

/// One level of indentation.
pub const STEP: isize = 2;

pub struct Writer<'a> {
    pub text: &'a str,
    pub tree: &'a Parsed,
    pub layout: Layout<'a>,
    /// Those that have not been written.
    pieces: &'a [Piece],
    comments: &'a [Comment<'a>],
    written_comments: usize,
    depth: usize,
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a str, tree: &'a Parsed, pieces: &'a Pieces<'a>) -> Self {
        let Pieces { list, comments } = pieces;
        Writer { text, tree, layout: Layout::default(), pieces: list, comments, written_comments: 0, depth: 0 }
    }

    pub fn first_comments(&mut self) {
        self.line_between(Break::Always);
    }

    pub fn finish(mut self) -> Layout<'a> {
        self.write_comments(self.waiting_comments().len(), true);
        self.layout
    }

    pub fn next(&self) -> &'a Piece {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> &'a Piece {
        &self.pieces[count.min(self.pieces.len() - 1)]
    }

    pub fn is_at(&self, token: Token) -> bool {
        self.next().token == token
    }

    pub fn has_comments(&self) -> bool {
        !self.waiting_comments().is_empty()
    }

    /// Writes the next piece.
    pub fn piece(&mut self) {
        self.stray_comments();
        self.layout.text(&self.text[self.next().span.range()]);
        self.skip();
    }

    pub fn skip(&mut self) {
        self.pieces = &self.pieces[usize::from(self.pieces.len() > 1)..];
    }

    /// Writes the next piece, and a blank.
    pub fn word(&mut self) {
        self.piece();
        self.layout.space();
    }

    /// Writes the next piece between two blanks.
    pub fn infix(&mut self) {
        self.layout.space();
        self.word();
    }

    pub fn group(&mut self, write: impl FnOnce(&mut Self)) {
        self.stray_comments();
        self.layout.open();
        write(self);
        self.layout.close();
    }

    pub fn indented(&mut self, columns: isize, write: impl FnOnce(&mut Self)) {
        self.layout.indent(columns);
        write(self);
        self.layout.indent(-columns);
    }

    pub fn nested(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        descend(self.depth, || write(self));
        self.depth -= 1;
    }

    /// Breaks the current group if the author ended a line here.
    pub fn keep_line_end(&mut self) {
        if self.next().gap.starts_line {
            self.layout.break_group();
        }
    }

    /// A break where a blank line would mean nothing, such as before the first line of a body.
    pub fn line(&mut self, kind: Break) {
        let comments = self.waiting_comments();
        let follows_comment_line = comments.last().is_some_and(|it| it.gap.starts_line);
        self.write_comments(comments.len(), false);
        let kind = if comments.is_empty() { kind } else { Break::Always };
        self.layout.add_break(kind, follows_comment_line && self.next().gap.has_blank_line);
    }

    /// A break between two things of a kind, where a blank line is kept.
    pub fn line_between(&mut self, kind: Break) {
        let kind = if self.next().comments.is_empty() { kind } else { Break::Always };
        self.write_comments(self.waiting_comments().len(), true);
        self.layout.add_break(kind, self.next().gap.has_blank_line);
    }

    /// The break before an `else` or its like. A comment there stays with the arm above, if it was indented as part of it.
    pub fn line_before_arm(&mut self, kind: Break) {
        let keyword = self.next().gap.indent;
        let above = self.waiting_comments().iter().take_while(|it| !it.gap.starts_line || it.gap.indent > keyword);
        self.indented(STEP, |this| this.write_comments(above.count(), true));
        self.line_between(kind);
    }

    /// The break before a closing bracket or keyword. Comments there are the last lines of what it closes.
    pub fn line_before_closer(&mut self, kind: Break) {
        let kind = if self.has_comments() { Break::Always } else { kind };
        self.indented(STEP, |this| this.write_comments(this.waiting_comments().len(), true));
        self.layout.add_break(kind, false);
    }

    /// A comment ends its line even where the style has no break.
    fn stray_comments(&mut self) {
        if self.has_comments() {
            self.indented(STEP, |this| this.line(Break::Always));
        }
    }

    fn waiting_comments(&self) -> &'a [Comment<'a>] {
        &self.comments[self.written_comments..self.next().comments.end]
    }

    fn write_comments(&mut self, count: usize, mut keeps_blank_line: bool) {
        for Comment { text, gap } in &self.waiting_comments()[..count] {
            if gap.starts_line {
                self.layout.add_break(Break::Always, keeps_blank_line && gap.has_blank_line);
                keeps_blank_line = true;
            }
            self.layout.comment(text);
        }
        self.written_comments += count;
    }
}
