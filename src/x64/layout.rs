//! Strings a function's blocks together: the jumps between them, the frame, and the rare paths at the end.

use super::allocate::{Allocated, AllocatedBlock};
use super::assembly::{FunctionCode, LabelName, Labels, Line, Note};
use super::instr::{Arg, Instr, Label, Mem};
use super::reg::RSP;
use crate::ids::Table;
use crate::ir::{BlockId, ENTRY, ExitKind, Fact, Function, Origin};
use crate::runtime::abi::value::WORD;

/// A loop's test is copied to its end if it has at most this many instructions.
const LONGEST_COPIED_TEST: usize = 8;
const LONGEST_IDLE_TURN: usize = 3;
const FUNCTION_ALIGNMENT: u8 = 16;
const LOOP_ALIGNMENT: u8 = 32;

pub fn lay_out(function: &Function, entry: Label, allocated: Allocated, labels: &mut Labels) -> FunctionCode {
    let frame_bytes = allocated.slot_count * WORD as u32;
    let framed = framed_blocks(function, &allocated);
    let mut layout = Layout {
        function,
        frame_bytes,
        destinations: destinations(function, &allocated, &framed),
        framed,
        labels: function.blocks.ids().map(|block| labels.push(LabelName::Block(block))).collect(),
        lines: Vec::with_capacity(allocated.blocks.values().map(|block| block.hot.len() + block.cold.len() + 4).sum()),
        blocks: allocated.blocks,
        is_framed: false,
        origin: function.blocks[ENTRY].body.first().map_or(function.blocks[ENTRY].exit.origin, |first| first.origin),
    };
    layout.emit(Instr::Align(FUNCTION_ALIGNMENT));
    layout.emit(Instr::Label(entry));
    let placed: Vec<BlockId> = layout.order();
    for (index, &block) in placed.iter().enumerate() {
        layout.block(block, placed.get(index + 1).copied());
    }
    for (block, code) in layout.blocks.iter() {
        layout.lines.extend(code.cold.iter().map(|&line| Line { framed: layout.framed[block], rare: true, ..line }));
    }
    FunctionCode {
        name: function.name,
        entry,
        frame_bytes,
        homes: function.homes,
        lines: layout.lines,
        residents: allocated.residents,
    }
}

/// The frame is set up on the way to the first block that uses it, so a path that makes no call often has none.
fn framed_blocks(function: &Function, allocated: &Allocated) -> Table<BlockId, bool> {
    let is_slot = |arg: Arg| matches!(arg, Arg::Mem(Mem { base: Some(RSP), .. }));
    let uses_frame = |line: &Line| match line.instr {
        Instr::Mov(a, b) | Instr::Alu(_, a, b) => is_slot(a) || is_slot(b),
        Instr::Imul(_, b) => is_slot(b),
        _ => false,
    };
    // A slot is written before it is read, or listed as a root, so the blocks after a write are all that need more.
    let mut framed: Table<BlockId, bool> =
        allocated.blocks.values().map(|block| block.hot.iter().any(uses_frame)).collect();
    for found in function.cfg.loops.values() {
        framed[found.header] = found.blocks().any(|block| framed[block]);
    }
    for block in function.blocks.ids() {
        framed[block] |= function.cfg.predecessors(block).iter().any(|&predecessor| framed[predecessor]);
    }
    framed
}

/// Where a jump to each block ends up: one that only jumps on is left out.
fn destinations(function: &Function, allocated: &Allocated, framed: &Table<BlockId, bool>) -> Table<BlockId, BlockId> {
    let mut destinations: Table<BlockId, BlockId> = function.blocks.ids().collect();
    for (id, block) in function.blocks.iter().rev() {
        let on_the_way_in = match *function.cfg.predecessors(id) {
            [only] => framed[only],
            [_, _, ..] if function.cfg.loop_at(id).is_none() => framed[id],
            _ => continue,
        };
        if let ExitKind::Jump(target) = block.exit.kind
            && allocated.blocks[id].hot.is_empty()
            && on_the_way_in == framed[target]
        {
            destinations[id] = destinations[target];
        }
    }
    destinations
}

struct Layout<'a> {
    function: &'a Function,
    frame_bytes: u32,
    blocks: Table<BlockId, AllocatedBlock>,
    framed: Table<BlockId, bool>,
    destinations: Table<BlockId, BlockId>,
    labels: Table<BlockId, Label>,
    lines: Vec<Line>,
    is_framed: bool,
    origin: Origin,
}

