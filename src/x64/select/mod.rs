//! Instruction selection: [`compile_with_env`], the code generator.

mod arithmetic;
mod bits;
mod brevity;
mod builder;
mod chars;
mod conditions;
mod containers;
mod division;
mod equality;
mod fields;
mod growth;
mod indices;
mod loans;
mod locals;
mod strings;
mod tables;
mod tags;
mod vectors;

use builder::Builder;

use super::Shared;
use super::instr::{Alu, Instr, Mem};
use super::labels::entry_of;
use super::reg::SCRATCH;
use super::step::{Kind, OUTPUT, Selected, SelectedBlock};
use crate::ir::{BlockId, ExitKind, Function, Inst, Op, Operand, Test, Var};
use crate::runtime::abi::context::program_word_offset;
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::service::Service;
use crate::runtime::abi::tags::Tags;

/// The tags that variables are known to have on the way to a block, where that is more than holds everywhere.
type Env = im::OrdMap<Var, Tags>;

/// Walks the dominator tree, and selects the instructions for each block in what its dominators have found out. An
/// overloaded operation becomes one path where the tags are known, and a dispatch where they are not.
pub(super) fn compile_with_env(function: &Function, shared: &mut Shared<'_>) -> Selected {
    let mut builder = Builder::new(function, shared);
    // The environment at the end of each block, until its last child takes it. They share most of their nodes.
    let mut waiting: Vec<(Env, usize)> = Vec::new();
    let brief_blocks = brevity::brief_blocks(function);
    for &id in &function.cfg.dominator_order {
        if let Some((env, children)) = waiting.last_mut() {
            (builder.env, *children) = (env.clone(), *children - 1);
        }
        waiting.pop_if(|(_, children)| *children == 0);
        builder.is_brief = brief_blocks.as_ref().is_some_and(|is_brief| is_brief[id]);
        builder.block = id;
        builder.block(id);
        let children = function.cfg.child_count(id);
        waiting.extend((children > 0).then(|| (builder.env.clone(), children)));
    }
    builder.finish()
}

impl Builder<'_, '_> {
    fn block(&mut self, id: BlockId) {
        let (function, first_step) = (self.function, self.selected.steps.len());
        if let &[from] = function.cfg.predecessors(id)
            && let ExitKind::Branch { test, then, .. } = function.blocks[from].exit.kind
        {
            self.learn(if id == then { test } else { test.negated() }, &function.blocks[from].exit.operands);
        }
        let block = &function.blocks[id];
        for inst in &block.body {
            self.origin = inst.origin;
            self.inst(inst);
        }
        self.origin = block.exit.origin;
        let mut selected = SelectedBlock::default();
        match block.exit.kind {
            ExitKind::Branch { test, .. } => {
                selected.condition = Some(self.test(test, &block.exit.operands));
                self.end_step(Kind::Effect, None);
            }
            ExitKind::Jump(target) if let Some(entered) = function.cfg.loop_at(target).filter(|_| id < target) => {
                self.share_literal_with(entered)
            }
            ExitKind::TailCall(callee) => selected.tail_callee = Some(entry_of(callee)),
            _ => {}
        }
        self.selected.blocks[id] = SelectedBlock { steps: first_step..self.selected.steps.len(), ..selected };
    }

    fn inst(&mut self, inst: &Inst) {
        let (operands, result) = (&inst.operands[..], inst.result);
        match inst.op {
            Op::Require(test, fault) => self.require(test, fault, operands),
            Op::RequireWhen(given, wanted, fault) => self.require_when(given, wanted, fault, operands),
            Op::Plus { in_place } => self.plus(operands, in_place, result),
            Op::Length => self.length(operands[0], result),
            Op::Arithmetic(operation, overflow) => self.arithmetic(operation, overflow, operands, result),
            Op::Divide(dividend) => self.divide(dividend, operands[0], operands[1], result),
            Op::Remainder(dividend) => self.remainder(dividend, operands[0], operands[1], result),
            Op::Combine(combination) => self.combine(combination, operands, result),
            Op::ShiftLeft => self.shift_left(operands, result),
            Op::Abs => self.abs(operands[0], result),
            Op::Test(test) => self.select(test, &[operands[0], operands[1], Operand::TRUE, Operand::FALSE], result),
            Op::Select(test) => self.select(test, operands, result),
            // The booleans differ only in their top bit.
            Op::And => self.bitwise(Alu::And, operands, result),
            Op::Or => self.bitwise(Alu::Or, operands, result),
            Op::Not => {
                self.move_to(OUTPUT, operands[0]);
                self.remark(Instr::FlipSign(OUTPUT), &"true and false differ in the top bit");
                self.end_step(Kind::Pure, result);
            }
            Op::Ord => self.ord(operands[0], self.tags(operands[0]), result),
            Op::Code => self.ord(operands[0], Tags::CHAR, result),
            Op::Chr => self.chr(operands[0], result),
            Op::NewArray => self.new_array(operands, result),
            Op::NewTable => self.service_step(Service::NewTable, operands, result),
            Op::Concat { in_place, format } => self.concat(operands, in_place, format, result),
            Op::Size => self.size(operands[0], result),
            Op::Get => self.get(operands, result),
            Op::Put => self.service_step(Service::Put, operands, None),
            Op::Probe => self.service_step(Service::Probe, operands, result),
            Op::Probed(access) => self.probed(access, operands, result),
            Op::Walk(step) => self.service_step(Service::Walk(step), operands, result),
            Op::Flat => self.flat(operands[0], result),
            Op::Unpack(_) => self.service_step(Service::Unpack, &operands[..1], result),
            Op::Slice => self.slice(operands, result),
            Op::Load => self.load(operands[0], operands[1], result),
            Op::Store => self.store(operands[0], operands[1], operands[2]),
            Op::Vector(kernel) => self.vector_loop(&self.function.kernels[kernel], operands, result),
            Op::Carried(position, _) => self.carried(position, result),
            Op::Share => self.share(operands[0]),
            Op::Lend => self.on_long_string(Service::Lend, operands),
            Op::Reclaim => self.on_long_string(Service::Reclaim, operands),
            Op::ShareUnlessAt => self.on_long_string(Service::ShareUnlessAt, operands),
            Op::Global(global) => {
                self.emit(Instr::mov(OUTPUT, Mem::in_context(program_word_offset(global.0 as usize))));
                self.end_step(Kind::Pure, result);
            }
            Op::SetGlobal(global) => {
                self.move_to(Mem::in_context(program_word_offset(global.0 as usize)), operands[0]);
                self.end_step(Kind::Effect, None);
            }
            Op::Bind(local) => self.bind(local, operands[0]),
            Op::Recall(index) => self.service_step(Service::Recall, &[Operand::of_number(index.into())], result),
            Op::Keep(index) => self.service_step(Service::Keep, &[Operand::of_number(index.into()), operands[0]], None),
            Op::Call(callee) => {
                self.emit(Instr::Call(entry_of(callee)));
                self.end_step(Kind::Call(Box::new(inst.operands.clone())), result);
            }
            Op::Library(builtin @ (Builtin::Equal | Builtin::StartsWith)) => {
                self.compare_strings(builtin, operands, result)
            }
            Op::Library(Builtin::Push) => self.push(operands),
            Op::Library(builtin @ (Builtin::Pop | Builtin::Remove)) => self.take_out(builtin, operands, result),
            Op::Library(Builtin::Upper) if self.tags(operands[0]) == Tags::CHAR => {
                self.switch_case(operands[0], b'a', b'A', result)
            }
            Op::Library(Builtin::Lower) if self.tags(operands[0]) == Tags::CHAR => {
                self.switch_case(operands[0], b'A', b'a', result)
            }
            Op::Library(builtin) => self.service_step(Service::Library(builtin), operands, result),
        }
    }

