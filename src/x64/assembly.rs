//! A whole compiled program, as both writers read it.

use super::instr::{Instr, Label};
use super::reg::{Reg, RegSet};
use crate::ids::Table;
use crate::ir::{BlockId, FunctionId, InlinedId, LocalId, Locals, Origin, Place};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::value::Value;
use crate::syntax::Span;
use crate::syntax::tree::{ExpId, StringId};

/// An image, in the order of its bytes: see [`crate::runtime::abi::image`].
pub struct Assembly {
    pub header: Data,
    pub functions: Vec<FunctionCode>,
    pub data: Vec<Data>,
    pub labels: Labels,
    /// The name of each global.
    pub globals: Vec<Span>,
    /// What the origin of a line refers to.
    pub places: Table<ExpId, Place>,
    pub inlined_calls: Table<InlinedId, Origin>,
    pub locals: Locals,
}

pub type Labels = Table<Label, LabelName>;

/// What a label is called in the text.
#[derive(Clone, Copy)]
pub enum LabelName {
    Function(FunctionId),
    Block(BlockId),
    /// A word for its purpose, to which a number is added. It belongs to one function.
    Local(&'static str),
    /// The return address of a call that the runtime may meet.
    Site,
    /// A name of its own.
    Table(&'static str),
    Literal(StringId),
}

pub struct FunctionCode {
    /// Empty for the top level.
    pub name: Span,
    pub entry: Label,
    /// The size of the frame where it is set up, without the return address.
    pub frame_bytes: u32,
    /// How many of its slots are the homes of variables.
    pub homes: u32,
    pub lines: Vec<Line>,
    /// In order of block.
    pub residents: Vec<Resident>,
}

/// A variable of the source that is in a register when a block starts.
#[derive(Clone, Copy)]
pub struct Resident {
    pub block: BlockId,
    pub reg: Reg,
    pub name: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub instr: Instr,
    pub origin: Origin,
    pub note: Note,
    /// The name of the variable that the instruction puts into its destination, or an empty one.
    pub variable: Name,
    /// Whether the frame is set up when the instruction starts.
    pub framed: bool,
    /// Whether it is on one of the rare paths at the end of its function.
    pub rare: bool,
}

// A long program has millions.
const _: () = assert!(size_of::<Line>() == 56);

/// The span of a name, in six bytes. No more than the start of a very long one is ever shown.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(2))]
pub struct Name {
    start: u32,
    length: u16,
}

impl Name {
    pub fn of(span: Span) -> Name {
        Name { start: span.start, length: u16::try_from(span.end - span.start).unwrap_or(u16::MAX) }
    }

    pub fn span(self) -> Span {
        Span { start: self.start, end: self.start + u32::from(self.length) }
    }
}

impl Line {
    pub fn new(instr: Instr, origin: Origin, note: Note) -> Line {
        Line { instr, origin, note, variable: Name::default(), framed: false, rare: false }
    }
}

/// What a reader, or the runtime, needs to know of an instruction.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    None,
    /// The instruction's constant is this value.
    Constant(Value),
    /// The instruction writes this many chars, which are the low bytes of the word.
    Chars(u64, u8),
    /// The instruction's constant is 2 to the power `shift`, over the divisor.
    Reciprocal {
        divisor: u64,
        shift: u8,
    },
    /// The instruction's constant is the same in each of its lanes of this size.
    Lanes {
        bytes: u8,
    },
    Remark(&'static &'static str),
    /// The instruction fills the home of this variable.
    Home(LocalId),
    /// A jump to the code that reports this fault, or that code's call.
    Fault(Fault),
    /// A call during which the heap may be collected. The registers hold roots.
    Safepoint {
        point: u32,
        registers: RegSet,
    },
}

pub struct Data {
    pub label: Label,
    pub content: Content,
}

pub enum Content {
    /// Rows of 32-bit fields, with the names of the columns.
    Records(&'static [&'static str], Vec<Field>),
    Bytes(Vec<u8>),
    /// A string in the heap's layout, with its label at its length. It can never grow.
    String(Vec<u8>),
}

#[derive(Clone, Copy)]
pub enum Field {
    Number(u32),
    /// The distance from the start of the image.
    Offset(Label),
}
