//! Strings a function's blocks together: the jumps between them, the frame, and the rare paths at the end.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::allocate::{Allocated, AllocatedBlock};
use super::assembly::{FunctionCode, LabelName, Line, Name, Note};
use super::instr::{Instr, Label, Mem};
use super::labels::Labeller;
use super::landmarks::{Landmarks, MOST_REORDERED};
use super::reg::RSP;
use super::spool::Spool;
use super::tables::site_of;
use crate::ids::Table;
use crate::ir::{BlockId, ExitKind, Fact, Function, Origin};
use crate::runtime::abi::service::Service;
use crate::runtime::abi::value::WORD;

/// A loop's test is copied to its end if it has at most this many instructions.
const LONGEST_COPIED_TEST: usize = 8;
const LONGEST_IDLE_TURN: usize = 3;
/// Of a function and of an innermost loop. More gains nothing, and some loops are slower at the start of a cache line.
const ALIGNMENT: u8 = 16;
/// A longer block gives its memory back as it is copied.
const LINES_AT_ONCE: u32 = 1 << 14;

type Blocks = Table<BlockId, AllocatedBlock>;

pub fn lay_out(
    function: &Function,
    entry: Label,
    landmarks: Landmarks,
    allocated: Allocated,
    labels: &mut Labeller,
) -> FunctionCode {
    let frame_bytes = allocated.slot_count * WORD as u32;
    let line_count = allocated.hot.len() + allocated.cold.len();
    let (blocks, hot, mut cold) = (allocated.blocks, Spool::new(allocated.hot), Spool::new(allocated.cold));
    let framed = framed_blocks(function, &blocks, &hot);
    let mut layout = Layout {
        function,
        frame_bytes,
        destinations: destinations(function, &blocks, &framed),
        framed,
        labels: function.blocks.ids().map(|block| labels.push(LabelName::Block(block))).collect(),
        out: Output { lines: Vec::with_capacity(line_count + line_count / 4 + 3 * blocks.len() + 4), labels },
        postponed: landmarks.postponed,
        tests: copyable_tests(function, &blocks, &hot),
        blocks,
        hot,
        is_framed: false,
        origin: landmarks.start,
    };
    layout.emit(Instr::Align(ALIGNMENT));
    layout.emit(Instr::Label(entry));
    let placed: Vec<BlockId> = layout.order();
    for (index, &block) in placed.iter().enumerate() {
        layout.block(block, placed.get(index + 1).copied());
    }
    let Layout { mut out, blocks, framed, hot, .. } = layout;
    drop(hot);
    for (block, code) in blocks.iter() {
        out.take(&mut cold, &code.cold, true, |line| Line { framed: framed[block], rare: true, ..line });
    }
    if let [.., call @ Line { instr: Instr::CallService(Service::Fail), .. }, _] = out.lines[..] {
        let note = Note::Remark(&"never reached; it keeps the return address inside the function, for a debugger");
        out.push(Line { instr: Instr::Trap, note, ..call });
    }
    out.lines.shrink_to_fit();
    FunctionCode {
        name: function.name,
        entry,
        frame_bytes,
        homes: function.homes,
        lines: out.lines,
        residents: allocated.residents,
    }
}

struct Output<'a> {
    lines: Vec<Line>,
    labels: &'a mut Labeller,
}

impl Output<'_> {
    /// The return address of a call that the runtime may meet gets a label.
    #[inline]
    fn push(&mut self, line: Line) {
        self.lines.push(line);
        if site_of(&line).is_some() {
            let instr = Instr::Label(self.labels.push(LabelName::Site));
            self.lines.push(Line { instr, note: Note::None, variable: Name::default(), ..line });
        }
    }

    /// Adds a range of lines. They are `in_turn` if all before them have been added.
    fn take(&mut self, from: &mut Spool<Line>, range: &Range<u32>, in_turn: bool, change: impl Fn(Line) -> Line) {
        for start in range.clone().step_by(LINES_AT_ONCE as usize) {
            if in_turn {
                from.release_before(start);
            }
            from[&(start..range.end.min(start + LINES_AT_ONCE))].iter().for_each(|&line| self.push(change(line)));
        }
    }
}

