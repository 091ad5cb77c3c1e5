//! What a kernel carries from block to block: how each state starts, steps and ends.

use super::block::SWAP_HALVES;
use super::values::Emitter;
use crate::ir::kernel::{Lanewise, State, Width};
use crate::x64::assembly::Note;
use crate::x64::avx::{Avx, Splice, Ymm};
use crate::x64::instr::{Instr, Shift};
use crate::x64::reg::SCRATCH;
use crate::x64::select::builder::service_operand;

/// For `vpermq`.
const HIGHEST_QUARTER: u8 = 0b11_11_11_11;
/// For `vperm2i128`: the high half of the first, and then the low half of the second.
const MIDDLE_HALVES: u8 = 0x21;
const HALF_BYTES: i32 = 16;

impl Emitter<'_> {
    pub fn start_states(&mut self, vectors: i32) {
        let width = self.setting.kernel.width;
        for (position, &state) in self.setting.kernel.states.iter().enumerate() {
            let start = match state {
                State::Sum { bias, .. } => {
                    self.constant([bias; 4], Note::Remark(&"sums start mid-way in a safe range"))
                }
                _ => self.spread(service_operand(position).into()),
            };
            let (first, count) = match state {
                State::Counter(stride) => {
                    let turns =
                        self.constant(ramp(width, stride), Note::Remark(&"how far each lane's turn has counted"));
                    (self.binary(Lanewise::Add, width, start, turns), 1)
                }
                State::Previous(_) => (start, 1),
                // These take two instructions, so a chain of them is slow.
                State::Fold { operation: Lanewise::Min | Lanewise::Max, .. } if width == Width::W64 => (start, vectors),
                State::Fold { .. } | State::Sum { .. } => (start, vectors.min(2)),
            };
            let others: Vec<Ymm> =
                (1..count).map(|_| self.define(|to| Avx::Copy(to, first), &"a copy for other turns")).collect();
            self.states.push([vec![first], others].concat());
        }
    }

    /// What the turns of one vector of a block see.
    pub fn state(&mut self, position: usize, vector: i32) -> Ymm {
        let (kernel, registers) = (self.setting.kernel, &self.states[position]);
        let (own, count) = (registers.get(vector as usize).copied(), registers.len() as i32);
        match kernel.states[position] {
            State::Counter(stride) => own.unwrap_or_else(|| {
                let (earlier, step) = (self.states[position][0], stride * i64::from(vector));
                self.step_counter(earlier, step)
            }),
            State::Previous(next) => {
                let (earlier, now) = (own.unwrap_or_else(|| self.value(next, vector - 1)), self.value(next, vector));
                let middle = |to| Avx::Splice(Splice::Vperm2i128, to, earlier, now, MIDDLE_HALVES);
                let middle = self.define(middle, &"what the turns half a vector before made");
                let shift = (HALF_BYTES - kernel.width.bytes()) as u8;
                self.define(|to| Avx::Splice(Splice::Vpalignr, to, now, middle, shift), &"what each turn before made")
            }
            State::Fold { next, .. } | State::Sum { next, .. } => {
                own.unwrap_or_else(|| self.value(next, vector - count))
            }
        }
    }

    pub fn advance_states(&mut self, vectors: i32) {
        for (position, &state) in self.setting.kernel.states.iter().enumerate() {
            let registers = self.states[position].clone();
            for (&register, vector) in registers.iter().zip((vectors - registers.len() as i32).max(0)..vectors) {
                let next = match state {
                    State::Counter(stride) => self.step_counter(register, stride * i64::from(vectors)),
                    State::Previous(next) | State::Fold { next, .. } | State::Sum { next, .. } => {
                        self.value(next, vector)
                    }
                };
                self.avx(Avx::Copy(register, next), &"carry that to the next turns");
            }
        }
    }

    /// Leaves the end of each state in its operand word, as a tagged value.
    pub fn end_states(&mut self) {
        let width = self.setting.kernel.width;
        let spare_bits = (u64::BITS - width.bits()) as u8;
        for (position, &state) in self.setting.kernel.states.iter().enumerate() {
            let registers = self.states[position].clone();
            let lowest = match state {
                State::Counter(_) => continue,
                State::Previous(_) => {
                    self.define(|to| Avx::Permute(to, registers[0], HIGHEST_QUARTER), &"the last turn")
                }
                State::Fold { operation, .. } => self.gather(operation, width, &registers),
                State::Sum { .. } => self.gather(Lanewise::Add, Width::W64, &registers),
            };
            self.avx(Avx::ToWord(SCRATCH, lowest), &"out of the vector");
            if width != Width::W64 {
                if let State::Fold { .. } = state {
                    self.plain(Instr::Shift(Shift::Left, SCRATCH, spare_bits), &"drop the other lanes");
                }
                if !matches!(state, State::Sum { .. }) {
                    self.plain(Instr::Shift(Shift::Right, SCRATCH, spare_bits), &"one lane");
                }
                self.plain(Instr::add(SCRATCH, SCRATCH), &"as a number");
            }
            self.control(Instr::mov(service_operand(position), SCRATCH));
            if let State::Sum { bias: bias @ 1.., .. } = state {
                let all = bias * (registers.len() * Width::W64.lanes() as usize) as u64;
                self.plain(Instr::MovConstant(SCRATCH, all.cast_signed()), &"what the lanes started with");
                self.control(Instr::sub(service_operand(position), SCRATCH));
            }
        }
    }

    /// Brings all the lanes of these registers together, in the lowest.
    fn gather(&mut self, operation: Lanewise, width: Width, registers: &[Ymm]) -> Ymm {
        let all = registers[1..].iter().fold(registers[0], |all, &other| self.binary(operation, width, all, other));
        let swapped = self.define(|to| Avx::Permute(to, all, SWAP_HALVES), &"swap the halves");
        let half = self.binary(operation, width, all, swapped);
        [8, 4, 2, 1].into_iter().filter(|&bytes| i32::from(bytes) >= width.bytes()).fold(half, |all, bytes| {
            let turned =
                self.define(|to| Avx::Splice(Splice::Vpalignr, to, all, all, bytes), &"bring other lanes down");
            self.binary(operation, width, all, turned)
        })
    }
}

/// 0, `stride`, twice that and so on, from the lowest lane.
pub fn ramp(width: Width, stride: i64) -> [u64; 4] {
    let mut words = [0; 4];
    for lane in 0..width.lanes() as u32 {
        let (value, bit) =
            (width.lane_of(stride * i64::from(lane)).cast_unsigned() & width.ones(), lane * width.bits());
        words[(bit / u64::BITS) as usize] |= value << (bit % u64::BITS);
    }
    words
}
