//! What memory an instruction, a loop or a function may read and write.

use std::ops::BitOr;

use crate::ids::Table;
use crate::ir::{Fact, Function, FunctionId, Inst, Loop, Op, Program, Sites};
use crate::runtime::abi::library::Effect;
use crate::runtime::abi::tags::Tags;

/// A part of all that can change. Arrays are told apart by where they were made; strings are not told apart.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Memory {
    arrays: Sites,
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
    pub const NONE: Memory = Memory { arrays: 0, strings: false, outside: false };
    pub const STRINGS: Memory = Memory { strings: true, ..Memory::NONE };
    const HEAP: Memory = Memory { arrays: Sites::MAX, strings: true, outside: false };
    const OUTSIDE: Memory = Memory { outside: true, ..Memory::NONE };

    /// The elements or chars of a container.
    pub fn of(container: Fact) -> Memory {
        Memory { arrays: container.sites, strings: container.tags.overlaps(Tags::STRING), outside: false }
    }

    pub fn overlaps(self, other: Memory) -> bool {
        self.arrays & other.arrays != 0 || self.strings && other.strings
    }
}

impl BitOr for Memory {
    type Output = Memory;

    fn bitor(self, other: Memory) -> Memory {
        Memory {
            arrays: self.arrays | other.arrays,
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

    pub fn written_in(&self, function: &Function, within: &Loop) -> Memory {
        let insts = within.blocks().flat_map(|block| &function.blocks[block].body);
        insts.fold(Memory::NONE, |all, inst| all | self.of_inst(function, inst).writes)
    }
}

/// What an instruction does itself, and not by a call. Making an object is neither a read nor a write.
#[inline]
fn own(function: &Function, inst: &Inst) -> Access {
    let content = |position: usize| Memory::of(function.fact(inst.operands[position]));
    let (reads, writes) = match inst.op {
        Op::Load | Op::Slice | Op::Ord => (content(0), Memory::NONE),
        Op::Store => (Memory::NONE, content(0)),
        Op::Plus { .. } | Op::Concat { .. } => (Memory::STRINGS, Memory::NONE),
        Op::Keep(_) => (Memory::NONE, Memory::OUTSIDE),
        Op::Library(builtin) => {
            // It may follow an array's elements to any depth.
            let takes_array = inst.operands.iter().any(|&operand| function.tags(operand).overlaps(Tags::ARRAY));
            let writes = match builtin.signature().effect {
                Effect::Reads | Effect::MayFail => Memory::NONE,
                Effect::Outside => Memory::OUTSIDE,
                _ => content(0),
            };
            (if takes_array { Memory::HEAP } else { Memory::STRINGS }, writes)
        }
        _ => (Memory::NONE, Memory::NONE),
    };
    Access { reads, writes }
}
