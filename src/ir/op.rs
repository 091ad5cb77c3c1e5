//! The operations. [`super::behaviour`] says what each may do.

use super::kernel::KernelId;
use super::{FunctionId, GlobalId, Inst, LocalId, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::{Builtin, Returns};
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;

/// Each line names the operands. An operation assumes that they have been checked, unless its line says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `a, b, shown…`: fails with the shown values unless the test holds.
    Require(Test, Fault),
    /// `a, b`: fails with `b` if `a` has one of the first tags and `b` has none of the second.
    RequireWhen(Tags, Tags, Fault),

    /// `a, b`: `+` on whatever they are, with its checks.
    Plus {
        in_place: bool,
    },
    /// `a, b`, and then the two operands of an [`Overflow::FailsIf`].
    Arithmetic(Arithmetic, Overflow),
    /// `a, b`
    Divide(Dividend),
    Remainder(Dividend),
    Combine(Combination),
    /// `a, b`: fails if the result does not fit.
    ShiftLeft,
    /// `a`, which is not the smallest number.
    Abs,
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
    /// `pairs`: an array of keys and values in turn, or 0 for none. It checks the keys.
    NewTable,
    /// `text…`: a fresh string. With `in_place` the first text is dead, and may become the result. In a `format` the
    /// parts are any values, as `to_string` shows them.
    Concat {
        in_place: bool,
        format: bool,
    },
    /// `sequence, start, count`
    Slice,

    // The next four take any container. Where that is no table, the `indexing` pass makes them into the four after.
    /// `container`
    Size,
    /// `container, key`, with all the checks.
    Get,
    /// `container, key, value`, likewise.
    Put,
    Walk(Walk),
    /// `sequence`: its storage if it is an array that has moved there, and otherwise itself. The result is good until the
    /// array's length changes, so its own length never does.
    Flat,
    /// `flat`
    Length,
    /// `flat, index`
    Load,
    /// `flat, index, value`
    Store,

    /// [`KernelOperands`](super::kernel::KernelOperands): takes what it can of those turns, and gives how many are left.
    Vector(KernelId),
    /// `left`, the result of the `Vector` just before: the end of that kernel's state at this position.
    Carried(u8, Tags),

    /// `table, key`: where the key's value is, or 0. That is good until the table or the key changes. It checks the key.
    Probe,
    /// `table, key, probe`, and then a value unless it is a `Get`: the access, with no second look for the key.
    Probed(Access),

    /// `value`: a second reference to it is about to exist, so if it is a string it may no longer grow in place.
    Share,
    /// `value`: as `Share`, until a `Reclaim`.
    Lend,
    Reclaim,
    /// `value, container, key`: as `Share`, unless the value is that element.
    ShareUnlessAt,

    Global(GlobalId),
    SetGlobal(GlobalId),
    /// The cell of a variable that lasts from one entry of a session to the next. Nothing is known of its value.
    Recall(u32),
    Keep(u32),
    /// `value`: the variable has this value, or this cell, from here on.
    Bind(LocalId),
    Call(FunctionId),
    Library(Builtin),
}

/// `t[k]`, `get(t, k, v)` or `t[k] := v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Access {
    Get,
    GetOr,
    Put,
}

/// An operation on two numbers that cannot fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combination {
    And,
    Or,
    Xor,
    ShiftRight,
    /// The count is from 0 to 62, and the result fits, whenever the program uses it.
    ShiftLeft,
    Min,
    Max,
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
    /// The optimiser has not looked at it, so the processor divides, whatever the divisor is.
    Any,
    Signed,
    /// Neither operand is negative, and both have at most this many bits.
    Natural {
        bits: u8,
    },
}

impl Dividend {
    pub fn is_natural(self) -> bool {
        matches!(self, Dividend::Natural { .. })
    }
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
    /// A fresh string of texts.
    pub const JOIN: Op = Op::Concat { in_place: false, format: false };

    /// The tags that the result can have whatever the operands are. None if there is no result.
    pub fn result_tags(self) -> Option<Tags> {
        Some(match self {
            Op::Require(..) | Op::RequireWhen(..) | Op::Put | Op::Store | Op::SetGlobal(_) | Op::Keep(_) => {
                return None;
            }
            Op::Share | Op::Lend | Op::Reclaim | Op::ShareUnlessAt | Op::Bind(_) => return None,
            Op::Probed(Access::Put) => return None,
            Op::Probe => Tags::NUMBER,
            Op::Probed(Access::Get | Access::GetOr) => Tags::ANY,
            Op::Arithmetic(..) | Op::Divide(_) | Op::Remainder(_) | Op::Combine(_) | Op::ShiftLeft | Op::Abs => {
                Tags::NUMBER
            }
            Op::Ord | Op::Code | Op::Size | Op::Length | Op::Walk(Walk::Stamp | Walk::Seek | Walk::End) => Tags::NUMBER,
            Op::Plus { .. } => Tags::NUMBER | Tags::STRING,
            Op::Test(_) | Op::And | Op::Or | Op::Not => Tags::BOOLEAN,
            Op::Chr => Tags::CHAR,
            Op::Vector(_) => Tags::NUMBER,
            Op::Carried(_, tags) => tags,
            Op::NewArray | Op::Unpack(_) | Op::Recall(_) => Tags::ARRAY,
            Op::NewTable => Tags::TABLE,
            Op::Concat { .. } => Tags::STRING,
            Op::Slice | Op::Flat => Tags::SEQUENCE,
            Op::Select(_) | Op::Get | Op::Load | Op::Global(_) | Op::Call(_) => Tags::ANY,
            Op::Walk(Walk::Key | Walk::Element | Walk::Item) => Tags::ANY,
            Op::Library(builtin) => match builtin.signature().returns {
                Returns::Plain(tags) => tags,
                Returns::Between(..) | Returns::Position => Tags::NUMBER,
                Returns::Repeated => Tags::STRING,
                Returns::LikeText => Tags::TEXT,
                Returns::Elements => builtin.signature().parameters[0].1.tags(),
                Returns::ArrayOf(_) | Returns::Filled | Returns::Keys | Returns::Values | Returns::Items => Tags::ARRAY,
                Returns::Element | Returns::ElementOrLast => Tags::ANY,
                // The program uses the argument in place of the result.
                Returns::First | Returns::Never => return None,
            },
        })
    }
}

impl Inst {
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
}