impl Layout<'_> {
    /// The blocks keep their order, but a short way round a loop comes straight after its branch. A turn that has
    /// nothing to do, as most of a search's have, then takes only one jump.
    fn order(&self) -> Vec<BlockId> {
        let Function { blocks, cfg, .. } = self.function;
        let is_short_latch = |block: BlockId| {
            let goes_round = matches!(blocks[block].exit.kind, ExitKind::Jump(header) if header < block);
            goes_round && self.blocks[block].hot.len() <= LONGEST_IDLE_TURN && cfg.predecessors(block).len() == 1
        };
        let mut is_wanted: Table<BlockId, bool> = blocks.ids().map(|block| self.destinations[block] == block).collect();
        let mut order: Vec<BlockId> = Vec::with_capacity(blocks.len());
        for (id, block) in blocks.iter() {
            let idle = match block.exit.kind {
                ExitKind::Branch { then, otherwise, .. } => {
                    [then, otherwise].into_iter().find(|&way| is_short_latch(way))
                }
                _ => None,
            };
            order.extend([id].into_iter().chain(idle).filter(|&block| std::mem::take(&mut is_wanted[block])));
        }
        order
    }

    fn block(&mut self, block: BlockId, next: Option<BlockId>) {
        let (cfg, exit) = (&self.function.cfg, &self.function.blocks[block].exit);
        self.origin = self.blocks[block].hot.first().map_or(exit.origin, |first| first.origin);
        if let Some(around) = cfg.innermost_loop(block).filter(|around| around.is_innermost)
            && block == self.start_of_turn(around.header)
        {
            self.is_framed = self.framed[block];
            self.emit(Instr::Align(LOOP_ALIGNMENT));
        }
        // A join is framed on the way in. Any other block sets the frame up itself.
        self.is_framed = match *cfg.predecessors(block) {
            [] => false,
            [only] => self.framed[only],
            _ => self.framed[block],
        };
        self.emit(Instr::Label(self.labels[block]));
        self.set_frame(self.framed[block]);
        match self.first_way(block) {
            Some(way) => self.go_to(block, way, next),
            None => self.code_and_exit(block, next),
        }
    }

    fn code_and_exit(&mut self, block: BlockId, next: Option<BlockId>) {
        let (code, exit) = (&self.blocks[block], &self.function.blocks[block].exit);
        self.lines.extend(code.hot.iter().map(|&line| Line { framed: self.is_framed, ..line }));
        self.origin = exit.origin;
        match (exit.kind, code.condition, code.tail_callee) {
            (ExitKind::Jump(target), ..) => {
                self.set_frame(self.framed[target]);
                self.go_to(block, target, next);
            }
            (ExitKind::Branch { then, otherwise, .. }, Some(condition), _) => {
                let (then, otherwise) = (self.destinations[then], self.destinations[otherwise]);
                // The conditional jump is best spent on the way that is not next, or that stays in the loop.
                let flip = Some(then) == next || Some(otherwise) != next && otherwise < then;
                let (condition, taken, other) =
                    if flip { (condition.negated(), otherwise, then) } else { (condition, then, otherwise) };
                self.emit(Instr::JumpIf(condition, self.labels[taken]));
                self.go_to(block, other, next);
            }
            (ExitKind::Return, ..) => {
                self.set_frame(false);
                self.emit(Instr::Ret);
            }
            (_, _, Some(callee)) => {
                self.set_frame(false);
                self.lines.push(Line::new(Instr::Jump(callee), self.origin, Note::Remark(&"tail call")));
            }
            _ => self.emit(Instr::Trap),
        }
    }

    fn go_to(&mut self, from: BlockId, target: BlockId, next: Option<BlockId>) {
        let target = self.destinations[target];
        if target < from && self.start_of_turn(target) != target {
            // Rotation: with the loop's test at its end, a turn takes one jump and not two.
            self.code_and_exit(target, next);
        } else if Some(target) != next {
            self.emit(Instr::Jump(self.labels[target]));
        }
    }

    /// Where the turns of a loop start after the first: behind the test, if that is copied to the loop's end.
    fn start_of_turn(&self, header: BlockId) -> BlockId {
        let (code, Some(found)) = (&self.blocks[header].hot, self.function.cfg.loop_at(header)) else { return header };
        let is_copyable =
            code.len() <= LONGEST_COPIED_TEST && !code.iter().any(|line| matches!(line.instr, Instr::Label(_)));
        let mut inside = self.function.blocks[header].exit.successors().filter(|&successor| found.contains(successor));
        match (inside.next(), inside.next()) {
            (Some(body), None) if is_copyable && self.blocks[header].condition.is_some() => self.destinations[body],
            _ => header,
        }
    }

    /// The way that a loop's test is sure to go on entry, if it compares constants then and the turns have their own copy.
    fn first_way(&self, header: BlockId) -> Option<BlockId> {
        let (function, found) = (self.function, self.function.cfg.loop_at(header)?);
        let (block, way_in) = (&function.blocks[header], &function.blocks[found.preheader].exit);
        let ExitKind::Branch { test, then, otherwise } = block.exit.kind else { return None };
        // A latch that is left out has no room for a copy.
        let is_copied = function.cfg.latches(found).iter().all(|&latch| self.destinations[latch] == latch);
        if !is_copied || self.blocks[header].hot.len() > 1 || self.start_of_turn(header) == header {
            return None;
        }
        let on_entry =
            |side: usize| block.operand_after(way_in, block.exit.operands[side]).constant().map(Fact::of_constant);
        test.decide(on_entry(0)?, on_entry(1)?).map(|holds| if holds { then } else { otherwise })
    }

    fn set_frame(&mut self, wanted: bool) {
        if wanted != self.is_framed {
            let bytes = self.frame_bytes as i32;
            let (instr, remark) = if wanted {
                (Instr::sub(RSP, bytes), &"set up the frame")
            } else {
                (Instr::add(RSP, bytes), &"drop the frame")
            };
            self.lines.push(Line { framed: self.is_framed, ..Line::new(instr, self.origin, Note::Remark(remark)) });
            self.is_framed = wanted;
        }
    }

    fn emit(&mut self, instr: Instr) {
        self.lines.push(Line { framed: self.is_framed, ..Line::new(instr, self.origin, Note::None) });
    }
}
