//! The checks of generated code, and the words for each when it fails.

use super::library::Builtin;
pub use super::stop::{Outcome, Stop};

/// A check of generated code that failed. The offending values are the operands of the `Fail` service.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Arithmetic,
    /// The operands are the count of the left side's parts, those parts, and the right side.
    Plus,
    Comparison,
    Logic,
    Condition,
    Overflow(Operator),
    DivisionByZero,
    NotContainer,
    IndexNotNumber,
    OutOfBounds,
    DecreasingRange,
    NotChar,
    NoLength,
    EmptyOrd,
    WhileCondition,
    /// An end or the step of a count is not a number.
    CountNotNumber,
    /// It has no operands.
    ZeroStep,
    NotIterable,
    /// The operands are the value and the pattern's length.
    Pattern,
    NegativeShift,
    AbsOverflow,
    /// This argument of a library function is not what the table asks for.
    Argument(Builtin, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    ShiftLeft,
}

impl Operator {
    pub fn sign(self) -> &'static str {
        ["+", "-", "*", "/", "<<"][self as usize]
    }
}

impl Fault {
    const PLAIN: [Fault; 25] = [
        Fault::Arithmetic,
        Fault::Plus,
        Fault::Comparison,
        Fault::Logic,
        Fault::Condition,
        Fault::Overflow(Operator::Add),
        Fault::Overflow(Operator::Subtract),
        Fault::Overflow(Operator::Multiply),
        Fault::Overflow(Operator::Divide),
        Fault::DivisionByZero,
        Fault::NotContainer,
        Fault::IndexNotNumber,
        Fault::OutOfBounds,
        Fault::DecreasingRange,
        Fault::NotChar,
        Fault::NoLength,
        Fault::EmptyOrd,
        Fault::Overflow(Operator::ShiftLeft),
        Fault::WhileCondition,
        Fault::CountNotNumber,
        Fault::ZeroStep,
        Fault::NotIterable,
        Fault::Pattern,
        Fault::NegativeShift,
        Fault::AbsOverflow,
    ];

    /// The number that stands for this fault in an image.
    pub fn code(self) -> u32 {
        match self {
            Fault::Argument(builtin, position) => (builtin as u32 + 1) << 8 | u32::from(position),
            _ => Fault::PLAIN.iter().position(|&fault| fault == self).expect("every plain fault is listed") as u32,
        }
    }

    pub fn from_code(code: u32) -> Fault {
        match code as usize >> 8 {
            0 => Fault::PLAIN[code as usize],
            builtin => Fault::Argument(Builtin::ALL[builtin - 1], code as u8),
        }
    }

    /// How many operands the `Fail` service gets for it, given the first.
    pub fn operand_count(self, first: usize) -> usize {
        match self {
            Fault::ZeroStep => 0,
            Fault::Plus => first + 2,
            Fault::Overflow(_) | Fault::OutOfBounds | Fault::DecreasingRange | Fault::Pattern => 2,
            _ => 1,
        }
    }

    /// The words that the language fixes.
    pub fn phrase(self) -> String {
        String::from(match self {
            Fault::Arithmetic | Fault::Plus => "arithmetic expected a number",
            Fault::Comparison => "comparison expected a number",
            Fault::Logic => "logic expected a boolean",
            Fault::Condition => "if expected a boolean",
            Fault::Overflow(_) | Fault::AbsOverflow => "overflow",
            Fault::WhileCondition => "while expected a boolean",
            Fault::CountNotNumber => "for expected a number",
            Fault::ZeroStep => "for expected a step other than 0",
            Fault::NotIterable => "for expected a string, an array or a table",
            Fault::Pattern => "pattern expected an array",
            Fault::NegativeShift => "shift expected a non-negative number",
            Fault::DivisionByZero => "division by zero",
            Fault::NotContainer => "indexed into non-string/non-array",
            Fault::IndexNotNumber => "index not a number",
            Fault::OutOfBounds => "index out of bounds",
            Fault::DecreasingRange => "range based indexing must be non-decreasing",
            Fault::NotChar => "attempted to set string index as nonchar",
            Fault::NoLength => "length called on non-string/non-array",
            Fault::EmptyOrd => "ord expected a non-empty text",
            Fault::Argument(builtin, position) => {
                let signature = builtin.signature();
                let (_, accepts) = signature.parameters[usize::from(position)];
                return format!("{} expected {}", signature.name, accepts.description());
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_lead_back_to_their_faults() {
        let arguments = Builtin::ALL.iter().map(|&builtin| Fault::Argument(builtin, 2));
        for fault in Fault::PLAIN.into_iter().chain(arguments) {
            assert_eq!(Fault::from_code(fault.code()), fault);
        }
    }
}
