//! All that layout needs of the middle form's instructions, so that those can go once they are selected.

use rustc_hash::FxHashSet;

use crate::ir::{BlockId, ENTRY, ExitKind, Function, Op, Origin, Test};

/// A function with more blocks keeps them in order, so that layout can give their memory back as it goes.
pub const MOST_REORDERED: usize = 1500;

pub struct Landmarks {
    pub start: Origin,
    /// The blocks that go to the function's end, so that the usual way takes no jump round them.
    pub postponed: FxHashSet<BlockId>,
}

impl Landmarks {
    pub fn of(function: &Function) -> Landmarks {
        let (entry, mut postponed) = (&function.blocks[ENTRY], FxHashSet::default());
        if function.cfg.loops.len() > 0 && function.blocks.len() <= MOST_REORDERED {
            for block in function.blocks.ids() {
                postponed.extend(vector_loop(function, block).into_iter().flatten().chain(wall(function, block)));
            }
        }
        Landmarks { start: entry.body.first().map_or(entry.exit.origin, |it| it.origin), postponed }
    }
}

/// If `block` has a vector loop that a short loop skips, it and its guards.
fn vector_loop(function: &Function, block: BlockId) -> Option<impl Iterator<Item = BlockId>> {
    let (code, cfg) = (&function.blocks[block], &function.cfg);
    (function.kernels.len() > 0).then_some(())?;
    let ExitKind::Jump(join) = code.exit.kind else { return None };
    code.body.iter().find(|inst| matches!(inst.op, Op::Vector(_)))?;
    let only_way_in = |&block: &BlockId| if let [only] = *cfg.predecessors(block) { Some(only) } else { None };
    let first = std::iter::successors(Some(block), only_way_in).take_while(|&it| !cfg.dominates(it, join)).last()?;
    Some((first.0..join.0).map(BlockId).filter(move |&it| cfg.dominates(first, it)))
}

/// If `block` tests for a number that has left its bounds in a loop, the arm that puts it back, as in
/// `when x < 0: x := -x; speed := -speed end`.
fn wall(function: &Function, block: BlockId) -> Option<BlockId> {
    let (exit, around) = (&function.blocks[block].exit, function.cfg.innermost_loop(block)?);
    let ExitKind::Branch { test, then, otherwise } = exit.kind else { return None };
    let (below, above) = match test {
        Test::Less | Test::LessOrEqual => (then, otherwise),
        Test::Greater | Test::GreaterOrEqual => (otherwise, then),
        _ => return None,
    };
    let (outside, inside) = if exit.operands[1].number()? > 0 { (above, below) } else { (below, above) };
    let arm = &function.blocks[outside];
    let rejoins = matches!(arm.exit.kind, ExitKind::Jump(join) if join > outside && around.contains(join));
    let mends = !arm.body.is_empty() && arm.body.iter().all(|inst| matches!(inst.op, Op::Arithmetic(..)));
    (rejoins && mends && function.blocks[inside].body.is_empty()).then_some(outside)
}
