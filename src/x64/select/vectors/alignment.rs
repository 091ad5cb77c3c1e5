//! Brings a long loop's main stream to a multiple of 32 bytes, since a vector that lies across two cache lines takes
//! twice as long. The first vector is worked out whole, but only the turns before that boundary take effect.

use super::element_bytes;
use super::states::ramp;
use super::values::Emitter;
use crate::ir::kernel::{Element, Lanewise, Node, State, VECTOR_BYTES, Width};
use crate::x64::assembly::Note;
use crate::x64::avx::{Avx, Ymm};
use crate::x64::instr::{Condition, Instr, Label, Mem, Shift};
use crate::x64::reg::SCRATCH;
use crate::x64::step::OUTPUT;

/// A loop with fewer vectors of turns would not gain the time back.
const FEWEST_VECTORS: i32 = 32;

impl Emitter<'_> {
    /// Stores suffer most. None if a vector cannot be done in part, or no stream has whole vectors to align.
    pub fn element_to_align(&self) -> Option<Element> {
        let kernel = self.setting.kernel;
        let keeps_lanes_apart = |state: &State| match state {
            State::Counter(_) | State::Fold { .. } => true,
            State::Sum { .. } => kernel.width == Width::W64,
            State::Previous(_) => false,
        };
        let loaded =
            kernel.nodes.values().filter_map(|&(node, _)| if let Node::Load(it) = node { Some(it) } else { None });
        let mut elements = kernel.stores.iter().map(|&(element, _)| element).chain(loaded);
        let suits =
            |&element: &Element| !kernel.streams[element.stream].is_backward && self.as_it_lies(element, 0).is_some();
        elements.find(suits).filter(|_| kernel.states.iter().all(keeps_lanes_apart) && !self.only_searches())
    }

    /// On a hazard, the code goes on at `aligned` as it would without this, and so meets the hazard again.
    pub fn align(&mut self, element: Element, aligned: Label) {
        let (kernel, width) = (self.setting.kernel, self.setting.kernel.width);
        self.plain(Instr::cmp(OUTPUT, FEWEST_VECTORS * width.lanes()), &"is it worth aligning the vectors?");
        self.control(Instr::JumpIf(Condition::Less, aligned));
        let stores = self.test_block(1, aligned);
        let positions =
            self.in_passing(|this| this.constant(ramp(width, 1), Note::Remark(&"the position of each lane")));
        self.turns_to_boundary(element, 1);
        let turns = self.spread_number();
        let is_done = self.binary(Lanewise::Greater, width, turns, positions);

        let keep = |this: &mut Self, old: Ymm, new: Ymm| {
            this.define(|to| Avx::Blend(to, old, new, is_done), &"only the turns before the boundary take effect")
        };
        for (element, vector, new) in stores {
            let old = self.load(element, vector);
            let kept = keep(self, old, new);
            self.store(element, vector, kept);
        }
        for (position, &state) in kernel.states.iter().enumerate() {
            let old = self.states[position][0];
            let new = match state {
                State::Counter(stride) => {
                    self.turns_to_boundary(element, stride);
                    let steps = self.spread_number();
                    self.binary(Lanewise::Add, width, old, steps)
                }
                State::Previous(next) | State::Fold { next, .. } | State::Sum { next, .. } => {
                    let new = self.value(next, 0);
                    keep(self, old, new)
                }
            };
            self.avx(Avx::Copy(old, new), &"carry that to the next turns");
        }

        self.turns_to_boundary(element, 1);
        self.plain(Instr::sub(OUTPUT, SCRATCH), &"those turns are done");
        for is_backward in [false, true] {
            if is_backward && kernel.streams.iter().any(|stream| stream.is_backward) {
                self.control(Instr::Neg(SCRATCH));
            }
            for (stream, &pointer) in kernel.streams.iter().zip(&self.setting.pointers) {
                if stream.is_backward == is_backward {
                    let past = Mem::indexed(pointer, SCRATCH, element_bytes(stream.is_string).0 as u8, 0);
                    self.plain(Instr::Lea(pointer, past), &"past their elements");
                }
            }
        }
        self.control(Instr::Label(aligned));
    }

    /// Leaves that many times `stride` in the scratch register, untagged.
    fn turns_to_boundary(&mut self, element: Element, stride: i64) {
        self.plain(Instr::Lea(SCRATCH, self.address(element, 0)), &"where the next turn's element is");
        self.control(Instr::Neg(SCRATCH));
        self.plain(Instr::and(SCRATCH, VECTOR_BYTES - 1), &"the bytes from there to a multiple of 32");
        if self.setting.kernel.width == Width::W64 {
            self.plain(Instr::Shift(Shift::Right, SCRATCH, 3), &"in elements");
        }
        if stride != 1 {
            self.plain(Instr::ImulImm(SCRATCH, SCRATCH, stride as i32), &"how far a counter gets in those turns");
        }
    }

    fn spread_number(&mut self) -> Ymm {
        let width = self.setting.kernel.width;
        if width == Width::W64 {
            self.plain(Instr::add(SCRATCH, SCRATCH), &"as a number");
        }
        self.spread_scratch(width)
    }
}
