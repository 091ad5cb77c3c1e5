//! Each operation of the language as its checks, in the order that decides which error wins, and then its work.

use super::Lowering;
use crate::ir::{Arithmetic, Combination, Dividend, Op, Operand, Overflow, Test};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Accepts, Builtin};
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::MIN_NUMBER;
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
        Prim::Library(Builtin::IsTable) => Test::Is(Tags::TABLE),
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn prim(&mut self, exp: ExpId, prim: Prim, operands: &[Operand]) -> Operand {
        let one = Operand::of_number(1);
        match (prim, operands) {
            _ if let Some(test) = test_of(prim) => {
                let operands = self.test_operands(exp, test, operands);
                self.emit(exp, Op::Test(test), &operands)
            }
            (Prim::Plus, _) => {
                let has = |tags: Tags| operands.iter().any(|&operand| self.tags(operand).within(tags));
                let tags = match (has(Tags::NUMBER), has(Tags::TEXT)) {
                    (true, _) => Tags::NUMBER,
                    (_, true) => Tags::STRING,
                    _ => self.kinds,
                };
                self.emit_giving(tags, exp, Op::Plus { in_place: false }, operands)
            }
            (Prim::BitAnd, _) => self.bitwise(exp, Combination::And, operands),
            (Prim::BitOr, _) => self.bitwise(exp, Combination::Or, operands),
            (Prim::BitXor, _) => self.bitwise(exp, Combination::Xor, operands),
            (Prim::BitNot, &[number]) => self.bitwise(exp, Combination::Xor, &[number, Operand::of_number(-1)]),
            (Prim::ShiftLeft, _) => self.shift(exp, Op::ShiftLeft, operands),
            (Prim::ShiftRight, _) => self.shift(exp, Op::Combine(Combination::ShiftRight), operands),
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
            (Prim::MakeString(literal), _) => self.emit(exp, Op::JOIN, &[Operand::of_literal(literal)]),
            (Prim::MakeTable, _) => {
                let table = self.emit(exp, Op::NewTable, &[Operand::ZERO]);
                operands.chunks(2).for_each(|pair| _ = self.emit(exp, Op::Put, &[table, pair[0], pair[1]]));
                table
            }
            (Prim::Length, &[container]) => {
                self.require_tags(exp, container, Tags::INDEXABLE, Fault::NoLength);
                self.emit(exp, Op::Size, operands)
            }
            (Prim::HeapGet, _) => self.emit(exp, Op::Get, operands),
            (Prim::HeapSet, _) => self.emit(exp, Op::Put, operands),
            (Prim::Range, &[sequence, start, end]) => self.range(exp, sequence, start, end),
            (Prim::Recall(slot), _) => {
                let cell = self.emit(exp, Op::Recall(slot), &[]);
                self.content_of(exp, cell)
            }
            (Prim::Library(builtin), _) => self.library(exp, builtin, operands),
            _ => unreachable!("the checker has seen to the arity of {prim:?}"),
        }
    }

    fn range(&mut self, exp: ExpId, sequence: Operand, start: Operand, end: Operand) -> Operand {
        self.require_tags(exp, sequence, Tags::SEQUENCE, Fault::NotContainer);
        self.require_all(exp, &[start, end], Tags::NUMBER, Fault::IndexNotNumber);
        self.emit(exp, Op::Require(Test::GreaterOrEqual, Fault::OutOfBounds), &[start, Operand::ZERO, start, sequence]);
        self.emit(exp, Op::Require(Test::LessOrEqual, Fault::DecreasingRange), &[start, end, start, end]);
        let length = self.emit(exp, Op::Size, &[sequence]);
        self.emit(exp, Op::Require(Test::Within, Fault::OutOfBounds), &[end, length, end, sequence]);
        let distance = self.emit(exp, Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored), &[end, start]);
        let count = self.offset(exp, distance, 1);
        self.emit(exp, Op::Slice, &[sequence, start, count])
    }

    /// A sum that is known to fit.
    fn offset(&mut self, exp: ExpId, number: Operand, by: i64) -> Operand {
        self.emit(exp, Op::Arithmetic(Arithmetic::Add, Overflow::Ignored), &[number, Operand::of_number(by)])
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

    fn bitwise(&mut self, exp: ExpId, combination: Combination, operands: &[Operand]) -> Operand {
        self.require_all(exp, operands, Tags::NUMBER, Fault::Arithmetic);
        self.emit(exp, Op::Combine(combination), operands)
    }

    fn shift(&mut self, exp: ExpId, op: Op, operands: &[Operand]) -> Operand {
        self.require_all(exp, operands, Tags::NUMBER, Fault::Arithmetic);
        let count = operands[1];
        if count.number().is_none_or(|count| count < 0) {
            self.emit(exp, Op::Require(Test::GreaterOrEqual, Fault::NegativeShift), &[count, Operand::ZERO, count]);
        }
        self.emit(exp, op, operands)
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
            self.require_tags(exp, argument, accepts.tags(), fault);
            let bounded = |test: Test, bound: i64| (Op::Require(test, fault), [argument, Operand::of_number(bound)]);
            let (op, [a, b]) = match accepts {
                Accepts::Count => bounded(Test::GreaterOrEqual, 0),
                Accepts::Byte => bounded(Test::Within, 256),
                Accepts::Needle if !self.tags(argument).within(Tags::TEXT) => {
                    self.emit(exp, Op::RequireWhen(Tags::TEXT, Tags::TEXT, fault), &[arguments[0], argument]);
                    continue;
                }
                _ => continue,
            };
            self.emit(exp, op, &[a, b, argument]);
        }
        let op = match builtin {
            Builtin::Ord => Op::Ord,
            Builtin::Chr => Op::Chr,
            Builtin::Min => Op::Combine(Combination::Min),
            Builtin::Max => Op::Combine(Combination::Max),
            Builtin::Abs => {
                let smallest = Operand::of_number(MIN_NUMBER);
                self.emit(exp, Op::Require(Test::NotEqual, Fault::AbsOverflow), &[arguments[0], smallest, smallest]);
                Op::Abs
            }
            Builtin::Left | Builtin::Right | Builtin::Drop | Builtin::Substr => {
                return self.part(exp, builtin, arguments);
            }
            Builtin::IsDigit | Builtin::IsLetter | Builtin::IsSpace => {
                return self.classify(exp, builtin, arguments[0]);
            }
            _ => Op::Library(builtin),
        };
        self.emit(exp, op, arguments)
    }

    /// The functions that copy as much of a range as there is.
    fn part(&mut self, exp: ExpId, builtin: Builtin, arguments: &[Operand]) -> Operand {
        const LESSER: Op = Op::Combine(Combination::Min);
        const MINUS: Op = Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored);
        let length = self.emit(exp, Op::Size, &arguments[..1]);
        let first = self.emit(exp, LESSER, &[arguments[1], length]);
        let mut others = || self.emit(exp, MINUS, &[length, first]);
        let (start, count) = match builtin {
            Builtin::Left => (Operand::ZERO, first),
            Builtin::Right => (others(), first),
            Builtin::Drop => (first, others()),
            _ => {
                let others = others();
                (first, self.emit(exp, LESSER, &[arguments[2], others]))
            }
        };
        self.emit(exp, Op::Slice, &[arguments[0], start, count])
    }

    fn classify(&mut self, exp: ExpId, class: Builtin, char: Operand) -> Operand {
        let mut code = self.emit(exp, Op::Code, &[char]);
        let runs: &[(u8, i64)] = match class {
            Builtin::IsDigit => &[(b'0', 10)],
            Builtin::IsLetter => {
                // The two cases differ in one bit.
                code = self.emit(exp, Op::Combine(Combination::Or), &[code, Operand::of_number((b'a' ^ b'A').into())]);
                &[(b'a', 26)]
            }
            _ => &[(b' ', 1), (b'\t', 2), (b'\r', 1)],
        };
        let mut is_in_any: Option<Operand> = None;
        for &(first, count) in runs {
            let offset = self.offset(exp, code, -i64::from(first));
            let is_in = self.emit(exp, Op::Test(Test::Within), &[offset, Operand::of_number(count)]);
            is_in_any = Some(is_in_any.map_or(is_in, |earlier| self.emit(exp, Op::Or, &[earlier, is_in])));
        }
        is_in_any.unwrap_or(Operand::FALSE)
    }

    pub(super) fn require_all(&mut self, exp: ExpId, operands: &[Operand], tags: Tags, fault: Fault) {
        operands.iter().for_each(|&operand| self.require_tags(exp, operand, tags, fault));
    }

    pub(super) fn require_tags(&mut self, exp: ExpId, operand: Operand, tags: Tags, fault: Fault) {
        if !self.tags(operand).within(tags) {
            self.emit(exp, Op::Require(Test::Is(tags & self.kinds), fault), &[operand, Operand::ZERO, operand]);
        }
    }
}
