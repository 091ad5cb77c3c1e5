//! Puts a [kernel](crate::ir::kernel) in front of each loop that goes through strings or arrays in a regular way.
//!
//! The kernel only ever takes turns that would have gone round again without an error. The plain loop stays, and takes
//! all the others: the last few, the one that finds what a search is after, the one that fails, and every turn on a
//! processor without AVX2. So errors are exact, and the kernel is free to *bet* that numbers are small, or that a tag is
//! the usual one.
//!
//! [`Roles`] looks at the loop's parameters, [`turn`] follows its body, and [`wiring`] puts the result in place.

mod arithmetic;
mod carried;
mod choose;
mod compare;
mod division;
mod graph;
mod memory;
mod plan;
#[cfg(test)]
mod tests;
mod turn;
mod values;
mod wiring;

use plan::Plan;
use turn::Turn;

use super::analysis::roles::{Limit, MOST_PARAMETERS, Roles};
use super::prelude::{Hopeless, World, shifted};
use crate::ids::Id;
use crate::ir::kernel::{KernelId, Width};
use crate::ir::{Function, Inst, Loop, Op, Operand, Operands, Origin, Program, Test};
use crate::notes::{Decision, Obstacle};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::tags::Tags;

/// In instructions and blocks.
const LARGEST_LOOP: usize = 100;
/// Each takes as much memory to compile as a dozen plain loops.
const MOST_KERNELS: usize = 1000;

/// Why an attempt at a kernel has ended.
#[derive(Clone, Copy, PartialEq)]
enum Setback {
    Obstacle(Obstacle),
    /// Wider lanes may do.
    TooNarrow,
    /// See [`wiring`].
    NeedsRunUp,
    /// The parameter at this position does not have the role that it seemed to.
    Miscast(usize),
}

impl From<Hopeless> for Setback {
    fn from(_: Hopeless) -> Setback {
        Setback::Obstacle(Obstacle::Unlikely)
    }
}

type Outcome<T> = Result<T, Setback>;
/// An obstacle, and the code at fault.
type Refusal = (Obstacle, Origin);

pub fn run(program: &mut Program) {
    let (world, mut kernels_left) = (World::of(program), MOST_KERNELS);
    for function in program.functions.values_mut() {
        let loops: Vec<Loop> = function.cfg.loops.values().copied().collect();
        for found in &loops {
            let origin = function.blocks[found.header].exit.origin;
            let plan = if kernels_left > 0 { plan(function, found, world) } else { Err((Obstacle::Many, origin)) };
            kernels_left -= usize::from(plan.is_ok());
            let decision = match plan {
                Ok((limit, plan, has_run_up)) => {
                    let lanes = plan.kernel.width.lanes() as u8;
                    wiring::wire(function, found, limit, plan, has_run_up);
                    Decision::Vector { lanes }
                }
                Err((obstacle, culprit)) => Decision::Scalar { obstacle, culprit },
            };
            program.journal.record(origin, || decision);
        }
        if function.kernels.len() > 0 {
            function.tidy();
        }
    }
}

/// With fewer turns than this, setting the vectors up takes longer than they save.
fn fewest_turns(width: Width) -> i64 {
    width.lanes().max(16).into()
}

/// What the limit alone tells, before the work of a plan. Only arrays are sure to need the widest lanes.
fn is_short(function: &Function, found: &Loop, limit: Limit) -> bool {
    let start = function.blocks[found.preheader].exit.operands[limit.counter];
    let (start, bound) = (shifted(function.fact(start).range, limit.offset), function.fact(limit.bound).range);
    let distance = if limit.goes_up { bound.high - start.low } else { start.high - bound.low };
    let most_turns = distance.saturating_add(matches!(limit.test, Test::LessOrEqual | Test::GreaterOrEqual).into());
    let mut insts = found.blocks().flat_map(|block| &function.blocks[block].body);
    let has_array =
        insts.any(|it| matches!(it.op, Op::Load | Op::Store) && function.tags(it.operands[0]) != Tags::STRING);
    most_turns < fewest_turns(Width::ALL[if has_array { Width::ALL.len() - 1 } else { 0 }])
}

