//! Register allocation, in one walk over the blocks in order.
//!
//! The state at any point is which variable each register holds. *A live variable is in its frame slot, unless a register
//! holds it and is marked unsaved.* So a value is stored only when its register is needed or a call comes, and the
//! allocator always knows every copy of a pointer, as a moving collector requires.
//!
//! This file handles the steps inside a block, and [`edges`] the ways between blocks.

mod edges;
mod frame;
mod liveness;
mod moves;

use frame::Frame;
use liveness::{Liveness, Position, moved_operands};
use moves::Location;
use smallvec::SmallVec;

use super::assembly::{Line, Note, Resident};
use super::instr::{Arg, Condition, Instr, Label, Mem};
use super::reg::{ALLOCATABLE, ARGUMENTS, RAX, RDX, Reg, RegSet, SCRATCH};
use super::select::Shared;
use super::step::{self, Kind, Need, OUTPUT, Selected, Step};
use super::tables::Tables;
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, ExitKind, Function, Operand, Origin, Var};
use crate::runtime::service::Service;
use crate::runtime::tags::Tags;
use crate::runtime::value::Value;
use crate::syntax::Span;

pub struct Allocated {
    pub blocks: Table<BlockId, AllocatedBlock>,
    pub slot_count: u32,
    pub residents: Vec<Resident>,
}

#[derive(Clone, Default)]
pub struct AllocatedBlock {
    /// Up to the block's exit, with the moves that it needs.
    pub hot: Vec<Line>,
    pub cold: Vec<Line>,
    pub condition: Option<Condition>,
    pub tail_callee: Option<Label>,
}

#[derive(Clone, Copy, Default)]
struct State {
    holds: [Option<Var>; Reg::COUNT],
    unsaved: RegSet,
}

impl State {
    fn reg_of(&self, var: Var) -> Option<Reg> {
        self.holds.iter().position(|&held| held == Some(var)).map(|number| Reg(number as u8))
    }

    fn is_free(&self, reg: Reg) -> bool {
        self.holds[reg.index()].is_none()
    }

    fn put(&mut self, reg: Reg, var: Var, unsaved: bool) {
        self.holds[reg.index()] = Some(var);
        self.unsaved.set(reg, unsaved);
    }

    fn clear(&mut self, reg: Reg) {
        self.holds[reg.index()] = None;
        self.unsaved.set(reg, false);
    }

    fn is_unsaved(&self, var: Var) -> bool {
        self.reg_of(var).is_some_and(|reg| self.unsaved.contains(reg))
    }

    fn contents(self) -> impl Iterator<Item = (Reg, Var)> {
        (0..).zip(self.holds).filter_map(|(number, held)| Some((Reg(number), held?)))
    }
}

