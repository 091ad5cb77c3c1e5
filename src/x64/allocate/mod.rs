//! Register allocation, in one walk over the blocks in order.
//!
//! The state at any point is which variable each register holds. *A live variable is in its frame slot, unless a register
//! holds it and is marked unsaved.* So a value is stored only when its register is needed or a call comes, and the
//! allocator always knows every copy of a pointer, as a moving collector requires.
//!
//! [`steps`] handles the code inside a block, and [`edges`] the ways between blocks.

mod edges;
mod eviction;
mod frame;
mod hints;
mod liveness;
mod moves;
mod state;
mod steps;

use std::ops::Range;

use frame::Frame;
use hints::Hint;
use liveness::{Liveness, Position, moved_operands};
use moves::Location;
use state::State;

use super::assembly::{Line, Note, Resident};
use super::instr::{Arg, Condition, Instr, Label, Mem};
use super::reg::{Reg, SCRATCH};
use super::select::Shared;
use super::step::{Kind, OUTPUT, Selected};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, Function, Origin, Var};
use crate::runtime::abi::image::RootRange;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

pub struct Allocated {
    pub blocks: Table<BlockId, AllocatedBlock>,
    pub slot_count: u32,
    pub residents: Vec<Resident>,
    /// In order of their first call.
    pub root_ranges: Vec<RootRange>,
    /// The number of the first call of the next function.
    pub next_point: u32,
}

#[derive(Clone, Default)]
pub struct AllocatedBlock {
    /// Up to the block's exit, with the moves that it needs.
    pub hot: Vec<Line>,
    pub cold: Vec<Line>,
    pub condition: Option<Condition>,
    pub tail_callee: Option<Label>,
    /// For the proof, so only in debug builds.
    pub placements: Vec<Placement>,
}

/// The places that a step was given, and the lines of its block that it became.
#[derive(Clone)]
pub struct Placement {
    pub step: usize,
    /// For the output and each placeholder after it.
    pub places: Vec<Arg>,
    pub hot: Range<usize>,
    pub cold: Range<usize>,
}

impl Placement {
    pub fn place_of(&self, name: Reg) -> Arg {
        place_of(name, &self.places)
    }
}

fn place_of(name: Reg, places: &[Arg]) -> Arg {
    name.index().checked_sub(OUTPUT.index()).map_or(name.into(), |index| places[index])
}

struct Allocator<'a, 'program> {
    function: &'a Function,
    selected: &'a Selected,
    shared: &'a mut Shared<'program>,
    liveness: Liveness,
    hints: Table<Var, Hint>,
    frame: Frame,
    /// For a block that is a join, the state at its start. For any other, that at its end is the one that matters.
    entry_states: Table<BlockId, State>,
    exit_states: Table<BlockId, State>,
    blocks: Table<BlockId, AllocatedBlock>,
    residents: Vec<Resident>,
    state: State,
    block: BlockId,
    position: Position,
    origin: Origin,
}

/// None if the function has too many variables live in too many blocks.
pub fn allocate(
    function: &Function,
    selected: &Selected,
    shared: &mut Shared<'_>,
    first_point: u32,
) -> Option<Allocated> {
    let mut allocator = Allocator {
        function,
        selected,
        liveness: Liveness::of(function, selected, &mut shared.liveness_budget)?,
        shared,
        hints: Table::filled(selected.var_count, Hint::None),
        frame: Frame::new(selected.var_count, function.homes, first_point),
        entry_states: Table::filled(function.blocks.len(), State::default()),
        exit_states: Table::filled(function.blocks.len(), State::default()),
        blocks: Table::filled(function.blocks.len(), AllocatedBlock::default()),
        residents: Vec::new(),
        state: State::default(),
        block: ENTRY,
        position: 0,
        origin: function.blocks[ENTRY].exit.origin,
    };
    allocator.find_hints();
    function.blocks.ids().for_each(|block| allocator.allocate_block(block));
    let Allocator { frame, blocks, residents, .. } = allocator;
    let (slot_count, next_point) = (frame.slot_count(), frame.next_point);
    Some(Allocated { blocks, slot_count, residents, root_ranges: frame.into_root_ranges(), next_point })
}

