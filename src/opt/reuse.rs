//! Uses an earlier result in place of working it out again: arithmetic, checks, loads, and calls that change nothing.
//!
//! What depends on its operands alone can be reused wherever it dominates. What reads memory is *remembered* along each
//! path, until something may write there.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::analysis::effects::{Effects, Memory};
use crate::ids::Table;
use crate::ir::{BlockId, Dividend, Function, Inst, Op, Operand, Overflow, Program, Substitution};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;

const MOST_OPERANDS: usize = 4;
/// The oldest is forgotten first.
const MOST_REMEMBERED: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Computation {
    op: Op,
    operands: [Operand; MOST_OPERANDS],
}

#[derive(Clone, Copy, PartialEq)]
struct Remembered {
    computation: Computation,
    reads: Memory,
    value: Operand,
}

struct Reuse<'a> {
    function: &'a Function,
    effects: &'a Effects,
    computed: FxHashMap<Computation, (BlockId, Operand)>,
    remembered: Vec<Remembered>,
    substitution: Substitution,
}

pub fn run(program: &mut Program) {
    let effects = Effects::of(program);
    program.functions.change_each(|function| reuse(function, &effects));
}

pub fn reuse(function: &mut Function, effects: &Effects) {
    let written_in_loops = effects.written_in_loops(function);
    let mut blocks = std::mem::take(&mut function.blocks);
    let mut reuse = Reuse {
        function,
        effects,
        computed: FxHashMap::default(),
        remembered: Vec::new(),
        substitution: Substitution::default(),
    };
    // What is remembered at the end of each block, until the last block that it leads to has been reached.
    let mut at_ends: Table<BlockId, (Vec<Remembered>, BlockId)> = Table::default();
    for (id, block) in blocks.ids().zip(blocks.values_mut()) {
        let earlier: SmallVec<[BlockId; 4]> =
            function.cfg.predecessors(id).iter().copied().filter(|&from| from < id).collect();
        if let Some((&first, others)) = earlier.split_first() {
            let written = written_in_loops[id];
            let on_every_way = |known: &&Remembered| others.iter().all(|&from| at_ends[from].0.contains(known));
            reuse.remembered = at_ends[first]
                .0
                .iter()
                .filter(|it| !it.reads.overlaps(written))
                .filter(on_every_way)
                .copied()
                .collect();
        }
        for from in earlier {
            if at_ends[from].1 == id {
                at_ends[from].0 = Vec::new();
            }
        }
        block.body.retain_mut(|inst| reuse.is_needed(id, inst));
        reuse.substitution.apply_to_all(&mut block.exit.operands);
        let (remembered, last) = (std::mem::take(&mut reuse.remembered), block.exit.successors().max());
        at_ends.push(last.filter(|&last| last > id).map_or((Vec::new(), id), |last| (remembered, last)));
    }
    function.blocks = blocks;
}

impl Computation {
    fn new(op: Op, operands: &[Operand]) -> Option<Computation> {
        let mut padded = [Operand::ZERO; MOST_OPERANDS];
        padded.get_mut(..operands.len())?.copy_from_slice(operands);
        Some(Computation { op, operands: padded })
    }

    /// None if doing `inst` again may give something else though nothing was written. Forms that give the same value
    /// whenever they finish count as one.
    fn of(inst: &Inst, function: &Function) -> Option<Computation> {
        let op = match inst.op {
            Op::Require(test, _) => return Computation::new(Op::Require(test, Fault::Condition), &inst.operands[..2]),
            Op::Arithmetic(operation, _) => Op::Arithmetic(operation, Overflow::Fails),
            Op::Divide(_) => Op::Divide(Dividend::Any),
            Op::Remainder(_) => Op::Remainder(Dividend::Any),
            Op::RequireWhen(..) | Op::ShiftLeft | Op::Size | Op::Get | Op::Length | Op::Load | Op::Ord => inst.op,
            // A second name for a string would hide its later uses from `ownership`.
            Op::Flat if function.facts[inst.result?].tags == Tags::ARRAY => inst.op,
            // A container could be a fresh one each time.
            Op::Call(_) | Op::Library(_) if !function.facts[inst.result?].tags.overlaps(Tags::WITH_IDENTITY) => inst.op,
            _ if inst.is_total() => inst.op,
            _ => return None,
        };
        Computation::new(op, &inst.operands)
    }
}

