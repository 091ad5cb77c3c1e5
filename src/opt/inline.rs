//! Replaces calls by the callee's body, callees first.
//!
//! That saves the call, and gives each copy facts of its own. Functions that tail-call each other become loops once
//! one is inside the other.

use rustc_hash::FxHashMap;

use super::analysis::call_graph::callees_first;
use super::tail_calls::make_loop;
use crate::ids::Table;
use crate::ir::{
    Block, BlockId, Exit, ExitKind, Function, FunctionId, InlinedId, Inst, Op, Operand, Origin, Program, Var,
};
use crate::notes::{Decision, Reluctance};
use crate::syntax::Span;

/// A callee of up to this size is no longer than its call.
const TINY: usize = 6;
/// The most for a callee that is copied to a place that is likely to run often.
const SMALL: usize = 70;
/// The most for a callee that has no other call, so that nothing is copied.
const LARGE: usize = 400;
/// The most that a function grows to.
const LARGEST_CALLER: usize = 1200;
/// An instruction is copied once for each level, so this keeps a long chain of functions linear.
const DEEPEST: u8 = 8;
/// Copies may add this much to any program, and a fraction to a large one.
const FREE_GROWTH: usize = 1500;
const GROWTH_DIVISOR: usize = 16;

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// Whether its own calls are dealt with, and none of them is of itself.
    is_ready: bool,
    size: usize,
    depth: u8,
    call_count: usize,
}

struct Inliner<'program> {
    program: &'program mut Program,
    candidates: Table<FunctionId, Candidate>,
    growth_left: usize,
}

pub fn run(program: &mut Program) {
    let mut candidates: Table<FunctionId, Candidate> =
        program.functions.values().map(|function| Candidate { size: size(function), ..Candidate::default() }).collect();
    program.functions.values().flat_map(Function::callees).for_each(|callee| candidates[callee].call_count += 1);
    let growth_left = FREE_GROWTH + candidates.values().map(|candidate| candidate.size).sum::<usize>() / GROWTH_DIVISOR;
    let order = callees_first(program);
    let mut inliner = Inliner { program, candidates, growth_left };
    order.iter().for_each(|&id| inliner.fill(id));
    program.drop_uncalled_functions();
}

/// Roughly the instructions that will be left: most checks go.
pub fn size(function: &Function) -> usize {
    function.blocks.len() + function.insts().filter(|inst| !matches!(inst.op, Op::Require(..) | Op::Length)).count()
}

pub fn self_calls(function: &Function, id: FunctionId) -> usize {
    function.callees().filter(|&callee| callee == id).count()
}

fn reluctance(callee: Candidate, runs_once: bool) -> Reluctance {
    let limit = if callee.call_count == 1 { LARGE } else { SMALL };
    match callee {
        Candidate { is_ready: false, .. } => Reluctance::Recursive,
        Candidate { size, .. } if size > limit => Reluctance::Large { size, limit },
        Candidate { call_count: 2.., .. } if runs_once => Reluctance::RunsOnce,
        _ => Reluctance::NoRoom,
    }
}

impl Inliner<'_> {
    fn fill(&mut self, id: FunctionId) {
        let mut caller = std::mem::take(&mut self.program.functions[id]);
        let Inliner { program: Program { functions, inlined_calls, journal, .. }, candidates, growth_left } = self;
        let is_main = id == crate::ir::MAIN;
        let mut used_up: Vec<FunctionId> = Vec::new();
        let changed = replace_calls(&mut caller, inlined_calls, |callee, origin, in_loop| {
            let Candidate { is_ready, size, depth, call_count } = candidates[callee];
            let has_room = candidates[id].size + size <= LARGEST_CALLER;
            let is_free = size <= TINY || call_count == 1 && size <= LARGE && has_room;
            let is_worth_it = size <= SMALL.min(*growth_left) && has_room && (in_loop || !is_main);
            if !is_ready || depth >= DEEPEST || !is_free && !is_worth_it {
                journal.record(origin, || Decision::Called(reluctance(candidates[callee], is_main && !in_loop)));
                return None;
            }
            journal.record(origin, || Decision::Inlined(functions[callee].name));
            *growth_left -= if is_free { 0 } else { size };
            candidates[callee].call_count -= 1;
            if call_count > 1 {
                functions[callee].callees().for_each(|inner| candidates[inner].call_count += 1);
            } else {
                used_up.push(callee);
            }
            (candidates[id].size, candidates[id].depth) =
                (candidates[id].size + size, candidates[id].depth.max(depth + 1));
            Some(&functions[callee])
        });
        // Or a long chain of functions would be in memory once for each level.
        used_up.into_iter().for_each(|callee| functions[callee] = Function::default());
        if changed {
            let before = self_calls(&caller, id);
            make_loop(&mut caller, id, journal);
            candidates[id].call_count -= before - self_calls(&caller, id);
            candidates[id].size = size(&caller);
        }
        candidates[id].is_ready = !caller.callees().any(|callee| callee == id);
        functions[id] = caller;
    }
}

