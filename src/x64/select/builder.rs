//! How a step is put together. The other files of this folder say what goes into one.

use rustc_hash::FxHashMap;

use super::indices::Indices;
use super::{Env, Shared};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, ENTRY, Function, Inst, Operand, Origin, Var};
use crate::runtime::abi::context::operand_offset;
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::value::STRING_TAG;
use crate::x64::assembly::{LabelName, Note};
use crate::x64::instr::{Arg, Condition, Instr, Label, Mem};
use crate::x64::reg::{Reg, SCRATCH};
use crate::x64::step::{self, Input, Kind, Need, OUTPUT, Selected, Step, Template};

pub(super) struct Builder<'a, 'program> {
    pub function: &'a Function,
    pub shared: &'a mut Shared<'program>,
    pub definitions: Table<Var, Option<&'a Inst>>,
    pub use_counts: Table<Var, u32>,
    pub indices: Indices,
    pub block: BlockId,
    pub env: Env,
    /// Whether the block at hand calls the runtime where it can, and not only where it must.
    pub is_brief: bool,
    /// For a char that came from a string or a number, the variable with its untagged code.
    pub codes: FxHashMap<Var, Var>,
    /// Likewise for a [field](super::fields) that has one use, and for the code of such a char.
    pub untagged: FxHashMap<Var, Var>,
    pub origin: Origin,
    pub selected: Selected,
    temporaries: u8,
    on_rare_path: bool,
}

impl<'a, 'program> Builder<'a, 'program> {
    pub fn new(function: &'a Function, shared: &'a mut Shared<'program>) -> Self {
        let blocks = Table::filled(function.blocks.len(), Default::default());
        let count = function.size();
        let (definitions, use_counts) = (function.definitions(), function.use_counts());
        Builder {
            function,
            shared,
            indices: Indices::of(function, &definitions, use_counts.clone()),
            block: ENTRY,
            definitions,
            use_counts,
            env: Env::new(),
            is_brief: false,
            codes: FxHashMap::default(),
            untagged: FxHashMap::default(),
            origin: function.blocks[ENTRY].exit.origin,
            selected: Selected {
                blocks,
                var_count: function.facts.len(),
                steps: Vec::with_capacity(count),
                inputs: Vec::with_capacity(2 * count),
                hot: Vec::with_capacity(3 * count),
                cold: Vec::with_capacity(2 * count),
            },
            temporaries: 0,
            on_rare_path: false,
        }
    }

    pub fn finish(self) -> Selected {
        self.selected
    }

    /// Makes a step of all that was emitted since the last one.
    pub fn end_step(&mut self, kind: Kind, output: Option<Var>) {
        if matches!(kind, Kind::Call(_)) && !self.indices.shared.is_empty() {
            self.indices.shared = FxHashMap::default();
        }
        let selected = &mut self.selected;
        let (inputs, hot, cold) =
            selected.steps.last().map_or((0, 0, 0), |last| (last.inputs.end, last.hot.end, last.cold.end));
        selected.steps.push(Step {
            kind,
            origin: self.origin,
            inputs: inputs..selected.inputs.len() as u32,
            output,
            temporaries: std::mem::take(&mut self.temporaries),
            hot: hot..selected.hot.len() as u32,
            cold: cold..selected.cold.len() as u32,
        });
    }

    /// Ends a step whose output is a new variable that holds no value of the language, and so is never a root.
    pub fn end_untagged_step(&mut self, kind: Kind) -> Var {
        let var = Var::new(self.selected.var_count);
        self.selected.var_count += 1;
        self.end_step(kind, Some(var));
        var
    }

    pub fn emit(&mut self, instr: Instr) {
        self.emit_noted(instr, Note::None);
    }

    pub fn remark(&mut self, instr: Instr, remark: &'static &'static str) {
        self.emit_noted(instr, Note::Remark(remark));
    }

    pub fn emit_noted(&mut self, instr: Instr, note: Note) {
        let lines = if self.on_rare_path { &mut self.selected.cold } else { &mut self.selected.hot };
        lines.push(Template { instr, origin: self.origin, note });
    }

    pub fn label(&mut self, purpose: &'static str) -> Label {
        self.shared.labels.push(LabelName::Local(purpose))
    }

    /// Emits out of line, from `start`, what `code` emits, and then a jump to `back`.
    pub fn rare_path(&mut self, start: Label, back: Option<Label>, code: impl FnOnce(&mut Self)) {
        let was_rare = std::mem::replace(&mut self.on_rare_path, true);
        self.emit(Instr::Label(start));
        code(self);
        back.into_iter().for_each(|back| self.emit(Instr::Jump(back)));
        self.on_rare_path = was_rare;
    }

    /// Goes through `code`, out of line, if the condition holds.
    pub fn rarely(&mut self, condition: Condition, purpose: &'static str, code: impl FnOnce(&mut Self)) {
        let (start, back) = (self.label(purpose), self.label("back"));
        self.emit(Instr::JumpIf(condition, start));
        self.emit(Instr::Label(back));
        self.rare_path(start, Some(back), code);
    }

