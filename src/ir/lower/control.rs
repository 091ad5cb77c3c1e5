//! Branches, and the joins at which their ways meet again.

use smallvec::SmallVec;

use super::homes::Variables;
use super::{Lowering, prims};
use crate::ir::{BlockId, ExitKind, Operand, Operands, Test};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;
use crate::syntax::tree::{Exp, ExpId, Prim};

/// A block whose first parameters are the variables that the ways to it may have assigned.
#[derive(Clone)]
pub struct Join {
    pub block: BlockId,
    carried: Variables,
}

/// Where control goes after an expression.
pub enum Destination {
    Caller,
    /// The value is the join's last parameter.
    Value(Join),
    /// The value is not wanted.
    Effect(Join),
}

impl Lowering<'_> {
    /// A join for the ways through `exp`.
    pub(super) fn new_join(&mut self, exp: ExpId) -> Join {
        let join = Join { block: self.new_block(exp), carried: self.homes.carried_by(exp) };
        for &variable in &join.carried {
            self.add_parameter(join.block, self.kinds, self.tree.variables[variable]);
        }
        join
    }

    pub(super) fn jump(&mut self, exp: ExpId, join: &Join, last: Option<Operand>) {
        let arguments: Operands = join.carried.iter().map(|&variable| self.values[variable]).chain(last).collect();
        self.end_block(exp, ExitKind::Jump(join.block), &arguments);
    }

    pub(super) fn enter(&mut self, join: &Join) {
        self.block = join.block;
        for (&variable, &parameter) in join.carried.iter().zip(&self.function.blocks[join.block].parameters) {
            self.values[variable] = parameter.into();
        }
    }

    /// Evaluates `exp`, and ends the block by going on to `destination`, or wherever a jump in it says.
    pub(super) fn deliver(&mut self, mut exp: ExpId, mut destination: &Destination) {
        loop {
            exp = self.leading_parts(exp);
            match self.tree.exps[exp] {
                Exp::If { condition, then, otherwise } => {
                    let [yes, no] = self.split(exp, condition, Fault::Condition);
                    let carried = self.homes.carried_by(exp);
                    let before: Operands = carried.iter().map(|&variable| self.values[variable]).collect();
                    self.enter(&yes);
                    self.nested(|this| this.deliver(then, destination));
                    carried.iter().zip(before).for_each(|(&variable, value)| self.values[variable] = value);
                    self.enter(&no);
                    exp = otherwise;
                }
                Exp::Lazy(..) => {
                    let ways = self.split(exp, exp, Fault::Logic);
                    for (way, truth) in ways.iter().zip([Operand::TRUE, Operand::FALSE]) {
                        self.enter(way);
                        self.send(exp, truth, destination);
                    }
                    return;
                }
                Exp::Call(callee, ref arguments) if matches!(destination, Destination::Caller) && !self.in_main => {
                    let (callee, arguments) = self.call(callee, arguments);
                    return self.end_block(exp, ExitKind::TailCall(callee), &arguments);
                }
                Exp::Return(value) => (exp, destination) = (value, &Destination::Caller),
                Exp::Break | Exp::Continue => {
                    let exits = self.loops.last().expect("the checker has seen to that");
                    let join = if matches!(self.tree.exps[exp], Exp::Break) { &exits.after } else { &exits.next };
                    return self.jump(exp, &join.clone(), None);
                }
                _ => {
                    let value = self.value(exp);
                    return self.send(exp, value, destination);
                }
            }
        }
    }

    fn send(&mut self, exp: ExpId, value: Operand, destination: &Destination) {
        match destination {
            Destination::Caller if self.in_main && !self.tree.prints_value => {
                self.end_block(exp, ExitKind::Return, &[Operand::ZERO])
            }
            Destination::Caller => self.end_block(exp, ExitKind::Return, &[value]),
            Destination::Value(join) => self.jump(exp, join, Some(value)),
            Destination::Effect(join) => self.jump(exp, join, None),
        }
    }

    /// The value of an `if`, an `and` or an `or`.
    pub(super) fn choice(&mut self, exp: ExpId) -> Operand {
        let join = self.new_join(exp);
        let tags = if matches!(self.tree.exps[exp], Exp::Lazy(..)) { Tags::BOOLEAN } else { self.kinds };
        let value = self.add_parameter(join.block, tags, Span::default());
        self.deliver(exp, &Destination::Value(join.clone()));
        self.enter(&join);
        value
    }

    /// Evaluates `exp` for what it does. A value that went to a join unused would count as a second name for a string.
    pub(super) fn effect(&mut self, exp: ExpId) {
        if matches!(self.tree.exps[exp], Exp::If { .. } | Exp::Lazy(..)) {
            let join = self.new_join(exp);
            self.nested(|this| this.deliver(exp, &Destination::Effect(join.clone())));
            self.enter(&join);
        } else {
            self.value(exp);
        }
    }

    /// Gives the way on for a true condition, and that for a false one. If it is neither, `user` fails.
    pub(super) fn split(&mut self, user: ExpId, condition: ExpId, fault: Fault) -> [Join; 2] {
        let (test, operands) = match &self.tree.exps[condition] {
            Exp::Lazy(..) => return self.nested(|this| this.split_lazily(condition)),
            // A comparison needs no boolean in between.
            Exp::Prim(prim, operands) if let Some(test) = prims::test_of(*prim) => {
                let operands: Operands = operands.iter().map(|&operand| self.value(operand)).collect();
                (test, self.test_operands(condition, test, &operands))
            }
            _ => {
                let value = self.value(condition);
                self.require_tags(user, value, Tags::BOOLEAN, fault);
                (Test::Equal, [value, Operand::TRUE])
            }
        };
        self.branch(user, test, operands).map(|block| Join { block, carried: Variables::new() })
    }

    pub(super) fn branch(&mut self, exp: ExpId, test: Test, operands: [Operand; 2]) -> [BlockId; 2] {
        let (then, otherwise) = (self.new_block(exp), self.new_block(exp));
        self.end_block(exp, ExitKind::Branch { test, then, otherwise }, &operands);
        [then, otherwise]
    }

    /// `a and b or c`, which groups to the left. Each operand leads straight to the one that decides next.
    fn split_lazily(&mut self, whole: ExpId) -> [Join; 2] {
        let outcomes = [self.new_join(whole), self.new_join(whole)];
        /// Where a right operand starts, the operator that uses it, the operand, and where it leads.
        type Right = (Join, ExpId, ExpId, [Join; 2]);
        let mut rights: SmallVec<[Right; 2]> = SmallVec::new();
        let (mut left, mut user, mut ways) = (whole, whole, outcomes.clone());
        while let Exp::Lazy(operator, [inner, right]) = self.tree.exps[left] {
            let before_right = self.new_join(whole);
            rights.push((before_right.clone(), left, right, ways.clone()));
            ways[usize::from(operator == Prim::Or)] = before_right;
            (user, left) = (left, inner);
        }
        self.decide(user, left, &ways);
        for (start, user, right, ways) in rights.into_iter().rev() {
            self.enter(&start);
            self.decide(user, right, &ways);
        }
        outcomes
    }

    fn decide(&mut self, user: ExpId, operand: ExpId, ways: &[Join; 2]) {
        for (outcome, way) in self.split(user, operand, Fault::Logic).iter().zip(ways) {
            self.enter(outcome);
            self.jump(user, way, None);
        }
    }
}
