//! Inference within one function.

use super::Inference;
use super::cells::{CellId, Cells, EXACT_GROWTHS, widen};
use super::heap::Heap;
use crate::ids::Table;
use crate::ir::{
    Block, BlockId, ENTRY, Exit, ExitKind, Fact, Function, FunctionId, Inst, Loop, Op, Operand, Program, Range, Sites,
    Test, Var,
};
use crate::opt::analysis::path::Path;
use crate::runtime::abi::tags::Tags;

/// A function may be walked this often, and more often if its walks together stay below this many variables. After that
/// it assumes nothing of other functions, which keeps the pass linear.
const FREE_WALKS: usize = 10;
const FREE_WORK: usize = 10_000;
/// One walk may go over the function this often, besides the free work. After that it assumes nothing of its loops.
const MOST_ROUNDS: usize = 24;

pub struct Walk<'program> {
    id: FunctionId,
    function: &'program Function,
    path: Path<'program>,
    is_reached: Table<BlockId, bool>,
    notes: Table<Var, Notes>,
    walk_count: usize,
    /// The loops around the current block, from the outermost.
    open_loops: Vec<OpenLoop>,
}

#[derive(Clone, Copy, Default)]
struct Notes {
    /// How often the range of a loop's parameter has grown.
    growths: u8,
    /// The site of the array that the variable's instruction makes.
    site: Option<u8>,
    /// The number that the variable is tested to be equal to.
    limit: Option<i64>,
}

struct OpenLoop {
    blocks: Loop,
    mark: usize,
    has_grown: bool,
}

impl<'program> Walk<'program> {
    pub fn new(program: &'program Program, id: FunctionId) -> Self {
        let function = &program.functions[id];
        let facts = Table::filled(function.facts.len(), Fact::NOTHING);
        Walk {
            id,
            function,
            path: Path::new(&function.blocks, &function.cfg, &program.literals, facts),
            is_reached: function.blocks.ids().map(|block| block == ENTRY).collect(),
            notes: Table::filled(function.facts.len(), Notes::default()),
            walk_count: 0,
            open_loops: Vec::new(),
        }
    }

    pub fn into_facts(self) -> Table<Var, Fact> {
        self.path.facts
    }

    pub fn run(&mut self, whole: &mut Inference<'program>) {
        self.walk_count += 1;
        self.path.rewind(0);
        for (position, &parameter) in self.function.parameters().iter().enumerate() {
            self.path.facts[parameter] = self.read(whole.cells.parameter(self.id, position), whole);
        }
        let work = |block: &Block| 1 + block.body.len() + block.exit.operands.len();
        let round: usize = self.function.blocks.values().map(work).sum();
        let (mut block, mut work_left) = (ENTRY, FREE_WORK + MOST_ROUNDS * round);
        while (block.0 as usize) < self.function.blocks.len() {
            work_left = work_left.checked_sub(work(&self.function.blocks[block])).unwrap_or_else(|| {
                block = self.give_up_on_loops(whole.program.kinds);
                usize::MAX
            });
            if let Some(&blocks) = self.function.cfg.loop_at(block) {
                self.open_loops.push(OpenLoop { blocks, mark: self.path.mark(), has_grown: false });
            }
            if self.is_reached[block] && self.path.enter(&self.function.blocks, block) {
                let code = &self.function.blocks[block];
                if code.body.iter().all(|inst| self.inst(inst, whole)) {
                    self.exit(&code.exit, whole);
                }
            }
            block = self.next_after(block);
        }
    }

    /// Loops that are nested very deep, or pass a value along very many parameters, take a round for each. This gives
    /// every parameter what lowering knew of it, and starts again.
    fn give_up_on_loops(&mut self, kinds: Tags) -> BlockId {
        for found in self.function.cfg.loops.values() {
            self.function.blocks[found.header]
                .parameters
                .iter()
                .for_each(|&it| self.path.facts[it] = self.path.facts[it].join(self.function.facts[it].only(kinds)));
        }
        self.open_loops.clear();
        self.path.rewind(0);
        ENTRY
    }

    /// At the end of a loop whose parameters have grown, that is its header again.
    fn next_after(&mut self, block: BlockId) -> BlockId {
        while let Some(ended) = self.open_loops.pop_if(|open| open.blocks.last == block) {
            if ended.has_grown {
                self.path.rewind(ended.mark);
                return ended.blocks.header;
            }
        }
        BlockId(block.0 + 1)
    }