/// The code of each loop's header that is short enough to be copied, and ends in a branch.
fn copyable_tests(function: &Function, blocks: &Blocks, hot: &Spool<Line>) -> FxHashMap<BlockId, Vec<Line>> {
    let headers = function.cfg.loops.values().map(|found| (found.header, &hot[&blocks[found.header].body]));
    let copyable = headers.filter(|&(header, code)| {
        let has_label = || code.iter().any(|line| matches!(line.instr, Instr::Label(_)));
        blocks[header].condition.is_some() && code.len() <= LONGEST_COPIED_TEST && !has_label()
    });
    copyable.map(|(header, code)| (header, code.to_vec())).collect()
}

/// The frame is set up on the way to the first block that uses it, so a path that makes no call often has none.
fn framed_blocks(function: &Function, blocks: &Blocks, hot: &Spool<Line>) -> Table<BlockId, bool> {
    let uses_frame = |line: &Line| matches!(line.instr.address(), Some(Mem { base: Some(RSP), .. }));
    // A slot is written before it is read, or listed as a root, so the blocks after a write are all that need more.
    let mut framed: Table<BlockId, bool> =
        blocks.values().map(|block| hot[&block.body].iter().chain(&hot[&block.moves]).any(uses_frame)).collect();
    // Backwards, so that a loop is complete before it counts for the one around it.
    for block in function.blocks.ids().rev() {
        let outside = function.cfg.loop_at(block).map_or(block, |found| found.preheader);
        function.cfg.innermost_loop(outside).into_iter().for_each(|around| framed[around.header] |= framed[block]);
    }
    for block in function.blocks.ids() {
        framed[block] |= function.cfg.predecessors(block).iter().any(|&predecessor| framed[predecessor]);
    }
    framed
}

