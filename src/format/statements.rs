//! The style of sequences, bindings, choices and loops.

use super::layout::Break;
use super::writer::{STEP, Writer};
use crate::syntax::Token;
use crate::syntax::tree::{Exp, ExpId, FunId, Head, Pattern, PatternId};

/// Puts the later bindings of a `let` under the first.
const UNDER_LET: isize = "let ".len() as isize;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// The top level, an arm, or the body of a function or a loop. Each statement has a line of its own.
    Body,
    /// In brackets, or as a value. Statements share a line if they fit and the author had them so.
    Inline,
}

impl Writer<'_> {
    /// Writes what the grammar calls an `Exp`, and the `;` that may follow it.
    pub fn statements(&mut self, id: ExpId, place: Place) {
        self.group(|this| {
            let mut next = Some(id);
            while let Some(id) = next {
                next = this.statement(id);
                if this.is_at(Token::Semicolon) {
                    this.piece();
                }
                if next.is_some() {
                    this.keep_line_end();
                    this.line_between(if place == Place::Body { Break::Always } else { Break::Spaced });
                }
            }
        });
    }

    /// Writes the first statement of `id`, and gives the rest.
    fn statement(&mut self, id: ExpId) -> Option<ExpId> {
        match &self.tree.exps[id] {
            _ if self.is_in_parentheses(id) => {}
            Exp::Let(_, rest) if self.is_at(Token::Import) => {
                self.word();
                self.word();
                self.piece();
                return Some(*rest);
            }
            Exp::Let(bindings, rest) => {
                self.nested(|this| this.group(|this| this.bindings(bindings)));
                return Some(*rest);
            }
            Exp::Def(functions, rest) => {
                self.nested(|this| this.group(|this| this.functions(functions)));
                return Some(*rest);
            }
            Exp::Seq(first, rest) => {
                self.operand(*first);
                return Some(*rest);
            }
            _ => {}
        }
        self.operand(id);
        None
    }

    fn bindings(&mut self, bindings: &[(PatternId, ExpId)]) {
        self.word();
        let mut hangs = false;
        self.indented(if bindings.len() > 1 { UNDER_LET } else { 0 }, |this| {
            for &(pattern, value) in bindings {
                hangs = this.binding(pattern, value);
                if this.is_at(Token::Comma) {
                    this.piece();
                    this.line_between(Break::Spaced);
                }
            }
        });
        match hangs && bindings.len() == 1 && !self.has_comments() {
            true => self.layout.space(),
            false => self.line_before_closer(Break::Spaced),
        }
        self.piece();
    }

    /// Gives whether the value hangs.
    fn binding(&mut self, pattern: PatternId, value: ExpId) -> bool {
        self.pattern(pattern);
        self.layout.space();
        self.piece();
        self.value(value, |this| this.statements(value, Place::Inline))
    }

    fn pattern(&mut self, id: PatternId) {
        match &self.tree.patterns[id] {
            Pattern::Name(_) | Pattern::Ignored => self.piece(),
            Pattern::Array(_, elements) => self.nested(|this| this.list(elements, |this, &it| this.pattern(it))),
        }
    }

    fn functions(&mut self, functions: &[FunId]) {
        let [only] = *functions else {
            for &function in functions {
                if self.is_at(Token::AndBeforeDef) {
                    self.line_before_arm(Break::Always);
                    self.word();
                }
                self.group(|this| this.function(function));
            }
            return self.closer();
        };
        self.function(only);
        self.closer();
    }

    fn function(&mut self, id: FunId) {
        let function = &self.tree.functions[id];
        self.word();
        self.piece();
        self.list(&function.parameters, |this, _| this.piece());
        self.body(function.body);
    }

    /// Writes an `if` or a `when`, with all its arms. They break one by one, except in a `when` with no `elif`.
    pub fn choice(&mut self, mut id: ExpId) {
        let is_block = self.is_at(Token::When);
        let has_elif = matches!(self.tree.exps[id], Exp::If { otherwise, .. } if self.is_elif(otherwise));
        let arm = |this: &mut Self, body| match is_block && !has_elif {
            true => this.body(body),
            false => this.group(|this| this.arm(body)),
        };
        while let Exp::If { condition, then, otherwise } = self.tree.exps[id] {
            self.word();
            self.in_head(condition, |this| this.statements(condition, Place::Inline));
            arm(self, then);
            if self.is_at(Token::End) {
                break;
            }
            self.keep_line_end();
            self.line_before_arm(Break::Spaced);
            id = otherwise;
            if self.is_at(Token::Else) {
                self.piece();
                // `else: if` carries the chain on, as `elif` does.
                let after_colon = self.ahead(1);
                if is_block || after_colon.token != Token::If || !after_colon.comments.is_empty() {
                    arm(self, otherwise);
                    break;
                }
                self.word();
            }
        }
        if is_block {
            self.closer();
        }
    }

    fn is_elif(&self, id: ExpId) -> bool {
        matches!(self.tree.exps[id], Exp::If { .. }) && self.text[self.tree.spans[id].range()].starts_with("elif")
    }

    fn arm(&mut self, body: ExpId) {
        // On one line, it would be hard to see whose `else` is whose.
        if self.ahead(1).token == Token::If {
            self.layout.break_group();
        }
        self.body(body);
    }

    pub fn repetition(&mut self, head: Head, body: ExpId) {
        self.word();
        match head {
            Head::While(condition) => self.in_head(condition, |this| this.statements(condition, Place::Inline)),
            Head::WhileLet(pattern, value) => {
                self.word();
                self.indented(STEP, |this| _ = this.binding(pattern, value));
            }
            Head::Count(..) | Head::Each { .. } => {
                for pattern in head.patterns() {
                    self.pattern(pattern);
                    if self.is_at(Token::Comma) { self.word() } else { self.infix() }
                }
                for &operand in head.operands() {
                    self.in_head(operand, |this| this.operand(operand));
                    match self.next().token {
                        Token::Dots => self.piece(),
                        Token::By => self.infix(),
                        _ => break,
                    }
                }
            }
        }
        self.body(body);
        self.closer();
    }

    /// The later lines of a head go deeper than the body below it.
    fn in_head(&mut self, id: ExpId, write: impl FnOnce(&mut Self)) {
        self.indented(if self.hangs(id) { 0 } else { STEP }, write);
    }

    /// Writes a colon and what follows it. That stays on the colon's line if the author had it there and it fits.
    fn body(&mut self, id: ExpId) {
        self.piece();
        self.keep_line_end();
        self.indented(STEP, |this| {
            this.line(if this.next().token.opens_block() { Break::Always } else { Break::Spaced });
            this.statements(id, Place::Body);
        });
    }

    /// Writes an `in` or an `end`.
    fn closer(&mut self) {
        self.line_before_closer(Break::Spaced);
        self.piece();
    }
}
