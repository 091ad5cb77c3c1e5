//! What the grammar's actions call to grow the tree.

use smallvec::smallvec;

use super::tree::{Exp, ExpId, Operands, Parsed, Prim};
use super::{Diagnostic, Span, literal};
use crate::ids::Table;

/// An expression as the parser makes it.
pub type Node = Exp<Span, Span>;

pub struct Builder<'a> {
    text: &'a str,
    pub tree: Parsed,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str) -> Self {
        let tree = Parsed {
            root: ExpId(0),
            exps: Table::default(),
            spans: Table::default(),
            variables: Table::default(),
            patterns: Table::default(),
            functions: Table::default(),
            strings: Table::default(),
            prints_value: true,
            session: None,
        };
        Builder { text, tree }
    }

    pub fn finish(self, root: ExpId) -> Parsed {
        Parsed { root, ..self.tree }
    }

    /// Adds a node. Its parts were added before it, so they have smaller ids.
    pub fn add(&mut self, start: u32, node: Node, end: u32) -> ExpId {
        self.tree.spans.push(Span { start, end });
        self.tree.exps.push(node)
    }

    pub fn prim(&mut self, start: u32, prim: Prim, operands: &[ExpId], end: u32) -> ExpId {
        self.add(start, Exp::Prim(prim, Operands::from_slice(operands)), end)
    }

    /// `-e` is `0 - e`, and `+e` is `0 + e`. The zero has the place of the sign.
    pub fn signed(&mut self, start: u32, sign: Prim, operand: ExpId, end: u32) -> ExpId {
        let zero = self.add(start, Exp::Num(0), start + 1);
        self.prim(start, sign, &[zero, operand], end)
    }

    pub fn number(&mut self, span: Span) -> ExpId {
        self.add(span.start, Exp::Num(literal::number(&self.text[span.range()])), span.end)
    }

    pub fn char(&mut self, span: Span) -> Result<ExpId, Box<Diagnostic>> {
        Ok(self.add(span.start, Exp::Char(literal::char(self.text, span)?), span.end))
    }

    pub fn string(&mut self, span: Span) -> Result<ExpId, Box<Diagnostic>> {
        let string = self.tree.strings.push(literal::string(self.text, span)?);
        Ok(self.add(span.start, Exp::Prim(Prim::MakeString(string), smallvec![]), span.end))
    }
}