/// The register that would save a move later.
#[derive(Clone, Copy)]
enum Hint {
    None,
    Reg(Reg),
    Like(Var),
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
    selected: Selected,
    shared: &mut Shared<'_>,
    tables: &mut Tables<'_>,
) -> Option<Allocated> {
    let mut allocator = Allocator {
        function,
        selected: &selected,
        liveness: Liveness::of(function, &selected, &mut shared.liveness_budget)?,
        shared,
        hints: Table::filled(selected.var_count, Hint::None),
        frame: Frame::new(selected.var_count, tables.next_point),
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
    let slot_count = frame.slot_count();
    tables.begin_function(frame.next_point, frame.into_root_ranges());
    Some(Allocated { blocks, slot_count, residents })
}

impl Allocator<'_, '_> {
    /// Goes backwards, so that what a value is wanted for reaches the values that it is made from.
    fn find_hints(&mut self) {
        let as_arguments = |hints: &mut Table<Var, Hint>, operands: &[Operand]| {
            operands
                .iter()
                .zip(ARGUMENTS)
                .for_each(|(operand, reg)| operand.var().into_iter().for_each(|var| hints[var] = Hint::Reg(reg)));
        };
        for (id, block) in self.function.blocks.iter().rev() {
            let operands = &block.exit.operands;
            match block.exit.kind {
                ExitKind::Jump(target) => {
                    for (operand, &parameter) in operands.iter().zip(&self.function.blocks[target].parameters) {
                        operand
                            .var()
                            .filter(|&var| var != parameter)
                            .inspect(|&var| self.hints[var] = Hint::Like(parameter));
                    }
                }
                ExitKind::Return => drop(operands[0].var().inspect(|&var| self.hints[var] = Hint::Reg(RAX))),
                ExitKind::TailCall(_) => as_arguments(&mut self.hints, operands),
                _ => {}
            }
            for (step, position) in self.selected.steps[self.selected.blocks[id].steps.clone()]
                .iter()
                .rev()
                .zip((0..self.liveness.blocks[id].end).rev())
            {
                match (&step.kind, step.output, self.selected.inputs_of(step).first()) {
                    (Kind::Call(arguments), ..) => as_arguments(&mut self.hints, arguments),
                    (_, Some(output), Some(first)) if !first.late && self.liveness.spans[first.var].end == position => {
                        self.hints[first.var] = self.hints[output];
                    }
                    _ => {}
                }
            }
        }
    }

    fn hint(&self, mut var: Var) -> Option<Reg> {
        for _ in 0..4 {
            match self.hints[var] {
                Hint::None => break,
                Hint::Reg(reg) => return Some(reg),
                Hint::Like(other) => var = other,
            }
        }
        None
    }

    fn allocate_block(&mut self, block: BlockId) {
        let (selected, function) = (self.selected, self.function);
        let steps = selected.blocks[block].steps.clone();
        self.enter_block(block);
        for (reg, var) in self.state.contents() {
            let name = self.name_of(var);
            self.residents.extend((name.end > 0).then_some(Resident { block, reg, name }));
        }
        self.blocks[block].hot.reserve(3 * steps.len() + 2);
        if selected.steps[steps.clone()].iter().any(|step| matches!(step.kind, Kind::Safepoint | Kind::Call(_))) {
            self.begin_roots(block);
        }
        for index in steps {
            let step = &selected.steps[index];
            self.origin = step.origin;
            match &step.kind {
                _ if !self.liveness.wanted[index] => {}
                Kind::Call(arguments) => self.call(step, arguments),
                _ => self.step(step),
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

    fn step(&mut self, step: &Step) {
        let inputs = self.selected.inputs_of(step);
        let mut locked = RegSet::default();
        if matches!(step.kind, Kind::Widening | Kind::Dividing) {
            locked = locked.with(RAX).with(RDX);
            [RAX, RDX].into_iter().for_each(|reg| self.vacate(reg, locked));
        }
        let clobbered = locked;

        let in_registers = || inputs.iter().filter(|input| input.need == Need::Register).map(|input| input.var);
        locked = in_registers().filter_map(|var| self.state.reg_of(var)).fold(locked, RegSet::with);
        for var in in_registers() {
            if self.state.reg_of(var).is_none() {
                let reg = self.take_register(self.hint(var), locked);
                let slot = self.slot(var);
                self.emit(Instr::mov(reg, slot), self.name_of(var));
                self.state.put(reg, var, false);
                locked = locked.with(reg);
            }
        }
        let mut places: SmallVec<[Arg; 16]> = SmallVec::from_elem(Arg::Imm(0), step::input(0).index() - OUTPUT.index());
        for index in 0..step.temporaries {
            let reg = self.take_register(None, locked);
            places[step::temporary(index).index() - OUTPUT.index()] = reg.into();
            locked = locked.with(reg);
        }

        let dying: SmallVec<[Var; 8]> =
            inputs.iter().map(|input| input.var).filter(|&var| !self.is_live_after(var)).collect();
        let output = step.output.map(|output| {
            let is_late = |var: Var| inputs.iter().any(|input| input.var == var && input.late);
            let mut reusable = dying.iter().filter(|&&var| !is_late(var)).filter_map(|&var| self.state.reg_of(var));
            let hint = self.hint(output);
            // What is clobbered is free for the output, which is written last.
            let usable = RegSet(locked.0 & !clobbered.0);
            let hinted = hint.filter(|&hint| {
                self.state.is_free(hint) && !usable.contains(hint) || reusable.clone().any(|reg| reg == hint)
            });
            let widened = Some(RDX).filter(|&rdx| clobbered.contains(rdx));
            (output, hinted.or_else(|| reusable.next()).or(widened).unwrap_or_else(|| self.take_register(None, locked)))
        });
        places[0] = output.map_or(Arg::Imm(0), |(_, reg)| reg.into());
        for input in inputs {
            places.push(self.location(input.var).into());
        }
        self.emit_step(step, &places);

        dying.into_iter().for_each(|var| self.forget(var));
        output.into_iter().for_each(|(var, reg)| self.define(var, reg));
    }

    fn call(&mut self, step: &Step, arguments: &[Operand]) {
        for (reg, var) in self.state.contents() {
            if self.is_live_after(var) {
                self.save(reg);
            }
        }
        self.pass_arguments(arguments);
        for var in arguments.iter().filter_map(|argument| argument.var()) {
            if !self.is_live_after(var) {
                self.forget(var);
            }
        }
        self.state = State::default();
        self.emit_step(step, &[]);
        step.output.into_iter().for_each(|var| self.define(var, RAX));
    }

    /// Writes a step's code with its placeholders filled in.
    fn emit_step(&mut self, step: &Step, places: &[Arg]) {
        let mut safepoint = Note::None;
        if matches!(step.kind, Kind::Safepoint | Kind::Call(_)) {
            let registers = self.state.contents().filter(|&(_, var)| self.may_be_on_heap(var)).map(|(reg, _)| reg);
            safepoint = Note::Safepoint {
                point: self.frame.next_point,
                registers: registers.fold(RegSet::default(), RegSet::with),
            };
            self.frame.next_point += 1;
        }
        let name = step.output.map(|output| self.name_of(output)).unwrap_or_default();
        let code = &mut self.blocks[self.block];
        let first = code.hot.len();
        for (range, from, to) in
            [(&step.hot, &self.selected.hot, &mut code.hot), (&step.cold, &self.selected.cold, &mut code.cold)]
        {
            for line in &from[range.start as usize..range.end as usize] {
                let instr = line
                    .instr
                    .map_regs(|reg| reg.index().checked_sub(OUTPUT.index()).map_or(reg.into(), |index| places[index]));
                let collects = matches!(instr, Instr::Call(_) | Instr::CallService(_))
                    && instr != Instr::CallService(Service::Fail);
                push_legal(to, Line { instr, note: if collects { safepoint } else { line.note }, ..*line });
            }
        }
        // No flags are in use across a step that has an output, so its `lea` may be the plainer `add`.
        if let ([only], Some(_)) = (&mut code.hot[first..], step.output)
            && let Some(addition) = only.instr.as_addition()
        {
            only.instr = addition;
            if let (Note::Constant(shown), Instr::Alu(_, _, Arg::Imm(constant))) = (&mut only.note, addition) {
                *shown = Value(constant as u64);
            }
        }
        let output = places.first().copied().unwrap_or(RAX.into());
        if name.end > 0
            && let Some(last) =
                code.hot[first..].iter_mut().rfind(|line| line.instr.destination().map(Arg::Reg) == Some(output))
        {
            last.variable = name;
        }
    }

    /// A free register outside `locked`. If there is none, the variable that is needed last gives its own up.
    fn take_register(&mut self, hint: Option<Reg>, locked: RegSet) -> Reg {
        let candidates = || ALLOCATABLE.into_iter().filter(|&reg| !locked.contains(reg));
        if let Some(reg) = self.free_register(hint, locked) {
            return reg;
        }
        let distance = |reg: &Reg| self.state.holds[reg.index()].map(|var| self.distance_to_read(var));
        let reg = candidates().max_by_key(distance).expect("no step needs every register");
        self.save(reg);
        self.state.clear(reg);
        reg
    }

    fn free_register(&self, hint: Option<Reg>, locked: RegSet) -> Option<Reg> {
        let is_free = |reg: &Reg| self.state.is_free(*reg) && !locked.contains(*reg);
        // The registers of a loop's parameters are best left for their next values.
        let header = self.function.cfg.innermost_loop(self.block).map(|around| &self.entry_states[around.header]);
        let spare = ALLOCATABLE.into_iter().filter(|&reg| header.is_none_or(|header| header.is_free(reg)));
        hint.into_iter().chain(spare).chain(ALLOCATABLE).find(is_free)
    }

    /// How far off the next read of a variable is. One after the loop that we are in counts as very far.
    fn distance_to_read(&self, var: Var) -> u64 {
        let next = self.liveness.reads_in(var, self.position..Position::MAX).next();
        let Some(around) = self.function.cfg.innermost_loop(self.block) else {
            return next.map_or(u64::MAX, |next| (next - self.position).into());
        };
        let (start, end) = (self.liveness.blocks[around.header].start, self.liveness.blocks[around.last].end);
        let next_turn = self
            .liveness
            .reads_in(var, start..self.position)
            .next()
            .filter(|_| self.liveness.is_live_in(around.header, var));
        match (next, next_turn) {
            (Some(next), _) if next <= end => (next - self.position).into(),
            (_, Some(next)) => (end - self.position + next - start).into(),
            _ => next.map_or(u64::MAX, |next| u64::from(next) + (1 << 32)),
        }
    }

    /// Empties `reg`, by a move to another if one is free.
    fn vacate(&mut self, reg: Reg, locked: RegSet) {
        let Some(var) = self.state.holds[reg.index()] else { return };
        match self.free_register(None, locked) {
            Some(other) => {
                self.emit(Instr::mov(other, reg), self.name_of(var));
                self.state.put(other, var, self.state.unsaved.contains(reg));
            }
            None => self.save(reg),
        }
        self.state.clear(reg);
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
        var.index() < self.function.facts.len() && self.function.facts[var].tags.overlaps(Tags::CONTAINER)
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
