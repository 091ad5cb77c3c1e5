//! What memory an instruction, a loop or a function may read and write.

use std::ops::BitOr;

use crate::ids::Table;
use crate::ir::{BlockId, Fact, Function, FunctionId, Inst, Loop, Op, Program, Reach, Sites};
use crate::runtime::abi::tags::Tags;

/// A part of all that can change. Arrays and tables are told apart by where they were made; strings are not told apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Memory {
    elements: Sites,
    shapes: Sites,
    /// A bit for each, which it shares with others in a large program.
    globals: u32,
    strings: bool,
    /// Input and output.
    outside: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Access {
    pub reads: Memory,
    pub writes: Memory,
}

pub struct Effects(Table<FunctionId, Access>);

impl Memory {
    pub const NONE: Memory = Memory { elements: 0, shapes: 0, globals: 0, strings: false, outside: false };
    pub const STRINGS: Memory = Memory { strings: true, ..Memory::NONE };
    pub const HEAP: Memory = Memory { elements: Sites::MAX, shapes: Sites::MAX, ..Memory::STRINGS };

    /// The elements or chars of a container.
    pub fn of(container: Fact) -> Memory {
        Memory { elements: container.sites, strings: container.tags.overlaps(Tags::STRING), ..Memory::NONE }
    }

    /// The elements of an array or a table.
    pub fn elements_of(container: Fact) -> Memory {
        Memory { elements: container.sites, ..Memory::NONE }
    }

    /// All that a value leads to, at any depth.
    pub fn behind(tags: Tags) -> Memory {
        match tags {
            _ if tags.overlaps(Tags::COLLECTION) => Memory::HEAP,
            _ if tags.overlaps(Tags::STRING) => Memory::STRINGS,
            _ => Memory::NONE,
        }
    }

    pub fn overlaps(self, other: Memory) -> bool {
        self.elements & other.elements | self.shapes & other.shapes != 0
            || self.globals & other.globals != 0
            || self.strings && other.strings
    }

    pub fn has_all_elements_of(self, container: Fact) -> bool {
        container.sites != 0 && container.sites & !self.elements == 0
    }

    fn reached(reach: Reach, function: &Function, inst: &Inst) -> Memory {
        let first = || function.fact(inst.operands[0]);
        let shape = || Memory { shapes: first().sites, ..Memory::NONE };
        match reach {
            Reach::Nothing => Memory::NONE,
            Reach::Content => Memory::of(first()),
            Reach::Shape => shape(),
            Reach::ContentAndShape => Memory::of(first()) | shape(),
            Reach::Entry => Memory::of(first()) | shape() | Memory::behind(function.tags(inst.operands[1])),
            Reach::Everything => {
                let tags = inst.operands.iter().fold(Tags::NONE, |all, &operand| all | function.tags(operand));
                // `+` and the joins of texts have been checked by the time that they read, whatever the facts say.
                let takes_text = matches!(inst.op, Op::Plus { .. } | Op::Concat { format: false, .. });
                Memory::behind(if takes_text { tags & Tags::TEXT } else { tags })
            }
            Reach::Global(number) => Memory { globals: 1 << (number % u32::BITS), ..Memory::NONE },
            Reach::Outside => Memory { outside: true, ..Memory::NONE },
        }
    }
}

impl BitOr for Memory {
    type Output = Memory;

    fn bitor(self, other: Memory) -> Memory {
        Memory {
            elements: self.elements | other.elements,
            shapes: self.shapes | other.shapes,
            globals: self.globals | other.globals,
            strings: self.strings || other.strings,
            outside: self.outside || other.outside,
        }
    }
}

impl BitOr for Access {
    type Output = Access;

    fn bitor(self, other: Access) -> Access {
        Access { reads: self.reads | other.reads, writes: self.writes | other.writes }
    }
}

impl Effects {
    pub fn of(program: &Program) -> Effects {
        let own = |function: &Function| function.insts().fold(Access::default(), |all, inst| all | own(function, inst));
        Effects(program.close_over_calls(program.functions.values().map(own).collect()))
    }

    #[inline]
    pub fn of_inst(&self, function: &Function, inst: &Inst) -> Access {
        if let Op::Call(callee) = inst.op { self.0[callee] } else { own(function, inst) }
    }

    /// What each loop may write, by its header. Any other block has nothing.
    pub fn written_in_loops(&self, function: &Function) -> Table<BlockId, Memory> {
        let mut written: Table<BlockId, Memory> = Table::filled(function.blocks.len(), Memory::NONE);
        // Backwards, so that a loop is complete before it is added to the one around it.
        for (id, block) in function.blocks.iter().rev() {
            let Some(around) = function.cfg.innermost_loop(id) else { continue };
            let add = |all: Memory, inst: &Inst| all | self.of_inst(function, inst).writes;
            written[around.header] = block.body.iter().fold(written[around.header], add);
            if let Some(outer) = function.cfg.innermost_loop(around.preheader).filter(|_| id == around.header) {
                written[outer.header] = written[outer.header] | written[id];
            }
        }
        written
    }
}

/// What each instruction of a loop reads and writes, where a call may do anything.
pub fn accesses<'a>(function: &'a Function, found: &Loop) -> impl Iterator<Item = (&'a Inst, Access)> + use<'a> {
    let anything = Access { reads: Memory::HEAP, writes: Memory::HEAP };
    let access = move |inst: &Inst| if let Op::Call(_) = inst.op { anything } else { own(function, inst) };
    found.blocks().flat_map(|block| &function.blocks[block].body).map(move |inst| (inst, access(inst)))
}

/// What an instruction does itself, and not by a call.
#[inline]
fn own(function: &Function, inst: &Inst) -> Access {
    let behaviour = inst.behaviour();
    let reached = |reach| if reach == Reach::Nothing { Memory::NONE } else { Memory::reached(reach, function, inst) };
    Access { reads: reached(behaviour.reads), writes: reached(behaviour.writes) }
}
