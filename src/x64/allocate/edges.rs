//! The allocator between blocks: the state that a join starts in, and the moves that bring each way there into it.

use smallvec::SmallVec;

use super::moves::{Location, Move, Moves, sequence};
use super::{Allocator, Hint, State};
use crate::ir::{BlockId, ENTRY, ExitKind, Operand, Var};
use crate::runtime::abi::context::{operand_offset, program_word_offset};
use crate::runtime::abi::value::STRING_TAG;
use crate::syntax::Span;
use crate::x64::assembly::Note;
use crate::x64::instr::{Instr, Mem};
use crate::x64::reg::{ARGUMENTS, RAX, RegSet, SCRATCH};

/// Values, each with where it must go and the name that it has there.
type Transfers = SmallVec<[(Location, Operand, Span); 12]>;

impl Allocator<'_, '_> {
    pub(super) fn enter_block(&mut self, block: BlockId) {
        let function = self.function;
        (self.block, self.position) = (block, self.liveness.blocks[block].start);
        let predecessors = function.cfg.predecessors(block);
        if block == ENTRY {
            return self.receive_arguments();
        }
        if let &[only] = predecessors {
            self.state = self.still_live(self.exit_states[only]);
            return;
        }
        let earlier = &predecessors[..predecessors.partition_point(|&predecessor| predecessor < block)];
        // The way that has most in registers is the one that made no call, so it is the one worth keeping quick.
        let held = |from: &&BlockId| self.exit_states[**from].taken().0.count_ones();
        let model = *earlier.iter().max_by_key(held).expect("every block is reachable");
        self.state = self.still_live(self.exit_states[model]);
        match function.cfg.loop_at(block) {
            Some(entered) => self.choose_for_loop(entered),
            None => self.choose_for_join(earlier, model),
        }
        let entry = self.state;
        self.loop_states.extend(function.cfg.loop_at(block).map(|_| (block, entry)));
        for &from in earlier {
            (self.block, self.state, self.origin) = (from, self.exit_states[from], function.blocks[from].exit.origin);
            let first = self.out.hot.len() as u32;
            self.conform_to(block, entry);
            self.out.blocks[from].moves = first..self.out.hot.len() as u32;
        }
        (self.block, self.state) = (block, entry);
    }

    pub(super) fn leave_block(&mut self, operands: &[Operand]) {
        self.exit_states[self.block] = self.state;
        match self.function.blocks[self.block].exit.kind {
            ExitKind::Jump(target) if target <= self.block => self.conform_to(target, self.loop_states[&target]),
            // The other ways to the join should aim for the same registers.
            ExitKind::Jump(target) if self.function.cfg.predecessors(target)[0] == self.block => {
                for (operand, &parameter) in operands.iter().zip(&self.function.blocks[target].parameters) {
                    let reg = operand
                        .var()
                        .filter(|&var| !self.liveness.is_live_in(target, var))
                        .and_then(|var| self.state.reg_of(var));
                    reg.into_iter().for_each(|reg| self.hints[parameter] = Hint::Reg(reg));
                }
            }
            ExitKind::Return => {
                self.transfer([(Location::Reg(RAX), operands[0], Span::default())].into_iter().collect())
            }
            ExitKind::TailCall(_) => self.pass_arguments(operands),
            _ => {}
        }
    }

    fn argument_location(&self, position: usize) -> Location {
        let word = || self.shared.program.globals.len() + position - ARGUMENTS.len();
        ARGUMENTS
            .get(position)
            .map_or_else(|| Location::Mem(Mem::in_context(program_word_offset(word()))), |&reg| Location::Reg(reg))
    }

    fn receive_arguments(&mut self) {
        for (position, &parameter) in self.function.parameters().iter().enumerate() {
            match self.argument_location(position) {
                Location::Reg(reg) => self.define(parameter, reg),
                // The next call may use this word again.
                Location::Mem(word) if self.liveness.is_read(parameter) => {
                    let slot = self.slot(parameter);
                    self.emit(Instr::mov(slot, word), self.name_of(parameter));
                }
                Location::Mem(_) => {}
            }
        }
    }

    pub(super) fn pass_arguments(&mut self, arguments: &[Operand]) {
        let name = |argument: Operand| argument.var().map(|var| self.name_of(var)).unwrap_or_default();
        self.transfer(
            arguments
                .iter()
                .enumerate()
                .map(|(position, &argument)| (self.argument_location(position), argument, name(argument)))
                .collect(),
        );
    }

