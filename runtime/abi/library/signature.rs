//! What the table can say of a function.

use crate::runtime::abi::tags::Tags;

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
    Char,
    /// A string or an array.
    Sequence,
    /// A string, an array or a table.
    Indexable,
    /// An array or a table.
    Collection,
    Array,
    Table,
    /// What can be searched: a text or an array.
    Haystack,
    /// A text if the first argument is one, and otherwise anything.
    Needle,
    Number,
    /// A count or a position: a number from 0 up.
    Count,
    /// A number from 0 to 255.
    Byte,
}

impl Accepts {
    pub fn tags(self) -> Tags {
        match self {
            Accepts::Any | Accepts::Needle => Tags::ANY,
            Accepts::Char => Tags::CHAR,
            Accepts::Indexable => Tags::INDEXABLE,
            Accepts::Collection => Tags::COLLECTION,
            Accepts::Table => Tags::TABLE,
            Accepts::Haystack => Tags::TEXT.or(Tags::ARRAY),
            Accepts::Text => Tags::TEXT,
            Accepts::Sequence => Tags::SEQUENCE,
            Accepts::Array => Tags::ARRAY,
            Accepts::Number | Accepts::Count | Accepts::Byte => Tags::NUMBER,
        }
    }

    /// The words after `NAME expected`.
    pub fn description(self) -> &'static str {
        match self {
            Accepts::Any => "any value",
            Accepts::Text | Accepts::Needle => "a string or a char",
            Accepts::Char => "a char",
            Accepts::Indexable => "a string or an array, or a table",
            Accepts::Collection => "an array or a table",
            Accepts::Table => "a table",
            Accepts::Haystack => "a string or a char, or an array",
            Accepts::Number => "a number",
            Accepts::Sequence => "a string or an array",
            Accepts::Array => "an array",
            Accepts::Count => "a non-negative number",
            Accepts::Byte => "a number from 0 to 255",
        }
    }
}

/// What a result is. The optimiser relies on it, so it must never promise too much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// A value with one of these tags. A string is fresh; an array or a table is not possible.
    Plain(Tags),
    /// A number between these two, both included.
    Between(i64, i64),
    /// A position in the first argument, or -1.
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
    /// An element of the first argument.
    Element,
    /// An element of the first argument, or else the last argument itself.
    ElementOrLast,
    /// A fresh array of copies of a table's keys.
    Keys,
    /// A fresh array of a table's values.
    Values,
    /// A fresh array of fresh pairs, each a copy of a key and its value.
    Items,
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
    /// It lengthens its first argument by its last, and may fail.
    Grows,
    /// It takes an element out of its first argument, and may fail.
    Shrinks,
}