/// Tries the narrowest lanes first. Also gives whether the plan is for a run-up.
fn plan(function: &mut Function, found: &Loop, world: World) -> Result<(Limit, Plan, bool), Refusal> {
    let origin = function.blocks[found.header].exit.origin;
    look_over(function, found)?;
    hoist_from_header(function, found);
    let function = &*function;
    let mut roles = Roles::of(function, found);
    let limit = roles.limit(function, found).ok_or((Obstacle::Uncounted, origin))?;
    if is_short(function, found, limit) {
        return Err((Obstacle::Short, origin));
    }
    let parameters: Operands = function.blocks[found.header].parameters.iter().map(|&var| var.into()).collect();
    let (mut widths, mut has_run_up) = (&Width::ALL[..], false);
    loop {
        let starts = if has_run_up { &parameters } else { &function.blocks[found.preheader].exit.operands };
        let mut turn = Turn::new(function, found, &roles, starts, world, widths[0], has_run_up);
        let setback = match turn.plan(KernelId::new(function.kernels.len())) {
            Ok(plan) => return Ok((limit, plan, has_run_up)),
            Err(setback) => setback,
        };
        let culprit = turn.graph.origin;
        match setback {
            Setback::TooNarrow if widths.len() > 1 => (widths, has_run_up) = (&widths[1..], false),
            Setback::TooNarrow => return Err((Obstacle::Unsupported, culprit)),
            Setback::NeedsRunUp if limit.comes_first => has_run_up = true,
            Setback::NeedsRunUp => return Err((Obstacle::Uncounted, origin)),
            Setback::Miscast(position) if roles.demote(position) => {}
            Setback::Miscast(_) => return Err((Obstacle::Carried, culprit)),
            Setback::Obstacle(obstacle) => return Err((obstacle, culprit)),
        }
    }
}

/// Most loops are ruled out at a glance.
fn look_over(function: &Function, found: &Loop) -> Result<(), Refusal> {
    let header = &function.blocks[found.header];
    let insts = || found.blocks().flat_map(|block| &function.blocks[block].body);
    if !found.is_innermost {
        return Err((Obstacle::InnerLoop, header.exit.origin));
    }
    insts().try_for_each(|inst| obstacle_in(function, inst).map_or(Ok(()), |obstacle| Err((obstacle, inst.origin))))?;
    if !insts().any(|inst| matches!(inst.op, Op::Load | Op::Store)) {
        return Err((Obstacle::NoContainer, header.exit.origin));
    }
    if insts().count() + found.blocks().count() > LARGEST_LOOP || header.parameters.len() > MOST_PARAMETERS {
        return Err((Obstacle::Large, header.exit.origin));
    }
    Ok(())
}

fn obstacle_in(function: &Function, inst: &Inst) -> Option<Obstacle> {
    let result = inst.result.map_or(Tags::NONE, |result| function.facts[result].tags);
    match inst.op {
        Op::Library(Builtin::Upper | Builtin::Lower) if result == Tags::CHAR => None,
        Op::Call(_) | Op::Library(_) => Some(Obstacle::Call),
        Op::Plus { .. } if result.overlaps(Tags::NUMBER) => None,
        Op::NewArray | Op::NewTable | Op::Unpack(_) | Op::Concat { .. } | Op::Plus { .. } | Op::Slice => {
            Some(Obstacle::Allocation)
        }
        Op::Size | Op::Get | Op::Put | Op::Walk(_) => Some(Obstacle::Table),
        _ => None,
    }
}

/// Moves out a limit such as `n - 1`. What comes before any check runs anyway, so its facts stay true.
fn hoist_from_header(function: &mut Function, found: &Loop) {
    let header = &mut function.blocks[found.header];
    let mut varying: Vec<Operand> = header.parameters.iter().map(|&parameter| parameter.into()).collect();
    let unchecked = header.body.iter().take_while(|inst| inst.is_removable()).count();
    let is_invariant = |inst: &mut Inst| {
        let moves = (inst.is_total() || inst.op == Op::Length) && !inst.operands.iter().any(|it| varying.contains(it));
        varying.extend(inst.result.filter(|_| !moves).map(Operand::from));
        moves
    };
    let moved: Vec<Inst> = header.body.extract_if(..unchecked, is_invariant).collect();
    function.blocks[found.preheader].body.extend(moved);
}
