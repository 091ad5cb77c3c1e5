//! The style of operators, brackets and lists.

use super::layout::Break;
use super::statements::Place;
use super::writer::{STEP, Writer};
use crate::syntax::Token;
use crate::syntax::tree::{Exp, ExpId, Prim};

/// Operators of one level form a chain, which breaks as a whole.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Either,
    Both,
    /// `&&` and `||` group to the right, which a chain of both would hide.
    Logic(Prim),
    Compare,
    Bits(Prim),
    Shift,
    Sum,
    Product,
}

impl Writer<'_> {
    /// Writes one expression, with the parentheses around it.
    pub fn operand(&mut self, id: ExpId) {
        self.nested(|this| match this.is_in_parentheses(id) {
            true => this.brackets(|this| this.statements(id, Place::Inline)),
            false => this.bare_operand(id),
        });
    }

    /// The tree has no parentheses, but nothing else can come before the start of what is written next.
    pub fn is_in_parentheses(&self, id: ExpId) -> bool {
        self.next().span.start < self.tree.spans[id].start
    }

    fn bare_operand(&mut self, id: ExpId) {
        if let Some((level, _)) = self.operation(id) {
            return self.group(|this| this.chain(id, level));
        }
        match &self.tree.exps[id] {
            Exp::Num(_) if self.is_at(Token::Minus) => {
                self.piece();
                self.piece();
            }
            Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) | Exp::Var(_) | Exp::Break | Exp::Continue => self.piece(),
            Exp::Call(_, arguments) => {
                self.piece();
                self.list(arguments, |this, &it| this.statements(it, Place::Inline));
            }
            Exp::Prim(prim, operands) => self.primitive(*prim, operands),
            &Exp::Assign(_, value) => {
                self.piece();
                // The parser has made `x += e` into `x := x + e`.
                match &self.tree.exps[value] {
                    Exp::Prim(_, operands) if !self.is_at(Token::Assign) => self.assigned(operands[1]),
                    _ => self.assigned(value),
                }
            }
            &Exp::Update(_, [container, index, operand]) => {
                self.element(container, &[index]);
                self.assigned(operand);
            }
            &Exp::Return(value) if self.tree.spans[value] == self.tree.spans[id] => self.piece(),
            &Exp::Return(value) => {
                self.word();
                self.operand(value);
            }
            Exp::If { .. } => self.group(|this| this.choice(id)),
            &Exp::Loop(head, body) => self.group(|this| this.repetition(head, body)),
            Exp::Let(..) | Exp::Def(..) | Exp::Seq(..) | Exp::Lazy(..) => unreachable!("it is a statement or a chain"),
        }
    }

    fn primitive(&mut self, prim: Prim, operands: &[ExpId]) {
        match (prim, operands) {
            (Prim::MakeString(_) | Prim::Format, _) => self.piece(),
            (Prim::MakeArray, _) => {
                let fills = operands.iter().all(|&it| self.is_literal(it));
                self.items(operands, fills, |this, &it| this.statements(it, Place::Inline));
            }
            (Prim::MakeTable, _) => self.list(operands.as_chunks().0, |this, &[key, value]| {
                this.statements(key, Place::Inline);
                this.piece();
                this.value(value, |this| this.statements(value, Place::Inline));
            }),
            (Prim::HeapGet | Prim::Range, [container, indices @ ..]) => self.element(*container, indices),
            (Prim::HeapSet, &[container, index, value]) => {
                self.element(container, &[index]);
                self.assigned(value);
            }
            (_, [.., operand]) => {
                self.piece();
                self.operand(*operand);
            }
            (_, []) => unreachable!("an operator has an operand"),
        }
    }

    /// The level and the operands of a binary operator.
    fn operation(&self, id: ExpId) -> Option<(Level, [ExpId; 2])> {
        use Prim::*;
        let (prim, operands) = match &self.tree.exps[id] {
            &Exp::Lazy(prim, operands) => {
                return Some((if prim == Or { Level::Either } else { Level::Both }, operands));
            }
            Exp::Prim(prim, operands) => (*prim, <[ExpId; 2]>::try_from(&operands[..]).ok()?),
            _ => return None,
        };
        let level = match prim {
            And | Or => Level::Logic(prim),
            Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => Level::Compare,
            BitOr | BitXor | BitAnd => Level::Bits(prim),
            ShiftLeft | ShiftRight => Level::Shift,
            // The parser has made `-e` into `0 - e`, with the zero at the sign.
            Plus | Minus if matches!(&self.text[self.tree.spans[operands[0]].range()], "+" | "-") => return None,
            Plus | Minus => Level::Sum,
            Times | Divide | Remainder => Level::Product,
            _ => return None,
        };
        Some((level, operands))
    }

    /// When a chain is broken, each later line starts with its operator.
    fn chain(&mut self, id: ExpId, level: Level) {
        let (mut operands, mut pending) = (Vec::new(), vec![(id, true)]);
        while let Some((id, is_bare)) = pending.pop() {
            match self.operation(id) {
                Some((found, [left, right])) if is_bare && found == level => {
                    let [whole, first, second] = [id, left, right].map(|it| self.tree.spans[it]);
                    pending.extend([(right, second.end == whole.end), (left, first.start == whole.start)]);
                }
                _ => operands.push(id),
            }
        }
        // A tighter chain at the start goes deeper than the operators that follow it.
        let starts_with_chain = self.operation(operands[0]).is_some() && !self.is_in_parentheses(operands[0]);
        self.indented(if starts_with_chain { STEP } else { 0 }, |this| this.operand(operands[0]));
        self.indented(STEP, |this| {
            for &operand in &operands[1..] {
                this.line(Break::Spaced);
                this.word();
                this.operand(operand);
            }
        });
    }

    fn element(&mut self, container: ExpId, indices: &[ExpId]) {
        let write_indices = |this: &mut Self| {
            for &index in indices {
                this.statements(index, Place::Inline);
                if this.is_at(Token::Dots) {
                    this.piece();
                }
            }
        };
        self.operand(container);
        if !indices.iter().all(|&it| self.is_literal(it) || matches!(self.tree.exps[it], Exp::Var(_))) {
            return self.brackets(write_indices);
        }
        self.piece();
        write_indices(self);
        self.piece();
    }

    fn is_literal(&self, id: ExpId) -> bool {
        matches!(self.tree.exps[id], Exp::Num(_) | Exp::Bool(_) | Exp::Char(_) | Exp::Prim(Prim::MakeString(_), _))
    }

    /// Writes `:=` or its like, and the right side.
    fn assigned(&mut self, value: ExpId) {
        self.layout.space();
        self.piece();
        self.value(value, |this| this.operand(value));
    }

    /// Writes what follows a `=`, a `:=` or a key. Unless it hangs, it moves to the next line before it breaks within.
    pub fn value(&mut self, id: ExpId, write: impl FnOnce(&mut Self)) -> bool {
        let hangs = self.hangs(id) && !self.has_comments();
        if hangs {
            self.layout.space();
            write(self);
        } else {
            // Comments that wait here belong to the break, and so inside the group.
            self.layout.open();
            self.indented(STEP, |this| {
                this.line(Break::Spaced);
                write(this);
            });
            self.layout.close();
        }
        hangs
    }

    /// Whether what is written next can start on the line that it is on, and break inside its own brackets or quotes.
    pub fn hangs(&self, id: ExpId) -> bool {
        match &self.tree.exps[id] {
            _ if self.is_in_parentheses(id) => true,
            Exp::Prim(Prim::MakeArray | Prim::MakeTable, _) => true,
            Exp::Call(_, arguments) => !arguments.is_empty(),
            Exp::Prim(Prim::MakeString(_) | Prim::Format, _) => self.text[self.tree.spans[id].range()].contains('\n'),
            _ => false,
        }
    }

    fn brackets(&mut self, write: impl FnOnce(&mut Self)) {
        self.group(|this| {
            this.piece();
            this.indented(STEP, |this| {
                this.line(Break::Tight);
                write(this);
            });
            this.line_before_closer(Break::Tight);
            this.piece();
        });
    }

    /// Writes brackets with commas in them: all on one line, or each item on its own with a comma after the last too.
    pub fn list<T>(&mut self, items: &[T], write: impl FnMut(&mut Self, &T)) {
        self.items(items, false, write);
    }

    /// A list that `fills` keeps the rows that the author gave it, as long as they fit.
    fn items<T>(&mut self, items: &[T], fills: bool, mut write: impl FnMut(&mut Self, &T)) {
        let Some((last, others)) = items.split_last() else {
            self.piece();
            if self.has_comments() {
                self.line_before_closer(Break::Always);
            }
            return self.piece();
        };
        self.brackets(|this| {
            for item in others {
                write(this, item);
                this.piece();
                this.line_between(match (fills, this.next().gap.starts_line) {
                    (false, _) => Break::Spaced,
                    (true, false) => Break::Filling,
                    (true, true) => Break::EndOfRow,
                });
            }
            write(this, last);
            if this.is_at(Token::Comma) {
                this.skip();
                this.keep_line_end();
            }
            this.layout.last_comma();
        });
    }
}