    /// Stops the program if the condition holds.
    pub fn fail_if(&mut self, condition: Condition, fault: Fault, shown: &[Operand]) {
        let start = self.label("error");
        self.emit_noted(Instr::JumpIf(condition, start), Note::Fault(fault));
        self.rare_path(start, None, |this| this.fail(fault, shown));
    }

    pub fn fail(&mut self, fault: Fault, shown: &[Operand]) {
        self.pass_operands(shown);
        self.emit_noted(Instr::CallService(Service::Fail), Note::Fault(fault));
    }

    /// The result is in the scratch register.
    pub fn call_service(&mut self, service: Service, operands: &[Operand]) {
        self.pass_operands(operands);
        self.emit(Instr::CallService(service));
    }

    fn pass_operands(&mut self, operands: &[Operand]) {
        for (index, &operand) in operands.iter().enumerate() {
            // A failure may come after the output was written, and so needs its operands to have survived that.
            let from = self.arg_of(operand, self.on_rare_path);
            self.emit_noted(Instr::mov(service_operand(index), from), note_of(operand));
        }
    }

    /// A whole step that is the call of a service.
    pub fn service_step(&mut self, service: Service, operands: &[Operand], result: Option<Var>) {
        if !service.keeps_registers() {
            self.pass_operands(operands);
            self.end_step(Kind::Effect, None);
            self.emit(Instr::CallService(service));
            return self.end_step(Kind::Call(Box::default()), result);
        }
        self.call_service(service, operands);
        if result.is_some() {
            self.emit(Instr::mov(OUTPUT, SCRATCH));
        }
        self.end_step(Kind::Safepoint, result);
    }

    pub fn input(&mut self, var: Var, need: Need, late: bool) -> Reg {
        let first = self.selected.steps.last().map_or(0, |last| last.inputs.end as usize);
        let need = if self.on_rare_path && need == Need::Anywhere { Need::Rarely } else { need };
        self.selected.inputs.push(Input { var, need, late });
        step::input(self.selected.inputs.len() - 1 - first)
    }

    pub fn temporary(&mut self) -> Reg {
        assert!(self.temporaries < step::MOST_TEMPORARIES);
        self.temporaries += 1;
        step::temporary(self.temporaries - 1)
    }

    /// The operand in a register, to be read before the output is written.
    pub fn reg(&mut self, operand: Operand) -> Reg {
        self.reg_of(operand, false)
    }

    pub fn late_reg(&mut self, operand: Operand) -> Reg {
        self.reg_of(operand, true)
    }

    fn reg_of(&mut self, operand: Operand, late: bool) -> Reg {
        match operand.var() {
            Some(var) => self.input(var, Need::Register, late),
            None => {
                let reg = self.temporary();
                self.move_to(reg, operand);
                reg
            }
        }
    }

    /// The operand as an instruction can take it. A constant that is too wide for that goes to the scratch register.
    pub fn arg(&mut self, operand: Operand) -> Arg {
        self.arg_of(operand, false)
    }

    pub fn late_arg(&mut self, operand: Operand) -> Arg {
        self.arg_of(operand, true)
    }

    fn arg_of(&mut self, operand: Operand, late: bool) -> Arg {
        if let Some(var) = operand.var() {
            return self.input(var, Need::Anywhere, late).into();
        }
        immediate(operand).map(Arg::Imm).unwrap_or_else(|| {
            self.move_to(SCRATCH, operand);
            SCRATCH.into()
        })
    }

    /// An untagged constant as an instruction can take it, by way of the scratch register if it is wide.
    pub fn constant(&mut self, constant: i64) -> Arg {
        i32::try_from(constant).map(Arg::Imm).unwrap_or_else(|_| {
            self.emit(Instr::MovConstant(SCRATCH, constant));
            SCRATCH.into()
        })
    }

    pub fn move_to(&mut self, to: impl Into<Arg>, operand: Operand) {
        match (to.into(), operand.constant(), operand.literal()) {
            (Arg::Reg(to), Some(constant), _) => {
                self.emit_noted(Instr::MovConstant(to, constant.0 as i64), note_of(operand))
            }
            (Arg::Reg(to), _, Some(literal)) => {
                let label = self.shared.labels.literal(literal);
                self.emit(Instr::LeaLabel(to, label, STRING_TAG as i8));
            }
            (to, ..) => {
                let from = self.arg(operand);
                self.emit_noted(Instr::mov(to, from), note_of(operand));
            }
        }
    }
}

pub fn service_operand(index: usize) -> Mem {
    Mem::in_context(operand_offset(index))
}

/// The bits of a constant, if they fit in an instruction.
pub fn immediate(operand: Operand) -> Option<i32> {
    i32::try_from(operand.constant()?.0 as i64).ok()
}

/// The note for an instruction that has the operand as its immediate.
pub fn note_of(operand: Operand) -> Note {
    operand.constant().map_or(Note::None, Note::Constant)
}
