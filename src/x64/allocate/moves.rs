//! Moves that must act as if they all happened at once, as at a jump or a call.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::x64::instr::Mem;
use crate::x64::reg::Reg;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Reg(Reg),
    Mem(Mem),
}

/// A move, with whatever its maker wants to have back.
#[derive(Clone, Copy, Debug)]
pub struct Move<Tag> {
    pub to: Location,
    pub from: Location,
    pub tag: Tag,
}

pub type Moves<Tag> = SmallVec<[Move<Tag>; 8]>;

/// Calls `emit` with an order in which the moves can be made one by one. No two may have the same destination. A cycle
/// is broken by way of `spare`, which none of them may name.
pub fn sequence<Tag: Copy>(mut moves: Moves<Tag>, spare: Location, mut emit: impl FnMut(Move<Tag>)) {
    moves.retain(|step| step.to != step.from);
    // For each move, the one that overwrites its source, and how many others still need to read its destination.
    let overwriters: SmallVec<[Option<usize>; 8]> = if moves.len() <= 16 {
        moves.iter().map(|step| moves.iter().position(|other| other.to == step.from)).collect()
    } else {
        let writers: FxHashMap<Location, usize> =
            moves.iter().enumerate().map(|(index, step)| (step.to, index)).collect();
        moves.iter().map(|step| writers.get(&step.from).copied()).collect()
    };
    let mut readers: SmallVec<[usize; 8]> = SmallVec::from_elem(0, moves.len());
    overwriters.iter().flatten().for_each(|&index| readers[index] += 1);

    const DONE: usize = usize::MAX;
    for breaking_cycles in [false, true] {
        for first in 0..moves.len() {
            let mut next = Some(first).filter(|_| readers[first] == 0);
            if breaking_cycles && readers[first] != DONE {
                // Only cycles are left. With this move's source saved, the one that overwrites it can go.
                emit(Move { to: spare, ..moves[first] });
                moves[first].from = spare;
                next = overwriters[first];
            }
            while let Some(index) = next {
                emit(moves[index]);
                readers[index] = DONE;
                next = overwriters[index].filter(|&waiting| {
                    readers[waiting] != DONE && {
                        readers[waiting] -= 1;
                        readers[waiting] == 0
                    }
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every way to fill five registers from those five and one more.
    #[test]
    fn every_small_parallel_move_is_simulated_right() {
        let number = |location: Location| if let Location::Reg(reg) = location { reg.index() } else { unreachable!() };
        for choice in 0..6_u32.pow(5) {
            let sources: Vec<u8> = (0..5).map(|digit| (choice / 6_u32.pow(digit) % 6) as u8).collect();
            let moves = sources.iter().zip(0..).map(|(&from, to)| Move {
                to: Location::Reg(Reg(to)),
                from: Location::Reg(Reg(from)),
                tag: (),
            });
            let mut registers = [0, 1, 2, 3, 4, 5, 99];
            sequence(moves.collect(), Location::Reg(Reg(6)), |step| {
                registers[number(step.to)] = registers[number(step.from)]
            });
            assert_eq!(registers[..5], sources[..]);
        }
    }
}
