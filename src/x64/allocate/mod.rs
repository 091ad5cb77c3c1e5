//! Register allocation, in one walk over the blocks in order.
//!
//! The state at any point is which variable each register holds. *A live variable is in its frame slot, unless a register
//! holds it and is marked unsaved.* So a value is stored only when its register is needed or a call comes, and the
//! allocator always knows every copy of a pointer, as a moving collector requires.
//!
//! [`steps`] handles the code inside a block, [`edges`] the ways between blocks, and [`loops`] how each of those starts.

mod edges;
mod eviction;
mod families;
mod frame;
mod hints;
mod liveness;
mod loops;
mod moves;
mod state;
mod steps;

use std::ops::Range;

use frame::Frame;
use hints::Hint;
use liveness::{Liveness, Position, moved_operands};
use loops::Demand;
use moves::Location;
use rustc_hash::FxHashMap;
use state::State;

use super::Shared;
use super::assembly::{Line, Name, Note, Resident};
use super::instr::{Arg, Condition, Instr, Label, Mem};
use super::reg::{Reg, SCRATCH};
use super::spool::Spool;
use super::step::{Kind, OUTPUT, Selected, Template};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, Function, Origin, Var};
use crate::runtime::abi::image::RootRange;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

pub struct Allocated {
    pub blocks: Table<BlockId, AllocatedBlock>,
    pub hot: Vec<Line>,
    pub cold: Vec<Line>,
    pub slot_count: u32,
    pub residents: Vec<Resident>,
    /// In order of their first call.
    pub root_ranges: Vec<RootRange>,
    /// How many of its calls may collect.
    pub point_count: u32,
    /// Of each step that is kept. They are for the proof, so only debug builds have any.
    pub placements: Vec<Option<Placement>>,
}

#[derive(Clone, Default)]
pub struct AllocatedBlock {
    /// Up to the block's exit. The blocks' bodies are in order, and so are their rare paths.
    pub body: Range<u32>,
    /// Those on the way to a later join, which are among the hot lines just before its body.
    pub moves: Range<u32>,
    pub cold: Range<u32>,
    pub condition: Option<Condition>,
    pub tail_callee: Option<Label>,
}

impl AllocatedBlock {
    /// Without its rare paths.
    pub fn line_count(&self) -> usize {
        self.body.len() + self.moves.len()
    }
}

/// The places that a step was given, and the lines that it became.
#[derive(Clone)]
pub struct Placement {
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
    shared: &'a Shared<'program>,
    liveness: Liveness,
    hints: Table<Var, Hint>,
    demands: Table<BlockId, Demand>,
    frame: Frame,
    /// The state at the start of each loop, and at the end of each block.
    loop_states: FxHashMap<BlockId, State>,
    exit_states: Table<BlockId, State>,
    /// The hot and the cold lines of the steps.
    templates: [Spool<Template>; 2],
    out: Allocated,
    state: State,
    block: BlockId,
    position: Position,
    origin: Origin,
}

/// Uses up the lines of the steps, unless the proof will need them.
pub(super) fn allocate(function: &Function, selected: &mut Selected, shared: &Shared<'_>) -> Allocated {
    let (hot_count, cold_count) = (selected.hot.len() + 2 * function.blocks.len(), selected.cold.len());
    let templates = [&mut selected.hot, &mut selected.cold]
        .map(|lines| Spool::new(if cfg!(debug_assertions) { lines.clone() } else { std::mem::take(lines) }));
    let liveness = Liveness::of(function, selected);
    let frame = Frame::new(function, selected, &liveness);
    let mut allocator = Allocator {
        function,
        selected,
        liveness,
        shared,
        hints: Table::filled(selected.var_count, Hint::None),
        demands: Table::default(),
        loop_states: FxHashMap::default(),
        exit_states: Table::filled(function.blocks.len(), State::EMPTY),
        templates,
        out: Allocated {
            blocks: Table::filled(function.blocks.len(), AllocatedBlock::default()),
            hot: Vec::with_capacity(hot_count + hot_count / 4),
            cold: Vec::with_capacity(cold_count + cold_count / 4),
            slot_count: 0,
            residents: Vec::new(),
            root_ranges: Vec::new(),
            point_count: frame.next_point,
            placements: vec![None; if cfg!(debug_assertions) { selected.steps.len() } else { 0 }],
        },
        frame,
        state: State::EMPTY,
        block: ENTRY,
        position: 0,
        origin: function.blocks[ENTRY].exit.origin,
    };
    allocator.find_hints();
    allocator.demands = allocator.demands();
    // Selection went through the blocks in another order, so a later block's steps may come earlier.
    let mut later_steps: Table<BlockId, usize> = Table::filled(function.blocks.len(), 0);
    selected.blocks.iter().rev().fold(usize::MAX, |first, (id, block)| {
        later_steps[id] = first;
        if block.steps.is_empty() { first } else { first.min(block.steps.start) }
    });
    function.blocks.ids().for_each(|block| allocator.allocate_block(block, later_steps[block]));
    let Allocator { frame, out, .. } = allocator;
    Allocated { slot_count: frame.slot_count(), root_ranges: frame.into_root_ranges(), ..out }
}

