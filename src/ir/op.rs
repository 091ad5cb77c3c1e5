//! The operations, and what each may do.

use super::{FunctionId, GlobalId, Inst, Operand, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Builtin, Effect, Returns};
use crate::runtime::abi::tags::Tags;

/// Each line names the operands. Apart from `Plus` and `Ord`, an operation assumes that they have been checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `a, b, shown…`: fails with the shown values unless the test holds.
    Require(Test, Fault),
    /// `container, value`: fails if that is a string and this is not a char.
    RequireStorable,

    /// `a, b`: `+` on whatever they are.
    Plus {
        in_place: bool,
    },
    /// `a, b`, and then the two operands of an [`Overflow::FailsIf`].
    Arithmetic(Arithmetic, Overflow),
    /// `a, b`
    Divide(Dividend),
    Remainder(Dividend),
    /// `a, b`: the test's result as a boolean.
    Test(Test),
    /// `a, b, x, y`: `x` if the test holds, or else `y`.
    Select(Test),
    And,
    Or,
    Not,
    /// `text`: fails on an empty string.
    Ord,
    /// `char`: `Ord` of what is known to be one.
    Code,
    Chr,

    /// `element…`
    NewArray,
    /// `literal, length, low, high`: a fresh array of packed constants, which at every depth have these tags and this range.
    Unpack(Tags),
    /// `text…`: a fresh string. With `in_place` the first text is dead, and may become the result.
    Concat {
        in_place: bool,
    },
    /// `container, start, count`
    Slice,
    Length,
    /// `container, index`
    Load,
    /// `container, index, value`
    Store,
    /// `value`: a second reference to it is about to exist, so if it is a string it may no longer grow in place.
    Share,

    Global(GlobalId),
    SetGlobal(GlobalId),
    /// A value that lasts from one entry of a session to the next. Nothing is known of it.
    Recall(u32),
    Keep(u32),
    Call(FunctionId),
    Library(Builtin),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
}

/// What happens when a result does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    Fails,
    /// It fits whenever the program uses it.
    Ignored,
    /// The operation was moved out of a branch, and fails only if the branch would have been taken.
    FailsIf(Test),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dividend {
    Any,
    /// Neither operand is negative, and both have at most this many bits.
    Natural {
        bits: u8,
    },
}

/// A question about two operands. One that needs only the first has 0 as its second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `0 <= a < b`, where `b` is not negative.
    Within,
    Outside,
    Is(Tags),
    IsNot(Tags),
    /// `b` is a constant power of two, and it divides `a`.
    Multiple,
    NotMultiple,
}

impl Test {
    pub fn negated(self) -> Test {
        match self {
            Test::Equal => Test::NotEqual,
            Test::NotEqual => Test::Equal,
            Test::Less => Test::GreaterOrEqual,
            Test::LessOrEqual => Test::Greater,
            Test::Greater => Test::LessOrEqual,
            Test::GreaterOrEqual => Test::Less,
            Test::Within => Test::Outside,
            Test::Outside => Test::Within,
            Test::Is(tags) => Test::IsNot(tags),
            Test::IsNot(tags) => Test::Is(tags),
            Test::Multiple => Test::NotMultiple,
            Test::NotMultiple => Test::Multiple,
        }
    }

    /// The same question with the operands the other way round, if there is a test for that.
    pub fn swapped(self) -> Option<Test> {
        Some(match self {
            Test::Equal | Test::NotEqual => self,
            Test::Less => Test::Greater,
            Test::LessOrEqual => Test::GreaterOrEqual,
            Test::Greater => Test::Less,
            Test::GreaterOrEqual => Test::LessOrEqual,
            _ => return None,
        })
    }
}

