//! What the grammar's actions call to grow the tree.

use smallvec::smallvec;

use super::precedence::Waiting;
use super::scanner::Scanner;
use super::tree::{Exp, ExpId, Operands, Parsed, Pattern, PatternId, Prim};
use super::{Diagnostic, Input, Span, literal};
use crate::runtime::abi::library::Builtin;

/// An expression as the parser makes it.
pub type Node = Exp<Span, Span>;

pub struct Import {
    pub path: Vec<u8>,
    /// The string that gives the path.
    pub span: Span,
    /// The node that stands for it in the tree: a `Let` with no bindings.
    pub exp: ExpId,
}

pub struct Builder<'a> {
    input: Input<'a>,
    pub tree: &'a mut Parsed,
    pub operators: Waiting,
    /// The last first, since each waits for all that follows it.
    imports: Vec<Import>,
    end_of_imports: u32,
}

impl<'a> Builder<'a> {
    pub fn new(input: Input<'a>, tree: &'a mut Parsed) -> Self {
        Builder { input, tree, operators: Waiting::default(), imports: Vec::new(), end_of_imports: input.start }
    }

    pub fn into_imports(mut self) -> Vec<Import> {
        self.imports.reverse();
        self.imports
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

    pub fn variable(&mut self, name: Span) -> ExpId {
        self.add(name.start, Exp::Var(name), name.end)
    }

    /// `x += e` is `x := x + e`, where `old` is the second `x`.
    pub fn compound(&mut self, old: ExpId, operation: Prim, operand: ExpId, end: u32) -> ExpId {
        let name = self.tree.spans[old];
        let new = self.prim(name.start, operation, &[old, operand], end);
        self.add(name.start, Exp::Assign(name, new), end)
    }

    pub fn name_pattern(&mut self, name: Span) -> PatternId {
        let variable = self.tree.variables.push(name);
        self.tree.patterns.push(Pattern::Name(variable))
    }

    pub fn name_or_blank(&mut self, name: Span) -> PatternId {
        match &self.input.text[name.range()] {
            "_" => self.tree.patterns.push(Pattern::Ignored),
            _ => self.name_pattern(name),
        }
    }

    pub fn number(&mut self, span: Span) -> ExpId {
        self.add(span.start, Exp::Num(literal::number(&self.input.text[span.range()])), span.end)
    }

    pub fn char(&mut self, span: Span) -> Result<ExpId, Box<Diagnostic>> {
        Ok(self.add(span.start, Exp::Char(literal::char(self.input.text, span)?), span.end))
    }

    pub fn string(&mut self, span: Span) -> Result<ExpId, Box<Diagnostic>> {
        Ok(self.bytes(span, literal::string(self.input.text, span)?))
    }

    pub fn format_text(&mut self, span: Span) -> Result<ExpId, Box<Diagnostic>> {
        Ok(self.bytes(span, literal::format_text(self.input.text, span)?))
    }

    pub fn hole(&mut self, start: u32, value: ExpId, end: u32) -> ExpId {
        self.prim(start, Prim::Library(Builtin::ToString), &[value], end)
    }

    fn bytes(&mut self, span: Span, bytes: Vec<u8>) -> ExpId {
        let string = self.tree.strings.push(bytes);
        self.add(span.start, Exp::Prim(Prim::MakeString(string), smallvec![]), span.end)
    }

    /// The grammar takes an import anywhere, since one may open any entry of the REPL. This refuses the other places.
    pub fn place_import(&mut self, start: u32, end: u32) -> Result<(), Box<Diagnostic>> {
        let Input { text, entries, .. } = self.input;
        let entry = entries[entries.partition_point(|&entry| entry <= start) - 1];
        let from = std::mem::replace(&mut self.end_of_imports, end).max(entry);
        match Scanner::new(&text[..start as usize], from).next() {
            None => Ok(()),
            Some(first) => {
                Err(Diagnostic::syntax_error("an import must come before all other code", Span { start, end })
                    .related(first.span, "move it above this")
                    .into())
            }
        }
    }

    pub fn import(&mut self, start: u32, path: Span, rest: ExpId, end: u32) -> Result<ExpId, Box<Diagnostic>> {
        let exp = self.add(start, Exp::Let(Vec::new(), rest), end);
        self.imports.push(Import { path: literal::string(self.input.text, path)?, span: path, exp });
        Ok(exp)
    }
}