impl Allocator<'_, '_> {
    /// `later_step` is the first step of any later block.
    fn allocate_block(&mut self, block: BlockId, later_step: usize) {
        let (selected, function) = (self.selected, self.function);
        self.enter_block(block);
        let (first, first_cold) = (if block == ENTRY { 0 } else { self.out.hot.len() }, self.out.cold.len());
        for (reg, var) in self.state.contents() {
            let name = self.name_of(var);
            self.out.residents.extend((name.end > 0).then_some(Resident { block, reg, name }));
        }
        if self.frame.enter(block) {
            self.begin_roots(block);
        }
        function.blocks[block].parameters.iter().for_each(|&parameter| self.park(parameter));
        for index in selected.blocks[block].steps.clone() {
            let (step, unread) = (&selected.steps[index], &selected.steps[index.min(later_step)]);
            self.templates[0].release_before(unread.hot.start);
            self.templates[1].release_before(unread.cold.start);
            self.origin = step.origin;
            match &step.kind {
                _ if !self.liveness.wanted[index] => {}
                Kind::Call(arguments) => self.call(index, arguments),
                _ => self.step(index),
            }
            step.output.into_iter().for_each(|output| self.park(output));
            self.position += 1;
        }
        self.frame.end_all_roots();
        self.origin = function.blocks[block].exit.origin;
        self.leave_block(moved_operands(function, block));
        self.out.blocks[block] = AllocatedBlock {
            body: first as u32..self.out.hot.len() as u32,
            moves: 0..0,
            cold: first_cold as u32..self.out.cold.len() as u32,
            condition: selected.blocks[block].condition,
            tail_callee: selected.blocks[block].tail_callee,
        };
    }

    fn begin_roots(&mut self, block: BlockId) {
        for &var in self.liveness.live_in(block).iter().chain(&self.function.blocks[block].parameters) {
            if self.has_own_root(var) && self.liveness.is_read(var) && !self.state.is_unsaved(var) {
                let slot = self.frame.slot(var, &self.liveness.spans[var]);
                self.frame.begin_root(slot);
            }
        }
    }

    /// If a variable that has just been made is parked, stores it, and makes its slot a root wherever it exists.
    #[inline]
    fn park(&mut self, var: Var) {
        if self.liveness.is_parked(var) {
            self.state.reg_of(var).into_iter().for_each(|reg| self.save(reg));
            if let (true, [.., last]) = (self.may_be_on_heap(var), self.function.cfg.dominated_by(self.block)) {
                let slot = self.frame.slot(var, &self.liveness.spans[var]);
                self.frame.pin_root(slot, *last);
            }
        }
    }

    /// Whether its slot is a root just while it is live.
    fn has_own_root(&self, var: Var) -> bool {
        self.may_be_on_heap(var) && !self.liveness.is_parked(var)
    }

    /// Makes sure that the variable in `reg` is in its slot too.
    fn save(&mut self, reg: Reg) {
        let Some(var) = self.state.var_in(reg).filter(|_| self.state.unsaved.contains(reg)) else { return };
        let slot = self.frame.slot(var, &self.liveness.spans[var]);
        self.emit(Instr::mov(Mem::slot(slot), reg), self.name_of(var));
        self.state.unsaved.set(reg, false);
        if self.has_own_root(var) {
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
        push_legal(&mut self.out.hot, Line { variable: Name::of(variable), ..Line::new(instr, self.origin, note) });
    }
}

/// Adds a line in a form that the processor has, unless it does nothing.
#[inline]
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
