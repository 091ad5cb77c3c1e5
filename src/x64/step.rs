//! What instruction selection hands to the register allocator.
//!
//! A *step* is a few instructions that do one thing, written with placeholders for registers, and any rare paths that
//! leave them. The allocator never looks inside. It finds a place for each input, temporary and output, as the step
//! asks, and fills the placeholders in.

use std::ops::Range;

use super::assembly::Note;
use super::instr::{Condition, Instr, Label};
use super::reg::{RAX, RCX, RDX, Reg, RegSet};
use crate::ids::Table;
use crate::ir::{BlockId, Operand, Operands, Origin, Var};

pub const OUTPUT: Reg = Reg(Reg::COUNT as u8);
pub const MOST_TEMPORARIES: u8 = 6;

pub fn temporary(index: u8) -> Reg {
    Reg(OUTPUT.0 + 1 + index)
}

pub fn input(index: usize) -> Reg {
    Reg(temporary(MOST_TEMPORARIES).0 + index as u8)
}

/// The steps of one function.
#[derive(Default)]
pub struct Selected {
    pub blocks: Table<BlockId, SelectedBlock>,
    pub steps: Vec<Step>,
    pub inputs: Vec<Input>,
    pub hot: Vec<Template>,
    pub cold: Vec<Template>,
    /// The function's variables, and then the untagged ones that selection adds.
    pub var_count: usize,
}

/// An instruction that may have placeholders.
#[derive(Clone, Copy)]
pub struct Template {
    pub instr: Instr,
    pub origin: Origin,
    pub note: Note,
}

#[derive(Clone, Default)]
pub struct SelectedBlock {
    pub steps: Range<usize>,
    /// If the block ends in a branch, its last step sets the flags, and this says when to take `then`.
    pub condition: Option<Condition>,
    /// If the block ends in a tail call, the function.
    pub tail_callee: Option<Label>,
}

pub struct Step {
    pub kind: Kind,
    pub origin: Origin,
    pub inputs: Range<u32>,
    /// It may get the register of an input that is not `late`. The first input's is the best.
    pub output: Option<Var>,
    pub temporaries: u8,
    pub hot: Range<u32>,
    pub cold: Range<u32>,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    /// It only computes its output, and can go if nothing uses that.
    Pure,
    Effect,
    /// As `Pure`, and it changes `rax` and `rdx`. Its inputs are all late.
    Widening,
    /// As `Widening`, but it may fail.
    Dividing,
    /// As `Pure`, and it keeps a count in `rcx`, where neither its inputs nor its output can be.
    Shifting,
    /// It calls a service that may collect. It writes no register that it was given before that call.
    Safepoint,
    /// The allocator moves these arguments into place; the step's code is the call, and its result is in `rax`.
    Call(Box<Operands>),
}

impl Kind {
    /// The registers that the step's code names itself, and so must be empty when it starts.
    pub fn clobbers(&self) -> RegSet {
        match self {
            Kind::Widening | Kind::Dividing => RegSet::default().with(RAX).with(RDX),
            Kind::Shifting => RegSet::default().with(RCX),
            Kind::Pure | Kind::Effect | Kind::Safepoint | Kind::Call(_) => RegSet::default(),
        }
    }

    /// Whether the step can go if nothing uses its output.
    pub fn is_removable(&self) -> bool {
        matches!(self, Kind::Pure | Kind::Widening | Kind::Shifting)
    }

    pub fn may_collect(&self) -> bool {
        matches!(self, Kind::Safepoint | Kind::Call(_))
    }
}

#[derive(Clone, Copy)]
pub struct Input {
    pub var: Var,
    pub need: Need,
    /// Whether it is read after the output is written.
    pub late: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Register,
    /// A frame slot will do.
    Anywhere,
    /// A frame slot will do, and only a rare path reads it.
    Rarely,
}

impl Selected {
    pub fn inputs_of(&self, step: &Step) -> &[Input] {
        &self.inputs[step.inputs.start as usize..step.inputs.end as usize]
    }

    pub fn hot_of(&self, step: &Step) -> &[Template] {
        &self.hot[step.hot.start as usize..step.hot.end as usize]
    }

    pub fn cold_of(&self, step: &Step) -> &[Template] {
        &self.cold[step.cold.start as usize..step.cold.end as usize]
    }

    /// Each variable that a step reads, and how.
    pub fn reads<'a>(&'a self, step: &'a Step) -> impl Iterator<Item = (Var, Need)> + 'a {
        let arguments: &[Operand] = if let Kind::Call(arguments) = &step.kind { arguments } else { &[] };
        let arguments = arguments.iter().filter_map(|argument| Some((argument.var()?, Need::Anywhere)));
        self.inputs_of(step).iter().map(|input| (input.var, input.need)).chain(arguments)
    }
}
