//! One block of turns: its loads, the test of its hazards, and its stores.

use super::element_bytes;
use super::values::{Emitter, by_width};
use crate::ir::kernel::{Element, Hazard, Lanewise, State, VECTOR_BYTES, Width};
use crate::x64::assembly::Note;
use crate::x64::avx::{Avx, Binary, Widen, Ymm};
use crate::x64::instr::{Condition, Instr, Label, Mem};
use crate::x64::reg::SCRATCH;

/// For `vpermq`.
pub const SWAP_HALVES: u8 = 0b01_00_11_10;
const REVERSE_QUARTERS: u8 = 0b00_01_10_11;

impl Emitter<'_> {
    pub fn block(&mut self, vectors: i32, on_hazard: Label) {
        let stores = self.test_block(vectors, on_hazard);
        stores.into_iter().for_each(|(element, vector, value)| self.store(element, vector, value));
        self.advance_states(vectors);
    }

    /// Works all the values out, and leaves if there is a hazard. Gives the stores, with which vector each is for.
    pub fn test_block(&mut self, vectors: i32, on_hazard: Label) -> Vec<(Element, i32, Ymm)> {
        let kernel = self.setting.kernel;
        self.in_block.clear();
        // A mask has all its bits alike, so it can be tested for any.
        let for_masks = kernel.hazards.iter().find_map(|hazard| hazard.bits);
        let mut hazards: Vec<(Option<u64>, Ymm)> = Vec::new();
        let mut stores: Vec<(Element, i32, Ymm)> = Vec::new();
        for vector in 0..vectors {
            for &Hazard { node, bits } in &kernel.hazards {
                let (value, bits) = (self.value(node, vector), bits.or(for_masks));
                match hazards.iter_mut().find(|(tested, _)| *tested == bits) {
                    Some((_, all)) => {
                        *all =
                            self.define(|to| Avx::Binary(Binary::Vpor, to, *all, value), &"gather the reasons to stop")
                    }
                    None => hazards.push((bits, value)),
                }
            }
            stores.extend(kernel.stores.iter().map(|&(element, node)| (element, vector, self.value(node, vector))));
            kernel.states.iter().filter_map(|state| state.next()).for_each(|next| _ = self.value(next, vector));
        }
        for (bits, lanes) in hazards {
            if let Some(bits) = bits {
                let bits = self.constant([bits; 4], Note::Remark(&"the bits that show a reason to stop"));
                self.avx(Avx::Test(lanes, bits), &"might any of these turns fail, or leave the loop?");
            } else {
                self.avx(Avx::Signs(SCRATCH, lanes), &"a bit for each byte of the mask");
                self.plain(Instr::cmp(SCRATCH, 0), &"might any of these turns fail, or leave the loop?");
            }
            self.plain(Instr::JumpIf(Condition::NotEqual, on_hazard), &"then none of them counts as done");
        }
        stores
    }

    /// Whether a turn leaves nothing behind, so that those before a hazard in the same vector are as good as done.
    pub fn only_searches(&self) -> bool {
        let kernel = self.setting.kernel;
        kernel.stores.is_empty()
            && kernel.states.iter().all(|state| matches!(state, State::Counter(_)))
            && kernel.hazards.iter().all(|hazard| hazard.bits.is_none())
            && !kernel.hazards.is_empty()
    }

    /// The lanes are in the order of the turns, unless that order does not matter and every stream has the other.
    fn is_reversed(&self, element: Element) -> bool {
        let kernel = self.setting.kernel;
        let has_order = kernel.states.iter().any(|state| matches!(state, State::Counter(_) | State::Previous(_)));
        kernel.streams[element.stream].is_backward
            && (has_order || self.only_searches() || kernel.streams.iter().any(|stream| !stream.is_backward))
    }

    pub fn address(&self, element: Element, vector: i32) -> Mem {
        let (stream, lanes) = (self.setting.kernel.streams[element.stream], self.setting.kernel.width.lanes());
        let lowest = element.offset + if stream.is_backward { 1 - (vector + 1) * lanes } else { vector * lanes };
        let (size, first) = element_bytes(stream.is_string);
        Mem::at(self.setting.pointers[element.stream], first + lowest * size)
    }

    /// Whether the elements are smaller than the lanes.
    fn is_packed(&self, element: Element) -> bool {
        self.setting.kernel.streams[element.stream].is_string && self.setting.kernel.width != Width::W8
    }

    /// The address of elements that an instruction can take straight from memory.
    pub fn as_it_lies(&self, element: Element, vector: i32) -> Option<Mem> {
        (!self.is_packed(element) && !self.is_reversed(element)).then(|| self.address(element, vector))
    }

    pub fn load(&mut self, element: Element, vector: i32) -> Ymm {
        use Widen::*;
        let (address, kernel) = (self.address(element, vector), self.setting.kernel);
        let widen = by_width(kernel.width, [Vpmovzxbw, Vpmovzxbw, Vpmovzxbd, Vpmovzxbq]);
        let loaded = match kernel.streams[element.stream].is_string {
            _ if self.is_packed(element) => self.define(|to| Avx::Widen(widen, to, address), &"a char to each lane"),
            true => self.define(|to| Avx::Load(to, address), &"32 chars"),
            false => self.define(|to| Avx::Load(to, address), &"4 elements"),
        };
        if self.is_reversed(element) { self.reverse(loaded) } else { loaded }
    }

    pub fn store(&mut self, element: Element, vector: i32, mut value: Ymm) {
        let (address, width) = (self.address(element, vector), self.setting.kernel.width);
        if self.is_reversed(element) {
            value = self.reverse(value);
        }
        if !self.is_packed(element) {
            let remark = if width == Width::W8 { &"store 32 chars" } else { &"store 4 elements" };
            return self.avx(Avx::Store(address, value, VECTOR_BYTES as u8), remark);
        }
        let mut high = self.define(|to| Avx::Permute(to, value, SWAP_HALVES), &"swap the halves");
        let packs = [Binary::Vpackusdw, Binary::Vpackusdw, Binary::Vpackuswb];
        for &pack in &packs[packs.len() - width.bytes().ilog2() as usize..] {
            value = self.define(|to| Avx::Binary(pack, to, value, high), &"pack the codes into half the room");
            high = value;
        }
        self.avx(Avx::Store(address, value, width.lanes() as u8), &"store a char from each lane");
    }

    fn reverse(&mut self, value: Ymm) -> Ymm {
        let (width, bytes) = (self.setting.kernel.width, self.setting.kernel.width.bytes());
        if width == Width::W64 {
            return self.define(|to| Avx::Permute(to, value, REVERSE_QUARTERS), &"reverse the lanes");
        }
        let source = |byte: i32| (16 - bytes - byte / bytes * bytes + byte % bytes) as u8;
        let word = |word: usize| u64::from_le_bytes(std::array::from_fn(|byte| source((word % 2 * 8 + byte) as i32)));
        let order = self.constant(std::array::from_fn(word), Note::Remark(&"where each byte is to come from"));
        let halves = self.define(|to| Avx::Binary(Binary::Vpshufb, to, value, order), &"reverse each half");
        self.define(|to| Avx::Permute(to, halves, SWAP_HALVES), &"swap the halves")
    }

    /// `counter`, a vector of turns later.
    pub fn step_counter(&mut self, counter: Ymm, stride: i64) -> Ymm {
        let width = self.setting.kernel.width;
        let step = width.repeat(width.lane_of(stride * i64::from(width.lanes())));
        let step = self.constant([step; 4], Note::Remark(&"how far a counter gets in a vector of turns"));
        self.binary(Lanewise::Add, width, counter, step)
    }
}
