//! `low <= x && x <= high` becomes one comparison, of `x - low` without its sign.
//!
//! That is how text is sorted into letters and digits, where each branch saved is one that is hard to predict.

use crate::ir::{
    Arithmetic, BlockId, Exit, ExitKind, Fact, Function, Inst, Op, Operand, Overflow, Program, Range, Test,
};
use crate::syntax::Span;

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut() {
        if function.blocks.ids().filter(|&block| fuse(function, block).is_some()).count() > 0 {
            function.tidy();
        }
    }
}

/// One way of a branch that compares `tested` with a constant.
#[derive(Clone, Copy)]
struct Way {
    tested: Operand,
    taken_for: Range,
    to: BlockId,
}

fn ways(exit: &Exit) -> Option<[(Way, Way); 2]> {
    let ExitKind::Branch { test, then, otherwise } = exit.kind else { return None };
    let (tested, bound) = (exit.operands[0], exit.operands[1].number()?);
    let way = |test: Test, to: BlockId| {
        let taken_for = match test {
            Test::Less => Range { high: bound - 1, ..Range::ALL },
            Test::LessOrEqual => Range { high: bound, ..Range::ALL },
            Test::Greater => Range { low: bound + 1, ..Range::ALL },
            Test::GreaterOrEqual => Range { low: bound, ..Range::ALL },
            _ => return None,
        };
        Some(Way { tested, taken_for, to })
    };
    let (then, otherwise) = (way(test, then)?, way(test.negated(), otherwise)?);
    Some([(then, otherwise), (otherwise, then)])
}

fn fuse(function: &mut Function, block: BlockId) -> Option<()> {
    let blocks = &function.blocks;
    let are_alike = |a: Way, b: Way| {
        let (a, b) = (&blocks[a.to], &blocks[b.to]);
        let same_exit = (a.exit.kind, &a.exit.operands) == (b.exit.kind, &b.exit.operands);
        a.body.is_empty() && b.body.is_empty() && same_exit && a.exit.kind != ExitKind::Unreachable
    };
    let (onward, outside, inside) = ways(&blocks[block].exit)?.into_iter().find_map(|(onward, outside)| {
        let second = Some(&blocks[onward.to]).filter(|second| second.body.is_empty())?;
        let (inside, _) = ways(&second.exit)?.into_iter().find(|&(_, other)| are_alike(outside, other))?;
        (inside.tested == onward.tested).then_some((onward, outside, inside))
    })?;
    let Range { low, high } = onward.taken_for.meet(inside.taken_for);
    let count = i32::try_from(high - low).ok().filter(|&span| span >= 0).map(|span| i64::from(span) + 1)?;

    let (mut offset, origin) = (onward.tested, function.blocks[block].exit.origin);
    if low != 0 {
        // The difference may wrap round, but never into the interval.
        let difference = function.new_var(Fact::number(Range::ALL), Span::default());
        let subtract = Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored);
        function.blocks[block].body.push(Inst::new(
            subtract,
            &[offset, Operand::of_number(low)],
            Some(difference),
            origin,
        ));
        offset = difference.into();
    }
    let branch = ExitKind::Branch { test: Test::Within, then: inside.to, otherwise: outside.to };
    function.blocks[block].exit = Exit::new(branch, &[offset, Operand::of_number(count)], origin);
    function.blocks[onward.to].take();
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn both_ends_are_tested_at_once() {
        for condition in ["n >= 48 && n <= 57", "47 < n && 58 > n", "n < 48 || n > 57"] {
            let source = format!("let n = to_number(read_all()) in if {condition}: print(1) else: print(2)");
            across("intervals", &source).counts("    if ", 2, 1).counts("subtract", 0, 1).counts(" 10 then", 0, 1);
        }
    }

    #[test]
    fn ends_that_lead_to_different_code_stay_apart() {
        let source = "let n = to_number(read_all()) in if n < 48: 1 else: if n > 57: 2 else: print(3)";
        across("intervals", source).counts("    if ", 2, 2);
    }
}
