//! The allocator inside a block: a place for each input, temporary and output of a step.

use smallvec::SmallVec;

use super::{Allocator, Placement, State, place_of, push_legal};
use crate::ir::{Operand, Var};
use crate::runtime::abi::service::Service;
use crate::runtime::abi::value::Value;
use crate::x64::assembly::{Line, Name, Note};
use crate::x64::instr::{Arg, Instr};
use crate::x64::reg::{RAX, RDX, RegSet};
use crate::x64::step::{self, Kind, Need, OUTPUT};

impl Allocator<'_, '_> {
    pub(super) fn step(&mut self, index: usize) {
        let step = &self.selected.steps[index];
        let inputs = self.selected.inputs_of(step);
        let clobbered = step.kind.clobbers();
        clobbered.members().for_each(|reg| self.vacate(reg, clobbered));

        let in_registers = || inputs.iter().filter(|input| input.need == Need::Register).map(|input| input.var);
        let mut locked = in_registers().filter_map(|var| self.state.reg_of(var)).fold(clobbered, RegSet::with);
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
            // A division is done with its two registers by the time that it writes the output.
            let taken = if step.kind == Kind::Shifting { locked } else { RegSet(locked.0 & !clobbered.0) };
            let hinted = hint.filter(|&hint| {
                self.state.is_free(hint) && !taken.contains(hint) || reusable.clone().any(|reg| reg == hint)
            });
            let widened = Some(RDX).filter(|&rdx| clobbered.contains(rdx));
            (output, hinted.or_else(|| reusable.next()).or(widened).unwrap_or_else(|| self.take_register(None, locked)))
        });
        places[0] = output.map_or(Arg::Imm(0), |(_, reg)| reg.into());
        for input in inputs {
            places.push(self.location(input.var).into());
        }
        self.emit_step(index, &places);

        dying.into_iter().for_each(|var| self.forget(var));
        output.into_iter().for_each(|(var, reg)| self.define(var, reg));
    }

    pub(super) fn call(&mut self, index: usize, arguments: &[Operand]) {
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
        self.state = State::EMPTY;
        self.emit_step(index, &[RAX.into()]);
        self.selected.steps[index].output.into_iter().for_each(|var| self.define(var, RAX));
    }

    /// Writes a step's code with its placeholders filled in.
    fn emit_step(&mut self, index: usize, places: &[Arg]) {
        let step = &self.selected.steps[index];
        let mut safepoint = Note::None;
        if step.kind.may_collect() {
            let registers = self.state.contents().filter(|&(_, var)| self.may_be_on_heap(var)).map(|(reg, _)| reg);
            safepoint = Note::Safepoint {
                point: self.frame.next_point,
                registers: registers.fold(RegSet::default(), RegSet::with),
            };
            self.frame.next_point += 1;
        }
        let name = step.output.map(|output| self.name_of(output)).unwrap_or_default();
        let code = &mut self.out;
        let (first, first_cold) = (code.hot.len(), code.cold.len());
        for (from, to) in
            [(&self.templates[0][&step.hot], &mut code.hot), (&self.templates[1][&step.cold], &mut code.cold)]
        {
            for line in from {
                let instr = line.instr.map_regs(|name| place_of(name, places));
                let collects = matches!(instr, Instr::Call(_) | Instr::CallService(_))
                    && instr != Instr::CallService(Service::Fail);
                push_legal(to, Line::new(instr, line.origin, if collects { safepoint } else { line.note }));
            }
        }
        if cfg!(debug_assertions) {
            let (hot, cold) = (first..code.hot.len(), first_cold..code.cold.len());
            code.placements[index] = Some(Placement { places: places.to_vec(), hot, cold });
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
        if name.end > 0
            && let Some(last) =
                code.hot[first..].iter_mut().rfind(|line| line.instr.destination().map(Arg::Reg) == Some(places[0]))
        {
            last.variable = Name::of(name);
        }
    }
}