    fn still_live(&self, mut state: State) -> State {
        state
            .contents()
            .filter(|&(_, var)| !self.liveness.is_live_in(self.block, var))
            .for_each(|(reg, _)| state.clear(reg));
        state
    }

    fn choose_for_join(&mut self, earlier: &[BlockId], model: BlockId) {
        let info = &self.liveness.blocks[self.block];
        for (reg, var) in self.state.contents() {
            let everywhere = earlier.iter().all(|&from| self.exit_states[from].reg_of(var).is_some());
            // Loading a variable on the other ways is in vain if a call comes before its next read.
            let read_in_time =
                info.first_call.is_none_or(|call| self.liveness.reads_in(var, info.start..call + 1).next().is_some());
            if everywhere || read_in_time {
                self.state.unsaved.set(reg, earlier.iter().any(|&from| self.exit_states[from].is_unsaved(var)));
            } else {
                self.state.clear(reg);
            }
        }
        self.place_parameters(model, RegSet::default());
    }

    /// Each parameter stays where `model` has its argument, if it can. One that finds no register lives in its slot.
    pub(super) fn place_parameters(&mut self, model: BlockId, avoided: RegSet) {
        let function = self.function;
        let mut homeless: SmallVec<[Var; 8]> = SmallVec::new();
        for (&parameter, argument) in
            function.blocks[self.block].parameters.iter().zip(&function.blocks[model].exit.operands)
        {
            match argument.var().and_then(|var| self.exit_states[model].reg_of(var)) {
                Some(reg) if self.state.is_free(reg) && !avoided.contains(reg) => self.define(parameter, reg),
                _ if self.liveness.is_read(parameter) => homeless.push(parameter),
                _ => {}
            }
        }
        for parameter in homeless {
            let distance = self.distance_to_read(parameter);
            let others = self.state.contents().map(|(reg, var)| (self.distance_to_read(var), reg));
            let displaced =
                || others.filter(|&(other, _)| other > distance).max_by_key(|&(other, _)| other).map(|(_, reg)| reg);
            if let Some(reg) = self.free_register(self.hint(parameter), avoided).or_else(displaced) {
                self.define(parameter, reg);
            }
        }
    }

    /// Ends the current block with the moves that turn its state into the one that is `wanted` as `target` starts.
    fn conform_to(&mut self, target: BlockId, wanted: State) {
        let function = self.function;
        let mut transfers = Transfers::new();
        for (&parameter, &argument) in
            function.blocks[target].parameters.iter().zip(&function.blocks[self.block].exit.operands)
        {
            if self.liveness.is_read(parameter) {
                let to = wanted.reg_of(parameter).map_or_else(|| Location::Mem(self.slot(parameter)), Location::Reg);
                transfers.push((to, argument, self.name_of(parameter)));
            }
        }
        for (reg, var) in wanted.contents() {
            if self.state.var_in(reg) != Some(var) && self.liveness.is_live_in(target, var) {
                transfers.push((Location::Reg(reg), var.into(), self.name_of(var)));
            }
        }
        for (reg, var) in self.state.contents() {
            if self.state.unsaved.contains(reg) && !wanted.is_unsaved(var) && self.liveness.is_live_in(target, var) {
                transfers.push((Location::Mem(self.slot(var)), var.into(), self.name_of(var)));
            }
        }
        self.transfer(transfers);
    }

    fn transfer(&mut self, transfers: Transfers) {
        if transfers.is_empty() {
            return;
        }
        let moves: Moves<Span> = transfers
            .iter()
            .filter_map(|&(to, operand, tag)| Some(Move { to, from: self.location(operand.var()?), tag }))
            .collect();
        // A move from memory to memory goes through the scratch register itself.
        let scratch_is_busy =
            moves.iter().any(|step| matches!((step.to, step.from), (Location::Mem(_), Location::Mem(_))));
        let spare =
            if scratch_is_busy { Location::Mem(Mem::in_context(operand_offset(0))) } else { Location::Reg(SCRATCH) };
        sequence(moves, spare, |step| self.emit(Instr::mov(step.to, step.from), step.tag));

        for (to, operand, name) in transfers {
            let reg = if let Location::Reg(reg) = to { reg } else { SCRATCH };
            match (operand.constant(), operand.literal()) {
                (Some(constant), _) => {
                    self.emit_noted(Instr::MovConstant(reg, constant.0 as i64), name, Note::Constant(constant))
                }
                (_, Some(literal)) => {
                    let label = self.shared.labels.literal(literal);
                    self.emit(Instr::LeaLabel(reg, label, STRING_TAG as i8), name);
                }
                _ => continue,
            }
            self.emit(Instr::mov(to, reg), name);
        }
    }
}