    /// False if the instruction never finishes.
    fn inst(&mut self, inst: &Inst, whole: &mut Inference<'program>) -> bool {
        if !self.path.survive(inst) {
            return false;
        }
        let fact = match inst.op {
            Op::Require(..) | Op::RequireWhen(..) => return true,
            Op::Bind(local) => {
                whole.bound[local] = whole.bound[local].join(self.path.fact(inst.operands[0]));
                return true;
            }
            Op::Call(callee) => {
                let arguments = self.path.facts_of(&inst.operands);
                self.call(callee, &arguments, whole)
            }
            _ => self.result_of(inst, whole),
        };
        let fact = fact.only(whole.program.kinds);
        inst.result.into_iter().for_each(|result| self.path.facts[result] = fact);
        !fact.is_nothing()
    }

    /// For an instruction that has none, nothing means that it must fail.
    fn result_of(&mut self, inst: &Inst, whole: &mut Inference<'program>) -> Fact {
        let mut heap = self.heap(whole.program, &mut whole.cells);
        if !heap.bound_index(inst, &mut self.path) {
            return Fact::NOTHING;
        }
        let operands = self.path.facts_of(&inst.operands);
        heap.inst(inst, &operands, self.path.evaluate_with(inst, &operands), |result| {
            1 << *self.notes[result].site.get_or_insert_with(|| {
                whole.site_count += 1;
                (whole.site_count % Sites::BITS) as u8
            })
        })
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Fact], whole: &mut Inference<'program>) -> Fact {
        for (position, &argument) in arguments.iter().enumerate() {
            whole.cells.add(whole.cells.parameter(callee, position), argument, whole.limits[callee][position]);
        }
        whole.bring_up_to_date(callee);
        self.read(whole.cells.result(callee), whole)
    }

    fn exit(&mut self, exit: &Exit, whole: &mut Inference<'program>) {
        let operands = self.path.facts_of(&exit.operands);
        let result = match exit.kind {
            ExitKind::Jump(target) => return self.jump(target, &exit.operands, &operands),
            ExitKind::Branch { test, then, otherwise } => {
                if matches!(test, Test::Equal | Test::NotEqual) {
                    self.note_limit(exit.operands[0], operands[1], whole);
                    self.note_limit(exit.operands[1], operands[0], whole);
                }
                // Each block tries the test as it is entered.
                (self.is_reached[then], self.is_reached[otherwise]) = (true, true);
                return;
            }
            ExitKind::Return => operands[0],
            ExitKind::TailCall(callee) => self.call(callee, &operands, whole),
            ExitKind::Unreachable => return,
        };
        whole.cells.add(whole.cells.result(self.id), result, None);
    }

    fn note_limit(&mut self, tested: Operand, other: Fact, whole: &mut Inference<'program>) {
        let (base, offset) = self.path.split(tested);
        let (Some(var), Some(number)) = (base.var(), other.constant().and_then(|other| other.as_number())) else {
            return;
        };
        // The first is kept: a limit that moved with each walk would never let the range settle.
        if self.notes[var].limit.is_none() && Range::ALL.contains(number - offset) {
            self.notes[var].limit = Some(number - offset);
            if let Some(position) = self.function.parameters().iter().take(16).position(|&parameter| parameter == var) {
                whole.limits[self.id][position] = Some(number - offset);
            }
        }
    }

    fn jump(&mut self, target: BlockId, arguments: &[Operand], facts: &[Fact]) {
        self.is_reached[target] = true;
        let goes_back = target <= self.path.block;
        for ((&parameter, &argument), &fact) in self.function.blocks[target].parameters.iter().zip(arguments).zip(facts)
        {
            let old = self.path.facts[parameter];
            let mut grown = old.join(fact);
            if goes_back && grown != old {
                let notes = &mut self.notes[parameter];
                if !old.range.is_empty() && grown.range != old.range {
                    // A counter would never stop growing by itself.
                    let is_counter = self.path.split(argument).0 == parameter.into();
                    notes.growths = notes.growths.saturating_add(1);
                    if is_counter || notes.growths > EXACT_GROWTHS {
                        grown = widen(old, grown, notes.limit);
                    }
                }
                self.open_loops.iter_mut().rfind(|open| open.blocks.header == target).expect("it is open").has_grown =
                    true;
            }
            self.path.facts[parameter] = grown;
        }
    }

    fn heap<'a>(&self, program: &'a Program, cells: &'a mut Cells) -> Heap<'a> {
        let has_given_up = self.walk_count > FREE_WALKS && self.walk_count * self.function.facts.len() > FREE_WORK;
        Heap { program, cells, reader: self.id, has_given_up }
    }

    fn read(&self, cell: CellId, whole: &mut Inference<'program>) -> Fact {
        self.heap(whole.program, &mut whole.cells).read(cell)
    }
}