    /// `+` adds numbers and joins texts.
    fn plus(&mut self, operands: &[Operand], in_place: bool, result: Option<Var>) {
        let both = self.tags(operands[0]) | self.tags(operands[1]);
        let service = if in_place { Service::PlusInPlace } else { Service::Plus };
        if both.within(Tags::NUMBER) {
            self.checked_add(operands);
            self.end_step(Kind::Effect, result);
            self.narrow(result.map_or(Operand::ZERO, Operand::from), Tags::NUMBER);
        } else if both.within(Tags::TEXT) {
            self.concat(operands, in_place, false, result);
            self.narrow(result.map_or(Operand::ZERO, Operand::from), Tags::STRING);
        } else if operands.iter().all(|&operand| self.tags(operand).overlaps(Tags::NUMBER)) {
            let (other, done) = (self.label("not_numbers"), self.label("added"));
            let unknown: smallvec::SmallVec<[Operand; 2]> =
                operands.iter().copied().filter(|&operand| self.tags(operand) != Tags::NUMBER).collect();
            for operand in unknown {
                let is_number = self.test(Test::Is(Tags::NUMBER), &[operand, Operand::ZERO]);
                self.emit(Instr::JumpIf(is_number.negated(), other));
            }
            self.checked_add(operands);
            self.emit(Instr::Label(done));
            self.rare_path(other, Some(done), |this| {
                this.call_service(service, operands);
                this.emit(Instr::mov(OUTPUT, SCRATCH));
            });
            self.end_step(Kind::Safepoint, result);
        } else {
            self.service_step(service, operands, result);
        }
    }

    /// `length` takes a string or an array. Both start with their untagged length, so only the tag differs.
    fn length(&mut self, container: Operand, result: Option<Var>) {
        let length = self.length_word(container);
        self.remark(Instr::mov(OUTPUT, length), &"the length");
        self.remark(Instr::add(OUTPUT, OUTPUT), &"as a number");
        self.end_step(Kind::Pure, result);
    }

    /// Adds to the environment what follows from a test that has held.
    fn learn(&mut self, test: Test, operands: &[Operand]) {
        let (a, b) = (operands[0], operands[1]);
        match test {
            _ if a.var().is_none_or(|var| self.use_counts[var] == 1) => {}
            Test::Is(tags) => self.narrow(a, tags),
            Test::IsNot(tags) => self.narrow(a, Tags::ANY - tags),
            Test::Equal => self.narrow(a, self.tags(b)),
            Test::NotEqual if matches!(self.tags(b), Tags::TRUE | Tags::FALSE) => {
                self.narrow(a, Tags::ANY - self.tags(b))
            }
            _ => {}
        }
    }

    fn narrow(&mut self, operand: Operand, tags: Tags) {
        let known = self.tags(operand);
        if let Some(var) = operand.var().filter(|_| !known.within(tags)) {
            self.env.insert(var, known & tags);
        }
    }

    fn tags(&self, operand: Operand) -> Tags {
        let everywhere = self.function.tags(operand) & self.shared.program.kinds;
        match operand.var() {
            Some(var) if !matches!(everywhere, Tags::NUMBER | Tags::STRING | Tags::ARRAY) => {
                self.env.get(&var).copied().unwrap_or(everywhere)
            }
            _ => everywhere,
        }
    }
}