/// Where a jump to each block ends up: one that only jumps on is left out.
fn destinations(function: &Function, blocks: &Blocks, framed: &Table<BlockId, bool>) -> Table<BlockId, BlockId> {
    let mut destinations: Table<BlockId, BlockId> = function.blocks.ids().collect();
    for (id, block) in function.blocks.iter().rev() {
        let on_the_way_in = match *function.cfg.predecessors(id) {
            [only] => framed[only],
            [_, _, ..] if function.cfg.loop_at(id).is_none() => framed[id],
            _ => continue,
        };
        if let ExitKind::Jump(target) = block.exit.kind
            && blocks[id].line_count() == 0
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
    blocks: Blocks,
    hot: Spool<Line>,
    tests: FxHashMap<BlockId, Vec<Line>>,
    framed: Table<BlockId, bool>,
    destinations: Table<BlockId, BlockId>,
    labels: Table<BlockId, Label>,
    out: Output<'a>,
    postponed: FxHashSet<BlockId>,
    is_framed: bool,
    origin: Origin,
}

impl Layout<'_> {
    /// The blocks keep their order, but a short way round a loop comes straight after its branch. A turn that has
    /// nothing to do, as most of a search's have, then takes only one jump.
    fn order(&self) -> Vec<BlockId> {
        let Function { blocks, cfg, .. } = self.function;
        let is_short_latch = |block: BlockId| self.is_short_latch(block) && cfg.predecessors(block).len() == 1;
        let mut is_wanted: Table<BlockId, bool> = blocks.ids().map(|block| self.destinations[block] == block).collect();
        let mut order: Vec<BlockId> = Vec::with_capacity(blocks.len());
        for (id, block) in blocks.iter() {
            let idle = match block.exit.kind {
                ExitKind::Branch { then, otherwise, .. } => [then, otherwise].into_iter().find(|&way| {
                    is_short_latch(way) && cfg.innermost_loop(id).is_some_and(|around| around.contains(way))
                }),
                _ => None,
            };
            order.extend([id].into_iter().chain(idle).filter(|&block| std::mem::take(&mut is_wanted[block])));
        }
        order.sort_by_key(|block| self.postponed.contains(block));
        order
    }

    fn block(&mut self, block: BlockId, next: Option<BlockId>) {
        let (cfg, exit) = (&self.function.cfg, &self.function.blocks[block].exit);
        let AllocatedBlock { body, moves, .. } = &self.blocks[block];
        self.origin = self.hot[body].first().or(self.hot[moves].first()).map_or(exit.origin, |first| first.origin);
        if let Some(around) = cfg.innermost_loop(block).filter(|around| around.is_innermost)
            && block == self.start_of_turn(around.header)
        {
            self.is_framed = self.framed[block];
            self.emit(Instr::Align(ALIGNMENT));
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
        let framed = |line: Line| Line { framed: self.is_framed, ..line };
        match self.function.cfg.loop_at(block).and_then(|_| self.tests.get(&block)) {
            Some(test) => test.iter().for_each(|&line| self.out.push(framed(line))),
            // Only a short block is ever placed early.
            None => {
                let in_turn = code.line_count() > LONGEST_IDLE_TURN && self.postponed.is_empty();
                self.out.take(&mut self.hot, &code.body, in_turn, framed)
            }
        }
        self.out.take(&mut self.hot, &code.moves, false, framed);
        self.origin = exit.origin;
        match (exit.kind, code.condition, code.tail_callee) {
            (ExitKind::Jump(target), ..) => {
                self.set_frame(self.framed[target]);
                match self.destinations[target] {
                    latch if block < latch && Some(latch) != next && self.is_copied_latch(latch) => {
                        self.code_and_exit(latch, next)
                    }
                    _ => self.go_to(block, target, next),
                }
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
                self.out.push(Line::new(Instr::Jump(callee), self.origin, Note::Remark(&"tail call")));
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

    /// The end of a turn is often only a step of the counter. Each arm of a branch has its own copy, and so needs no jump
    /// to the others.
    fn is_copied_latch(&self, block: BlockId) -> bool {
        let (Function { blocks, cfg, .. }, code) = (self.function, &self.blocks[block]);
        let is_innermost = cfg.innermost_loop(block).is_some_and(|around| around.is_innermost);
        let is_plain = code.cold.is_empty() && self.is_framed == self.framed[block];
        is_innermost && is_plain && blocks.len() <= MOST_REORDERED && self.is_short_latch(block) && {
            let mut lines = self.hot[&code.body].iter();
            !lines.any(|line| matches!(line.instr, Instr::Label(_)) || site_of(line).is_some())
        }
    }

    fn is_short_latch(&self, block: BlockId) -> bool {
        let goes_round = matches!(self.function.blocks[block].exit.kind, ExitKind::Jump(header) if header < block);
        goes_round && self.blocks[block].line_count() <= LONGEST_IDLE_TURN
    }

    /// Where the turns of a loop start after the first: behind the test, if that is copied to the loop's end.
    fn start_of_turn(&self, header: BlockId) -> BlockId {
        let Some(found) = self.function.cfg.loop_at(header) else { return header };
        let mut inside = self.function.blocks[header].exit.successors().filter(|&successor| found.contains(successor));
        match (inside.next(), inside.next()) {
            (Some(body), None) if self.tests.contains_key(&header) => self.destinations[body],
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
        if !is_copied || self.blocks[header].line_count() > 1 || self.start_of_turn(header) == header {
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
            self.out.push(Line { framed: self.is_framed, ..Line::new(instr, self.origin, Note::Remark(remark)) });
            self.is_framed = wanted;
        }
    }

    fn emit(&mut self, instr: Instr) {
        self.out.push(Line { framed: self.is_framed, ..Line::new(instr, self.origin, Note::None) });
    }
}