impl Allocator<'_, '_> {
    fn allocate_block(&mut self, block: BlockId) {
        let (selected, function) = (self.selected, self.function);
        let steps = selected.blocks[block].steps.clone();
        self.enter_block(block);
        for (reg, var) in self.state.contents() {
            let name = self.name_of(var);
            self.residents.extend((name.end > 0).then_some(Resident { block, reg, name }));
        }
        self.blocks[block].hot.reserve(3 * steps.len() + 2);
        if selected.steps[steps.clone()].iter().any(|step| step.kind.may_collect()) {
            self.begin_roots(block);
        }
        for index in steps {
            let step = &selected.steps[index];
            self.origin = step.origin;
            match &step.kind {
                _ if !self.liveness.wanted[index] => {}
                Kind::Call(arguments) => self.call(index, arguments),
                _ => self.step(index),
            }
            self.position += 1;
        }
        self.frame.end_all_roots();
        self.origin = function.blocks[block].exit.origin;
        (self.blocks[block].condition, self.blocks[block].tail_callee) =
            (selected.blocks[block].condition, selected.blocks[block].tail_callee);
        self.leave_block(moved_operands(function, block));
    }

    fn begin_roots(&mut self, block: BlockId) {
        let live_in = std::mem::take(&mut self.liveness.blocks[block].live_in);
        for &var in live_in.iter().chain(&self.function.blocks[block].parameters) {
            if self.may_be_on_heap(var) && self.liveness.is_read(var) && !self.state.is_unsaved(var) {
                let slot = self.frame.slot(var, &self.liveness.spans[var]);
                self.frame.begin_root(slot);
            }
        }
        self.liveness.blocks[block].live_in = live_in;
    }

    /// Makes sure that the variable in `reg` is in its slot too.
    fn save(&mut self, reg: Reg) {
        let Some(var) = self.state.holds[reg.index()].filter(|_| self.state.unsaved.contains(reg)) else { return };
        let slot = self.frame.slot(var, &self.liveness.spans[var]);
        self.emit(Instr::mov(Mem::slot(slot), reg), self.name_of(var));
        self.state.unsaved.set(reg, false);
        if self.may_be_on_heap(var) {
            self.frame.begin_root(slot);
        }
    }

    fn define(&mut self, var: Var, reg: Reg) {
        if self.liveness.is_read(var) {
            self.state.put(reg, var, true);
        }
    }

    fn forget(&mut self, var: Var) {
        self.state.reg_of(var).into_iter().for_each(|reg| self.state.clear(reg));
        self.frame.end_root_of(var);
    }

    fn location(&mut self, var: Var) -> Location {
        self.state.reg_of(var).map_or_else(|| Location::Mem(self.slot(var)), Location::Reg)
    }

    fn slot(&mut self, var: Var) -> Mem {
        Mem::slot(self.frame.slot(var, &self.liveness.spans[var]))
    }

    fn is_live_after(&self, var: Var) -> bool {
        self.liveness.is_live_after(self.function, self.block, self.position, var)
    }

    /// The variables that selection added are untagged.
    fn may_be_on_heap(&self, var: Var) -> bool {
        var.index() < self.function.facts.len() && self.function.facts[var].tags.overlaps(Tags::ON_HEAP)
    }

    fn name_of(&self, var: Var) -> Span {
        if var.index() < self.function.names.len() { self.function.names[var] } else { Span::default() }
    }

    fn emit(&mut self, instr: Instr, variable: Span) {
        self.emit_noted(instr, variable, Note::None);
    }

    fn emit_noted(&mut self, instr: Instr, variable: Span, note: Note) {
        push_legal(&mut self.blocks[self.block].hot, Line { variable, ..Line::new(instr, self.origin, note) });
    }
}

/// Adds a line in a form that the processor has, unless it does nothing.
fn push_legal(lines: &mut Vec<Line>, line: Line) {
    let instr = match line.instr {
        Instr::Mov(to, from) if to == from => return,
        Instr::Lea(to, Mem { base: Some(from), index: None, offset: 0, .. }) if to == from => return,
        Instr::Mov(to @ Arg::Mem(_), from @ Arg::Mem(_)) => {
            lines.push(Line { instr: Instr::mov(SCRATCH, from), note: Note::None, ..line });
            Instr::mov(to, SCRATCH)
        }
        instr => instr,
    };
    lines.push(Line { instr, ..line });
}

impl From<Location> for Arg {
    fn from(location: Location) -> Arg {
        match location {
            Location::Reg(reg) => reg.into(),
            Location::Mem(mem) => mem.into(),
        }
    }
}