impl Reuse<'_> {
    fn is_needed(&mut self, block: BlockId, inst: &mut Inst) -> bool {
        self.substitution.apply_to_all(&mut inst.operands);
        let access = self.effects.of_inst(self.function, inst);
        if access.writes != Memory::NONE {
            self.forget(inst, access.writes);
            return true;
        }
        let Some(computation) = Computation::of(inst, self.function) else {
            if let (Op::NewArray, Some(array)) = (inst.op, inst.result) {
                let elements = (0..).map(Operand::of_number).zip(&inst.operands).take(MOST_OPERANDS);
                elements.for_each(|(index, &element)| self.remember_element(array.into(), index, element));
            }
            return true;
        };
        let value = inst.result.map_or(Operand::ZERO, Operand::from);
        let earlier = if access.reads == Memory::NONE || inst.is_total() {
            let known = self.computed.get(&computation).filter(|(home, _)| self.function.cfg.dominates(*home, block));
            known.map(|&(_, earlier)| earlier).or_else(|| {
                self.computed.insert(computation, (block, value));
                None
            })
        } else {
            let known = self.remembered.iter().find(|known| known.computation == computation).map(|known| known.value);
            known.or_else(|| {
                self.remember(Remembered { computation, reads: access.reads, value });
                None
            })
        };
        earlier.zip(inst.result).into_iter().for_each(|(earlier, result)| self.substitution.replace(result, earlier));
        earlier.is_none()
    }

    fn forget(&mut self, inst: &Inst, written: Memory) {
        let stored_at = (inst.op == Op::Store).then(|| inst.operands[1]);
        self.remembered.retain(|known| {
            let constant_indices = stored_at.and_then(Operand::number).zip(known.computation.operands[1].number());
            let is_elsewhere = known.computation.op == Op::Load && constant_indices.is_some_and(|(a, b)| a != b);
            is_elsewhere || !known.reads.overlaps(written)
        });
        stored_at.into_iter().for_each(|index| self.remember_element(inst.operands[0], index, inst.operands[2]));
    }

    fn remember_element(&mut self, container: Operand, index: Operand, value: Operand) {
        let reads = Memory::of(self.function.fact(container));
        let computation = Computation { op: Op::Load, operands: [container, index, Operand::ZERO, Operand::ZERO] };
        self.remember(Remembered { computation, reads, value });
    }

    fn remember(&mut self, remembered: Remembered) {
        if self.remembered.len() == MOST_REMEMBERED {
            self.remembered.remove(0);
        }
        self.remembered.push(remembered);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    const TWO_ARRAYS: &str = "let n = length(args()), a = chars(read_all()), b = array(9, 'b') in";

    #[test]
    fn a_load_and_its_checks_are_done_once() {
        let change = across("reuse", &format!("{TWO_ARRAYS} [a[n], b[n] := 'c', a[n]]"));
        change.counts("load", 2, 1).counts("within", 3, 2);
    }

    #[test]
    fn a_store_that_may_be_to_the_same_element_ends_that() {
        across("reuse", &format!("{TWO_ARRAYS} [a[n], a[1] := 'c', a[n]]")).counts("load", 2, 2);
    }

    #[test]
    fn a_recursive_call_in_a_test_serves_its_arms_too() {
        let source = "def height(t): if t == false: 0 elif height(t[0]) > height(t[1]): height(t[0]) + 1 else: height(t[1]) + 1
                      and def tree(n): if n == 0: false else: [tree(n - 1), tree(n / 2)] in height(tree(length(args())))";
        across("reuse", source).counts("call height", 5, 3);
    }

    #[test]
    fn only_a_call_that_changes_nothing_and_gives_no_object_is_reused() {
        let calls_left = |base_case: &str| {
            let source = format!(
                "def f(n): if n < 1: {base_case} else: (f(n / 2); f(n / 3); f(n / 5); f(n / 7); f(n / 9); f(n / 11); f(n / 13); f(n / 17)) in [f(99), f(99)]"
            );
            across("reuse", &source).after.matches("(99)").count()
        };
        assert_eq!(["1", "print(1)", "[1]"].map(calls_left), [1, 2, 2]);
    }
}
