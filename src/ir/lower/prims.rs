//! Each operation of the language as its checks, in the order that decides which error wins, and then its work.

use super::Lowering;
use crate::ir::{Arithmetic, Dividend, Op, Operand, Overflow, Test};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Accepts, Builtin};
use crate::runtime::abi::tags::Tags;
use crate::syntax::tree::{ExpId, Prim};

/// The test that an operation is, if it is one.
pub fn test_of(prim: Prim) -> Option<Test> {
    Some(match prim {
        Prim::Less => Test::Less,
        Prim::LessOrEqual => Test::LessOrEqual,
        Prim::Greater => Test::Greater,
        Prim::GreaterOrEqual => Test::GreaterOrEqual,
        Prim::Equal => Test::Equal,
        Prim::NotEqual => Test::NotEqual,
        Prim::IsNum => Test::Is(Tags::NUMBER),
        Prim::IsBool => Test::Is(Tags::BOOLEAN),
        Prim::IsChar => Test::Is(Tags::CHAR),
        Prim::IsString => Test::Is(Tags::STRING),
        Prim::IsArray => Test::Is(Tags::ARRAY),
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn prim(&mut self, exp: ExpId, prim: Prim, operands: &[Operand]) -> Operand {
        let one = Operand::of_number(1);
        match (prim, operands) {
            (Prim::Plus, _) => self.emit(exp, Op::Plus { in_place: false }, operands),
            (Prim::Minus, _) => self.arithmetic(exp, Arithmetic::Subtract, operands),
            (Prim::Times, _) => self.arithmetic(exp, Arithmetic::Multiply, operands),
            (Prim::Add1, &[number]) => self.arithmetic(exp, Arithmetic::Add, &[number, one]),
            (Prim::Sub1, &[number]) => self.arithmetic(exp, Arithmetic::Subtract, &[number, one]),
            (Prim::Divide, _) => self.division(exp, Op::Divide(Dividend::Any), operands),
            (Prim::Remainder, _) => self.division(exp, Op::Remainder(Dividend::Any), operands),
            (Prim::And, _) => self.logic(exp, Op::And, operands),
            (Prim::Or, _) => self.logic(exp, Op::Or, operands),
            (Prim::Not, _) => self.logic(exp, Op::Not, operands),
            (Prim::MakeArray, _) => self.emit(exp, Op::NewArray, operands),
            (Prim::MakeString(literal), _) => {
                self.emit(exp, Op::Concat { in_place: false }, &[Operand::of_literal(literal)])
            }
            (Prim::Length, &[container]) => {
                self.require_tags(exp, container, Tags::SEQUENCE, Fault::NoLength);
                self.emit(exp, Op::Length, operands)
            }
            (Prim::HeapGet, &[container, index]) => {
                self.require_indexable(exp, container, &[index]);
                self.require_in_bounds(exp, container, index);
                self.emit(exp, Op::Load, operands)
            }
            (Prim::HeapSet, &[container, index, value]) => {
                self.require_indexable(exp, container, &[index]);
                self.require_in_bounds(exp, container, index);
                if !self.tags(value).within(Tags::CHAR) && self.tags(container).overlaps(Tags::STRING) {
                    self.emit(exp, Op::RequireStorable, &[container, value]);
                }
                self.emit(exp, Op::Store, operands)
            }
            (Prim::Range, &[container, start, end]) => {
                self.require_indexable(exp, container, &[start, end]);
                self.emit(
                    exp,
                    Op::Require(Test::GreaterOrEqual, Fault::OutOfBounds),
                    &[start, Operand::ZERO, start, container],
                );
                self.emit(exp, Op::Require(Test::LessOrEqual, Fault::DecreasingRange), &[start, end, start, end]);
                self.require_in_bounds(exp, container, end);
                let distance = self.emit(exp, Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored), &[end, start]);
                let count = self.emit(exp, Op::Arithmetic(Arithmetic::Add, Overflow::Ignored), &[distance, one]);
                self.emit(exp, Op::Slice, &[container, start, count])
            }
            (Prim::Recall(index), _) => self.emit(exp, Op::Recall(index), operands),
            (Prim::Library(builtin), _) => self.library(exp, builtin, operands),
            _ => {
                let test = test_of(prim).expect("the checker has seen to the arities, and the rest are tests");
                let operands = self.test_operands(exp, test, operands);
                self.emit(exp, Op::Test(test), &operands)
            }
        }
    }

    /// Checks the operands of a test, and gives the two that it takes.
    pub(super) fn test_operands(&mut self, exp: ExpId, test: Test, operands: &[Operand]) -> [Operand; 2] {
        if !matches!(test, Test::Equal | Test::NotEqual | Test::Is(_)) {
            self.require_all(exp, operands, Tags::NUMBER, Fault::Comparison);
        }
        [operands[0], operands.get(1).copied().unwrap_or(Operand::ZERO)]
    }

    fn arithmetic(&mut self, exp: ExpId, operation: Arithmetic, operands: &[Operand]) -> Operand {
        self.require_all(exp, operands, Tags::NUMBER, Fault::Arithmetic);
        self.emit(exp, Op::Arithmetic(operation, Overflow::Fails), operands)
    }

    fn division(&mut self, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        self.require_all(exp, operands, Tags::NUMBER, Fault::Arithmetic);
        if operands[1].number().is_none_or(|divisor| divisor == 0) {
            self.emit(
                exp,
                Op::Require(Test::NotEqual, Fault::DivisionByZero),
                &[operands[1], Operand::ZERO, operands[0]],
            );
        }
        self.emit(exp, op, operands)
    }

    fn logic(&mut self, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        self.require_all(exp, operands, Tags::BOOLEAN, Fault::Logic);
        self.emit(exp, op, operands)
    }

    fn library(&mut self, exp: ExpId, builtin: Builtin, arguments: &[Operand]) -> Operand {
        for ((&argument, &(_, accepts)), position) in arguments.iter().zip(builtin.signature().parameters).zip(0..) {
            let fault = Fault::Argument(builtin, position);
            let tags = match accepts {
                Accepts::Haystack => Tags::TEXT,
                Accepts::Indexable => Tags::SEQUENCE,
                _ => accepts.tags(),
            };
            self.require_tags(exp, argument, tags, fault);
            let (test, bound) = match accepts {
                Accepts::Count => (Test::GreaterOrEqual, 0),
                Accepts::Byte => (Test::Within, 256),
                _ => continue,
            };
            self.emit(exp, Op::Require(test, fault), &[argument, Operand::of_number(bound), argument]);
        }
        let op = match builtin {
            Builtin::Ord => Op::Ord,
            Builtin::Chr => Op::Chr,
            _ => Op::Library(builtin),
        };
        self.emit(exp, op, arguments)
    }

    fn require_indexable(&mut self, exp: ExpId, container: Operand, indices: &[Operand]) {
        self.require_tags(exp, container, Tags::SEQUENCE, Fault::NotContainer);
        self.require_all(exp, indices, Tags::NUMBER, Fault::IndexNotNumber);
    }

    fn require_in_bounds(&mut self, exp: ExpId, container: Operand, index: Operand) {
        let length = self.emit(exp, Op::Length, &[container]);
        self.emit(exp, Op::Require(Test::Within, Fault::OutOfBounds), &[index, length, index, container]);
    }

    fn require_all(&mut self, exp: ExpId, operands: &[Operand], tags: Tags, fault: Fault) {
        operands.iter().for_each(|&operand| self.require_tags(exp, operand, tags, fault));
    }

    pub(super) fn require_tags(&mut self, exp: ExpId, operand: Operand, tags: Tags, fault: Fault) {
        if !self.tags(operand).within(tags) {
            self.emit(exp, Op::Require(Test::Is(tags), fault), &[operand, Operand::ZERO, operand]);
        }
    }

    fn tags(&self, operand: Operand) -> Tags {
        self.function.tags(operand)
    }
}
