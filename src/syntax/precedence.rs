//! Groups a run of binary operators, by a stack of those that wait for their right sides.

use super::Span;
use super::tree::{Exp, ExpId, Operands, Parsed, Prim};

/// From the loosest to the tightest. All group to the left but `&&` and `||`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Either,
    Both,
    Logic,
    Compare,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
}

#[derive(Clone, Copy)]
pub struct Operand {
    exp: ExpId,
    /// With any parentheses around it.
    span: Span,
}

impl Operand {
    pub fn new(start: u32, exp: ExpId, end: u32) -> Operand {
        Operand { exp, span: Span { start, end } }
    }
}

/// Where a run starts on the stack. Below it are the runs that it is inside.
#[derive(Clone, Copy)]
pub struct Base(usize);

#[derive(Default)]
pub struct Waiting(Vec<(Operand, Level, Prim)>);

impl Waiting {
    pub fn start(&mut self, left: Operand, (level, prim): (Level, Prim)) -> Base {
        self.0.push((left, level, prim));
        Base(self.0.len() - 1)
    }

    /// What binds more tightly than the new operator is added to the tree now, and so before the next operand.
    pub fn extend(&mut self, tree: &mut Parsed, base: Base, operand: Operand, (level, prim): (Level, Prim)) -> Base {
        let left =
            self.apply(tree, base, operand, |earlier| earlier > level || (earlier == level && level != Level::Logic));
        self.0.push((left, level, prim));
        base
    }

    pub fn finish(&mut self, tree: &mut Parsed, base: Base, last: Operand) -> ExpId {
        self.apply(tree, base, last, |_| true).exp
    }

    fn apply(&mut self, tree: &mut Parsed, base: Base, mut right: Operand, is_due: impl Fn(Level) -> bool) -> Operand {
        while self.0.len() > base.0
            && let Some((left, level, prim)) = self.0.pop_if(|&mut (_, level, _)| is_due(level))
        {
            let (sides, span) = ([left.exp, right.exp], left.span.to(right.span));
            let exp = if level <= Level::Both {
                Exp::Lazy(prim, sides)
            } else {
                Exp::Prim(prim, Operands::from_slice(&sides))
            };
            tree.spans.push(span);
            right = Operand { exp: tree.exps.push(exp), span };
        }
        right
    }
}