/// Inlines each call for which `choose`, given the callee, the call and whether it is in a loop, gives a body.
pub fn replace_calls<'a>(
    caller: &mut Function,
    inlined_calls: &mut Table<InlinedId, Origin>,
    mut choose: impl FnMut(FunctionId, Origin, bool) -> Option<&'a Function>,
) -> bool {
    let block_count = caller.blocks.len();
    for mut block in caller.blocks.ids() {
        if caller.blocks[block].calls().next().is_none() {
            continue;
        }
        let in_loop = caller.cfg.innermost_loop(block).is_some();
        let Block { parameters, body, exit } = caller.blocks[block].take();
        caller.blocks[block].parameters = parameters;
        for inst in body {
            let Some(callee) =
                (if let Op::Call(callee) = inst.op { choose(callee, inst.origin, in_loop) } else { None })
            else {
                caller.blocks[block].body.push(inst);
                continue;
            };
            let after = caller.blocks.push(Block::new(inst.origin));
            caller.blocks[after].parameters.extend(inst.result);
            let root = Some(inlined_calls.push(inst.origin));
            let entry = splice(caller, callee, &mut Origins::under(root, inlined_calls), Some((after, inst.origin)));
            caller.blocks[block].exit = Exit::new(ExitKind::Jump(entry), &inst.operands, inst.origin);
            block = after;
        }
        let callee =
            if let ExitKind::TailCall(callee) = exit.kind { choose(callee, exit.origin, in_loop) } else { None };
        // A tail call leaves no trace of the caller, so its callee takes the caller's place in a backtrace.
        let entry =
            callee.map(|callee| splice(caller, callee, &mut Origins::under(exit.origin.inlined, inlined_calls), None));
        caller.blocks[block].exit = Exit { kind: entry.map_or(exit.kind, ExitKind::Jump), ..exit };
    }
    let changed = caller.blocks.len() > block_count;
    if changed {
        caller.tidy();
    }
    changed
}

/// Adds a copy of `callee`, and gives its first block. Unless it is in tail position, its result goes to `after`.
fn splice(
    caller: &mut Function,
    callee: &Function,
    origins: &mut Origins<'_>,
    after: Option<(BlockId, Origin)>,
) -> BlockId {
    let (first_var, first_block) = (caller.facts.len() as u32, caller.blocks.len() as u32);
    callee.facts.iter().for_each(|(var, &fact)| _ = caller.new_var(fact, callee.names[var]));
    for block in callee.blocks.values() {
        let mut copy = block.clone();
        copy.definitions_mut().for_each(|var| var.0 += first_var);
        for operand in copy.operands_mut() {
            *operand = operand.var().map_or(*operand, |var| Operand::from(Var(var.0 + first_var)));
        }
        copy.body.iter_mut().for_each(|inst| inst.origin = origins.of(inst.origin));
        copy.exit.origin = origins.of(copy.exit.origin);
        copy.exit.map_successors(|successor| BlockId(successor.0 + first_block));
        match (copy.exit.kind, after) {
            (ExitKind::Return, Some((after, _))) => copy.exit.kind = ExitKind::Jump(after),
            (ExitKind::TailCall(inner), Some((after, call))) => {
                let result = caller.new_var(caller.facts[caller.blocks[after].parameters[0]], Span::default());
                copy.body.push(Inst::new(Op::Call(inner), &copy.exit.operands, Some(result), call));
                copy.exit = Exit::new(ExitKind::Jump(after), &[result.into()], call);
            }
            _ => {}
        }
        caller.blocks.push(copy);
    }
    BlockId(first_block)
}

/// Hangs the chains of calls that a callee has inlined under one more call, for backtraces.
struct Origins<'a> {
    root: Option<InlinedId>,
    inlined_calls: &'a mut Table<InlinedId, Origin>,
    copies: FxHashMap<InlinedId, InlinedId>,
}

impl<'a> Origins<'a> {
    fn under(root: Option<InlinedId>, inlined_calls: &'a mut Table<InlinedId, Origin>) -> Self {
        Origins { root, inlined_calls, copies: FxHashMap::default() }
    }

    fn of(&mut self, origin: Origin) -> Origin {
        let Some(call) = origin.inlined else { return Origin { inlined: self.root, ..origin } };
        let copy = self.copies.get(&call).copied().unwrap_or_else(|| {
            let moved = self.of(self.inlined_calls[call]);
            *self.copies.entry(call).or_insert(self.inlined_calls.push(moved))
        });
        Origin { inlined: Some(copy), ..origin }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn small_functions_vanish_into_their_callers() {
        across("inline", "def twice(n): n * 2 in twice(1) + twice(2)").counts("call", 2, 0).counts("function", 2, 1);
    }

    #[test]
    fn mutual_tail_calls_become_one_loop() {
        let source = "def even(n): if n == 0: true else: odd(n - 1)
                      and def odd(n): if n == 0: false else: even(n - 1) in even(9)";
        across("inline", source).counts("call", 3, 0).counts("loop", 0, 1);
    }
}
