//! A kernel as one step of AVX2 code.
//!
//! ```text
//!         if the processor has no AVX2, or the turns do not fill a vector, skip all this
//!         point to each stream's first element, and fill the vectors that do not change
//!         in a long loop, take the turns up to an address that is a multiple of 32
//! blocks: four vectors of turns at a time, until too few are left or one has a hazard
//! vector: then one at a time, likewise
//!         bring the lanes of each state together
//! ```
//!
//! The step's output counts the turns that are left. The states come and go in the context's operand words.

mod alignment;
mod block;
mod registers;
mod states;
mod values;

use values::Emitter;

use super::builder::{Builder, service_operand};
use super::containers::{CHARS, ELEMENTS};
use crate::ir::kernel::{Kernel, MOST_VECTORS};
use crate::ir::{Operand, Var};
use crate::runtime::abi::context::HAS_AVX2;
use crate::x64::avx::Avx;
use crate::x64::instr::{Arg, Condition, Instr, Label, Mem, Shift};
use crate::x64::reg::{Reg, SCRATCH};
use crate::x64::step::{Kind, OUTPUT, Template};

const LOOP_ALIGNMENT: u8 = 32;
/// A kernel with more operations than this keeps the processor busy with one vector at a time.
const LONGEST_REPEATED: usize = 24;

/// What the code of a kernel refers to.
struct Setting<'a> {
    kernel: &'a Kernel,
    /// To the element of each stream that the next turn takes.
    pointers: Vec<Reg>,
    inputs: Vec<Arg>,
    aligned: Label,
    blocks: Label,
    rest: Label,
    vector: Label,
    found: Label,
    end: Label,
}

impl Builder<'_, '_> {
    pub fn vector_loop(&mut self, kernel: &Kernel, operands: &[Operand], result: Option<Var>) {
        let operands = kernel.split(operands);
        for (position, &start) in operands.starts.iter().enumerate() {
            self.move_to(service_operand(position), start);
        }
        let done = self.label("after_vectors");
        self.move_to(OUTPUT, operands.count);
        self.remark(Instr::Shift(Shift::SignedRight, OUTPUT, 1), &"the turns that stay in bounds, untagged");
        self.remark(Instr::cmp(Mem::in_context(HAS_AVX2), 0), &"may vector instructions be used?");
        self.emit(Instr::JumpIf(Condition::Equal, done));
        self.remark(Instr::cmp(OUTPUT, kernel.width.lanes()), &"do the turns fill a vector?");
        self.emit(Instr::JumpIf(Condition::Less, done));

        let streams = kernel.streams.iter().zip(operands.streams);
        let pointers = streams.map(|(stream, &operands)| self.pointer(stream.is_string, operands)).collect();
        let inputs = operands.inputs.iter().map(|&input| self.late_arg(input)).collect();
        let [aligned, blocks, rest, vector, found, end] =
            ["vector_aligned", "vector_blocks", "vector_rest", "vector", "vector_found", "vector_end"]
                .map(|name| self.label(name));
        let setting = Setting { kernel, pointers, inputs, aligned, blocks, rest, vector, found, end };
        let code = self.fitting_code(&setting);
        self.selected.hot.extend(code);

        self.emit(Instr::Label(done));
        self.remark(Instr::add(OUTPUT, OUTPUT), &"the turns left for the plain loop, as a number");
        self.end_step(Kind::Effect, result);
    }

    pub fn carried(&mut self, position: u8, result: Option<Var>) {
        self.remark(Instr::mov(OUTPUT, service_operand(position.into())), &"what the vector loop has left here");
        self.end_step(Kind::Pure, result);
    }

