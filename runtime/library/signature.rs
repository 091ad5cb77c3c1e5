//! What the table can say of a function.

use crate::runtime::tags::Tags;

/// All that the checker, the optimiser and the reference page know of a library function.
pub struct Signature {
    pub name: &'static str,
    /// Generated code checks the arguments from left to right, each in full, before it calls the function.
    pub parameters: &'static [(&'static str, Accepts)],
    pub returns: Returns,
    pub effect: Effect,
    pub doc: &'static str,
}

/// What an argument must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepts {
    Any,
    Text,
    Container,
    Array,
    /// A count or a position: a number from 0 up.
    Count,
    /// A number from 0 to 255.
    Byte,
}

impl Accepts {
    pub fn tags(self) -> Tags {
        match self {
            Accepts::Any => Tags::ANY,
            Accepts::Text => Tags::TEXT,
            Accepts::Container => Tags::CONTAINER,
            Accepts::Array => Tags::ARRAY,
            Accepts::Count | Accepts::Byte => Tags::NUMBER,
        }
    }

    /// The words after `NAME expected`.
    pub fn description(self) -> &'static str {
        match self {
            Accepts::Any => "any value",
            Accepts::Text => "a string or a char",
            Accepts::Container => "a string or an array",
            Accepts::Array => "an array",
            Accepts::Count => "a non-negative number",
            Accepts::Byte => "a number from 0 to 255",
        }
    }
}

/// What a result is. The optimiser relies on it, so it must never promise too much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// A value with one of these tags. A string is fresh; an array is not possible.
    Plain(Tags),
    /// A number between these two, both included.
    Between(i64, i64),
    /// A position in a text, or -1.
    Position,
    /// A fresh string, as long as the first argument's length times the second argument.
    Repeated,
    /// A char for a char, and a fresh string for a string.
    LikeText,
    /// A fresh container of the first argument's kind, with elements from the arguments that are containers.
    Elements,
    /// A fresh array of fresh strings or of chars.
    ArrayOf(Tags),
    /// A fresh array with the first argument as its length, and the second as each element.
    Filled,
    /// The first argument itself.
    First,
    /// Nothing: the program ends.
    Never,
}

/// What a function does besides giving its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It reads its arguments, and cannot fail once they have passed their checks.
    Reads,
    /// It reads its arguments, and may fail.
    MayFail,
    /// It reads input, writes output or ends the program.
    Outside,
    /// It stores its last argument in its first, and may fail.
    StoresValue,
    /// It stores the elements of its last argument in its first, and may fail.
    StoresElements,
}
