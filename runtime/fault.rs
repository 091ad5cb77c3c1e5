//! The ways in which a program can stop early, and the words for each.

use super::display::Quoted;
use super::library::Builtin;
use super::operands::{Operand, Operands};
use super::value::View;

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

    /// The error, with the values that generated code gave for it.
    pub(super) fn stop(self, operands: &Operands) -> Box<Stop> {
        let phrase = self.phrase();
        let shown = |index: usize| Quoted(operands.view_at(index));
        Stop::error(match self {
            Fault::Plus => {
                let parts = 1..1 + operands.count(Operand(0));
                let texts: Vec<&[u8]> = parts.clone().filter_map(|part| operands.view_at(part).text()).collect();
                // A message shows only the start of a long string.
                let joined: Vec<u8> = texts.into_iter().flatten().take(1 << 10).copied().collect();
                let left = if parts.len() == 1 { operands.view_at(1) } else { View::String(&joined) };
                return Stop::cannot_add(left, operands.view_at(parts.end));
            }
            Fault::Overflow(operator) => {
                format!("{phrase}: {} {} {} does not fit in 63 bits", shown(0), operator.sign(), shown(1))
            }
            Fault::DivisionByZero => format!("{phrase}: cannot divide {} by 0", shown(0)),
            Fault::OutOfBounds => {
                let length = match operands.view_at(1) {
                    View::Array(elements) => elements.len(),
                    other => other.text().map_or(0, <[u8]>::len),
                };
                format!("{phrase}: the index is {}, but {} has length {length}", shown(0), shown(1))
            }
            Fault::ZeroStep => phrase,
            Fault::Pattern => format!("{phrase} of length {}: got {}", shown(1), shown(0)),
            Fault::AbsOverflow => format!("{phrase}: abs({}) does not fit in 63 bits", shown(0)),
            Fault::DecreasingRange => format!("{phrase}: the start {} is above the end {}", shown(0), shown(1)),
            Fault::EmptyOrd | Fault::Argument(..) => format!("{phrase}, but got {}", shown(0)),
            _ => format!("{phrase}: got {}", shown(0)),
        })
    }
}

/// Why a program did not reach its end.
#[derive(Debug, PartialEq)]
pub enum Stop {
    /// `trace` is the place and the calls that led there. It is filled in as the program's stack is left.
    Error {
        message: Vec<u8>,
        trace: String,
        help: Option<String>,
    },
    Exit(u8),
    Interrupted,
}

/// The result of a step of the runtime. The box keeps it in two registers.
pub type Outcome<T> = Result<T, Box<Stop>>;

impl Stop {
    #[cold]
    pub fn error(message: impl Into<Vec<u8>>) -> Box<Stop> {
        Box::new(Stop::Error { message: message.into(), trace: String::new(), help: None })
    }

    #[cold]
    pub fn error_with_help(message: String, help: String) -> Box<Stop> {
        Box::new(Stop::Error { message: message.into(), trace: String::new(), help: Some(help) })
    }

    #[cold]
    pub fn cannot_add(a: View<'_>, b: View<'_>) -> Box<Stop> {
        let message = format!("{}: got {} + {}", Fault::Plus.phrase(), Quoted(a), Quoted(b));
        let help = "`+` adds two numbers or joins two texts; `to_string` makes text of any value";
        Stop::error_with_help(message, help.into())
    }

    #[cold]
    pub fn memory_refused() -> Box<Stop> {
        let help = "free some memory or raise `ulimit -v`; SUNBEAM_STACK=8M would leave more for the heap";
        Stop::error_with_help("out of memory: the system refused to give more".into(), help.into())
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