    /// Less the distance from a tagged pointer to its first element, which each access adds.
    fn pointer(&mut self, is_string: bool, [container, index]: [Operand; 2]) -> Reg {
        let (pointer, container) = (self.temporary(), self.late_arg(container));
        self.emit(Instr::mov(pointer, container));
        if index != Operand::ZERO {
            let index = self.late_arg(index);
            self.emit(Instr::mov(SCRATCH, index));
            let (shift, count) = if is_string { (Shift::SignedRight, 1) } else { (Shift::Left, 2) };
            self.remark(Instr::Shift(shift, SCRATCH, count), &"the first index, in bytes");
            self.emit(Instr::add(pointer, SCRATCH));
        }
        pointer
    }

    /// The best code that has registers enough. With none, every turn is left for the plain loop.
    fn fitting_code(&self, setting: &Setting<'_>) -> Vec<Template> {
        let is_short = setting.kernel.use_counts().values().filter(|&&count| count > 0).count() <= LONGEST_REPEATED;
        let repeated = [MOST_VECTORS, 2].into_iter().filter(|_| is_short).map(|vectors| (vectors, usize::MAX));
        let single = (0..16).rev().map(|most_kept| (1, most_kept));
        let mut attempts = repeated
            .chain(single)
            .map(|(vectors, most_kept)| Emitter::new(setting, self.origin, most_kept).whole(vectors));
        attempts.find_map(registers::assign).unwrap_or_default()
    }
}

impl Emitter<'_> {
    fn whole(mut self, vectors: i32) -> Vec<Template> {
        let &Setting { kernel, aligned, blocks, rest, vector, found, end, .. } = self.setting;
        let lanes = kernel.width.lanes();
        self.in_prologue(|this| this.start_states(vectors));
        // A kernel with much to work out does not wait for memory.
        if let Some(element) = self.element_to_align().filter(|_| vectors > 1) {
            self.align(element, aligned);
        }
        self.plain(Instr::sub(OUTPUT, vectors * lanes), &"the turns left after a block");
        if vectors > 1 {
            self.control(Instr::JumpIf(Condition::Less, rest));
            self.control(Instr::Align(LOOP_ALIGNMENT));
            self.repeat(blocks, vectors, rest);
            self.control(Instr::Label(rest));
            self.plain(Instr::add(OUTPUT, (vectors - 1) * lanes), &"the turns left after one vector");
            self.control(Instr::JumpIf(Condition::Less, end));
        }
        self.repeat(vector, 1, if self.only_searches() { found } else { end });
        if self.only_searches() {
            self.control(Instr::Jump(end));
            self.control(Instr::Label(found));
            self.plain(Instr::LowestBit(SCRATCH), &"how far into the vector the turn that stops it lies");
            if kernel.width.bytes() > 1 {
                self.plain(Instr::Shift(Shift::Right, SCRATCH, kernel.width.bytes().ilog2() as u8), &"in lanes");
            }
            self.plain(Instr::sub(OUTPUT, SCRATCH), &"the turns before that one are done");
        }
        self.control(Instr::Label(end));
        self.plain(Instr::add(OUTPUT, lanes), &"the last vector was not done");
        self.end_states();
        self.avx(Avx::Leave, &"the vector loop is over");
        self.finish()
    }

    fn repeat(&mut self, start: Label, vectors: i32, on_hazard: Label) {
        let Setting { kernel, pointers, .. } = self.setting;
        let turns = vectors * kernel.width.lanes();
        self.control(Instr::Label(start));
        self.block(vectors, on_hazard);
        for (stream, &pointer) in kernel.streams.iter().zip(pointers) {
            let bytes = turns * element_bytes(stream.is_string).0;
            match stream.is_backward {
                true => self.plain(Instr::sub(pointer, bytes), &"back to the elements of the next turns"),
                false => self.plain(Instr::add(pointer, bytes), &"on to the elements of the next turns"),
            }
        }
        self.plain(Instr::sub(OUTPUT, turns), &"are there as many turns again?");
        self.control(Instr::JumpIf(Condition::GreaterOrEqual, start));
    }
}

/// The size of an element, and how far the first lies from the tagged pointer.
fn element_bytes(is_string: bool) -> (i32, i32) {
    if is_string { (1, CHARS) } else { (8, ELEMENTS) }
}
