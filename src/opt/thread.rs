//! Jump threading: a way into a join that already settles the join's branch goes straight to its outcome.
//!
//! Inlining leaves many such joins. A search returns `false` or what it found, and its caller at once asks which.

use super::analysis::path::Path;
use super::duplicate::{Duplicator, MOST_BLOCKS};
use super::{conditions, simplify};
use crate::ir::{Block, BlockId, ExitKind, Function, Literals, Program};

/// The join's instructions are copied for each way that skips its branch.
const LONGEST_JOIN: usize = 6;
/// Each round may bring further joins to light.
const ROUNDS: usize = 3;

pub fn run(program: &mut Program) {
    program.functions.values_mut().for_each(|function| thread(function, &program.literals));
}

pub fn thread(function: &mut Function, literals: &Literals) {
    // Some tests are only now known not to be of strings.
    conditions::fuse(function);
    for _ in 0..ROUNDS {
        let shortcuts = find_shortcuts(function, literals);
        if shortcuts.is_empty() {
            break;
        }
        take_shortcuts(function, &shortcuts);
        conditions::fuse(function);
        simplify::simplify(function, literals, false);
    }
}

struct Shortcut {
    from: BlockId,
    join: BlockId,
    outcome: BlockId,
}

fn find_shortcuts(function: &Function, literals: &Literals) -> Vec<Shortcut> {
    let Function { blocks, cfg, .. } = function;
    let is_short_join = |id: BlockId| {
        let ExitKind::Branch { then, otherwise, .. } = blocks[id].exit.kind else { return false };
        let (then, otherwise) = (&blocks[then], &blocks[otherwise]);
        // That is better left for a conditional move.
        let only_chooses = then.exit.kind == otherwise.exit.kind
            && matches!(then.exit.kind, ExitKind::Jump(_))
            && then.body.len() + otherwise.body.len() == 0;
        !only_chooses
            && blocks[id].body.len() <= LONGEST_JOIN
            && cfg.predecessors(id).len() > 1
            && cfg.loop_at(id).is_none()
    };
    let mut shortcuts: Vec<Shortcut> = Vec::new();
    if blocks.len() > MOST_BLOCKS || !blocks.ids().any(is_short_join) {
        return shortcuts;
    }
    let mut path = Path::new(blocks, cfg, literals, function.facts.clone());
    for (from, block) in blocks.iter() {
        path.enter(blocks, from);
        block.body.iter().for_each(|inst| _ = path.survive(inst));
        if let ExitKind::Jump(join) = block.exit.kind
            && let ExitKind::Branch { test, then, otherwise } = blocks[join].exit.kind
            && is_short_join(join)
        {
            let tested = [0, 1].map(|side| blocks[join].operand_after(&block.exit, blocks[join].exit.operands[side]));
            let [a, b] = tested.map(|operand| path.fact(operand));
            shortcuts.extend(test.decide(a, b).map(|holds| Shortcut {
                from,
                join,
                outcome: if holds { then } else { otherwise },
            }));
        }
    }
    shortcuts
}

fn take_shortcuts(function: &mut Function, shortcuts: &[Shortcut]) {
    let mut duplicator = Duplicator::new(function);
    for &Shortcut { from, join, outcome } in shortcuts {
        let origin = function.blocks[join].exit.origin;
        let onward = Block::jump(outcome, &[], origin);
        let copy = duplicator.copy(function, join);
        function.blocks[copy].exit = onward.exit.clone();
        function.blocks[from].exit.kind = ExitKind::Jump(copy);
        // The outcome is a join now, and a branch may not lead straight to one.
        let between = function.blocks.push(onward);
        function.blocks[join].exit.map_successors(|successor| if successor == outcome { between } else { successor });
    }
    duplicator.finish(function);
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn what_a_search_returns_is_not_tested_again() {
        let source = "def search(s, i): if i >= length(s): false else: if s[i] == 'x': i else: search(s, i + 1) in
                      let at = search(read_all(), 0) in if at == false: print(0) else: at * 2";
        across("thread", source).counts("== false", 1, 0).counts("multiply", 1, 1);
    }
}