impl Op {
    /// The tags that the result can have whatever the operands are. None if there is no result.
    pub fn result_tags(self) -> Option<Tags> {
        Some(match self {
            Op::Require(..) | Op::RequireStorable | Op::Store | Op::Share | Op::SetGlobal(_) | Op::Keep(_) => {
                return None;
            }
            Op::Arithmetic(..) | Op::Divide(_) | Op::Remainder(_) | Op::Ord | Op::Code | Op::Length => Tags::NUMBER,
            Op::Plus { .. } => Tags::NUMBER | Tags::STRING,
            Op::Test(_) | Op::And | Op::Or | Op::Not => Tags::BOOLEAN,
            Op::Chr => Tags::CHAR,
            Op::NewArray | Op::Unpack(_) => Tags::ARRAY,
            Op::Concat { .. } => Tags::STRING,
            Op::Slice => Tags::SEQUENCE,
            Op::Select(_) | Op::Load | Op::Global(_) | Op::Recall(_) | Op::Call(_) => Tags::ANY,
            Op::Library(builtin) => match builtin.signature().returns {
                Returns::Plain(tags) => tags,
                Returns::Between(..) | Returns::Position => Tags::NUMBER,
                Returns::Repeated => Tags::STRING,
                Returns::LikeText => Tags::TEXT,
                Returns::Elements => Tags::SEQUENCE,
                Returns::ArrayOf(_) | Returns::Filled => Tags::ARRAY,
                // The program uses the argument in place of the result.
                Returns::First | Returns::Never => return None,
                _ => Tags::ANY,
            },
        })
    }
}

impl Inst {
    /// Whether the result depends on the operands alone, and computing it is harmless even if their checks would fail.
    pub fn is_total(&self) -> bool {
        match self.op {
            Op::Arithmetic(_, overflow) => overflow == Overflow::Ignored,
            Op::Divide(_) | Op::Remainder(_) => self.operands[1].number().is_some_and(|divisor| divisor > 0),
            Op::Test(_) | Op::Select(_) | Op::And | Op::Or | Op::Not | Op::Code | Op::Chr | Op::Global(_) => true,
            _ => false,
        }
    }

    /// The variable and the constant whose sum the result is, if it is one.
    pub fn as_offset(&self) -> Option<(Var, i64)> {
        match (self.op, &self.operands[..]) {
            (Op::Plus { .. } | Op::Arithmetic(Arithmetic::Add, _), &[a, b]) => {
                a.var().zip(b.number()).or(b.var().zip(a.number()))
            }
            (Op::Arithmetic(Arithmetic::Subtract, _), &[a, b]) => a.var().zip(b.number().map(|number| -number)),
            _ => None,
        }
    }

    /// Whether the instruction can go when nothing uses its result.
    pub fn is_removable(&self) -> bool {
        match self.op {
            Op::Divide(Dividend::Natural { .. }) | Op::Remainder(_) => true,
            Op::NewArray | Op::Unpack(_) | Op::Concat { .. } | Op::Slice => true,
            Op::Length | Op::Load | Op::Recall(_) => true,
            // An absurd size should end in `out of memory`, even if only the length is used.
            Op::Library(builtin) => {
                let signature = builtin.signature();
                signature.effect == Effect::Reads && !matches!(signature.returns, Returns::Filled | Returns::Repeated)
            }
            _ => self.is_total(),
        }
    }

    /// The operand that the instruction puts into the heap or a global, or all of them for a new array.
    pub fn stored_operands(&self) -> &[Operand] {
        let stores_last = match self.op {
            Op::NewArray => return &self.operands,
            Op::Library(builtin) => {
                builtin.signature().effect == Effect::StoresValue || builtin.signature().returns == Returns::Filled
            }
            op => matches!(op, Op::Store | Op::SetGlobal(_) | Op::Keep(_)),
        };
        &self.operands[self.operands.len() - usize::from(stores_last)..]
    }

    /// The container that the instruction writes to.
    pub fn changed_container(&self) -> Option<Operand> {
        let writes = match self.op {
            Op::Library(builtin) => matches!(builtin.signature().effect, Effect::StoresValue | Effect::StoresElements),
            op => op == Op::Store,
        };
        writes.then(|| self.operands[0])
    }
}
