//! The labels that one function's code can name, while it is made apart from the others.
//!
//! Those of the functions and the literals come first, and are the same for all. Each function numbers its own from
//! there on, until it joins the program.

use super::assembly::{LabelName, Labels, Line};
use super::instr::{Instr, Label};
use crate::ir::{FunctionId, Program};
use crate::syntax::tree::StringId;

pub struct Labeller {
    first_literal: u32,
    first_own: u32,
    own: Vec<LabelName>,
}

pub fn common_labels(program: &Program) -> Labels {
    let literals = program.literals.ids().map(LabelName::Literal);
    program.functions.ids().map(LabelName::Function).chain(literals).collect()
}

pub fn entry_of(function: FunctionId) -> Label {
    Label(function.0)
}

impl Labeller {
    pub fn new(program: &Program) -> Labeller {
        let first_literal = program.functions.len() as u32;
        Labeller { first_literal, first_own: first_literal + program.literals.len() as u32, own: Vec::new() }
    }

    pub fn literal(&self, literal: StringId) -> Label {
        Label(self.first_literal + literal.0)
    }

    pub fn push(&mut self, name: LabelName) -> Label {
        self.own.push(name);
        Label(self.first_own + self.own.len() as u32 - 1)
    }

    /// Adds the function's own labels to `all`, and gives them their new numbers in `lines`.
    pub fn join(self, all: &mut Labels, lines: &mut [Line]) {
        let shift = all.len() as u32 - self.first_own;
        for line in lines {
            if let Instr::Label(label) | Instr::Jump(label) | Instr::JumpIf(_, label) = &mut line.instr
                && label.0 >= self.first_own
            {
                label.0 += shift;
            }
        }
        self.own.into_iter().for_each(|name| _ = all.push(name));
    }
}
