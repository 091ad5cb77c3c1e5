//! Runs both arms of a short `if` and picks a result, so that the processor has no branch to guess wrong.

use crate::ir::{
    Arithmetic, Block, BlockId, Exit, ExitKind, Function, Inst, Op, Operand, Operands, Overflow, Program, Test,
};
use crate::runtime::abi::tags::Tags;

/// Of both arms and the moves together, in about a cycle's worth of the processor's width each.
const HIGHEST_COST: usize = 9;

pub fn run(program: &mut Program) {
    program.functions.change_each(|function| {
        // Backwards, so that an `if` in an arm goes first.
        let converted = function.blocks.ids().rev().filter(|&block| convert(function, block).is_some()).count();
        if converted > 0 {
            function.tidy();
        }
    });
}

/// None if the instruction must not run unless the source says so, or is too slow to run in vain.
fn cost(inst: &Inst) -> Option<usize> {
    match inst.op {
        Op::Arithmetic(_, Overflow::FailsIf(_)) => None,
        Op::Arithmetic(Arithmetic::Multiply, _) | Op::Select(_) | Op::Test(_) | Op::Abs => Some(2),
        Op::Arithmetic(..) => Some(1),
        Op::Divide(dividend) | Op::Remainder(dividend) => {
            let is_shift = inst.operands[1].number().is_some_and(|divisor| divisor > 1 && divisor.count_ones() == 1);
            is_shift.then_some(if dividend.is_natural() { 1 } else { 2 })
        }
        _ => inst.is_total().then_some(1),
    }
}

/// What both arms work out alike, such as `count + 1`, is worked out once before them.
fn share_work(function: &mut Function, block: BlockId) -> Option<()> {
    let ExitKind::Branch { then, otherwise, .. } = function.blocks[block].exit.kind else { return None };
    let [first, second] = [then, otherwise].map(|arm| &function.blocks[arm]);
    let is_diamond = first.exit.kind == second.exit.kind && matches!(first.exit.kind, ExitKind::Jump(_));
    let is_short =
        |arm: &Block| arm.body.iter().map(cost).sum::<Option<usize>>().is_some_and(|cost| cost <= HIGHEST_COST);
    if !is_diamond || !is_short(first) || !is_short(second) {
        return None;
    }
    let (position, twin) =
        first.body.iter().enumerate().filter(|(_, inst)| inst.is_total()).find_map(|(position, inst)| {
            Some((
                position,
                second.body.iter().position(|twin| (twin.op, &twin.operands) == (inst.op, &inst.operands))?,
            ))
        })?;
    let (shared, twin) = (function.blocks[then].body.remove(position), function.blocks[otherwise].body.remove(twin));
    let (kept, dropped) = (Operand::from(shared.result?), Operand::from(twin.result?));
    function.facts[shared.result?] = function.fact(kept).join(function.fact(dropped));
    function.blocks[otherwise]
        .operands_mut()
        .filter(|operand| **operand == dropped)
        .for_each(|operand| *operand = kept);
    function.blocks[block].body.push(shared);
    share_work(function, block)
}

fn convert(function: &mut Function, block: BlockId) -> Option<()> {
    share_work(function, block);
    let Exit { kind: ExitKind::Branch { test, then, otherwise }, ref operands, origin } = function.blocks[block].exit
    else {
        return None;
    };
    let (tested, arms) = ([operands[0], operands[1]], [&function.blocks[then], &function.blocks[otherwise]]);
    let ExitKind::Jump(join) = arms[0].exit.kind else { return None };
    if arms[1].exit.kind != arms[0].exit.kind || matches!(test, Test::Is(_) | Test::IsNot(_)) {
        return None;
    }
    let choices = || arms[0].exit.operands.iter().zip(&arms[1].exit.operands).filter(|(x, y)| x != y);
    // Which string goes on decides who may append to it in place.
    if choices().any(|(&x, &y)| (function.tags(x) | function.tags(y)).overlaps(Tags::STRING)) {
        return None;
    }
    // A test against a fixed limit that changes several things is a wall, which most turns do not hit.
    let is_against_limit = tested.iter().any(|side| side.number().is_some())
        && matches!(test, Test::Less | Test::LessOrEqual | Test::Greater | Test::GreaterOrEqual);
    if is_against_limit && choices().count() > 1 {
        return None;
    }
    let work: usize = arms.iter().flat_map(|arm| &arm.body).map(cost).sum::<Option<usize>>()?;
    if work + 2 * choices().count().saturating_sub(1) > HIGHEST_COST {
        return None;
    }

    let arms = [(function.blocks[then].take(), test), (function.blocks[otherwise].take(), test.negated())];
    for (arm, is_taken) in &arms {
        for mut inst in arm.body.iter().cloned() {
            if let Op::Arithmetic(operation, Overflow::Fails) = inst.op {
                inst.op = Op::Arithmetic(operation, Overflow::FailsIf(*is_taken));
                inst.operands.extend(tested);
            }
            function.blocks[block].body.push(inst);
        }
    }
    let mut arguments = Operands::new();
    for (position, (&x, &y)) in arms[0].0.exit.operands.iter().zip(&arms[1].0.exit.operands).enumerate() {
        let chosen = (x != y).then(|| function.copy_var(function.blocks[join].parameters[position]));
        let select = |result| Inst::new(Op::Select(test), &[tested[0], tested[1], x, y], Some(result), origin);
        function.blocks[block].body.extend(chosen.map(select));
        arguments.push(chosen.map_or(x, Into::into));
    }
    function.blocks[block].exit = Exit::new(ExitKind::Jump(join), &arguments, origin);
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    const NUMBERS: &str = "let a = to_number(read_all()), b = length(args()) in";

    #[test]
    fn a_minimum_has_no_branch() {
        across("conditional-moves", &format!("{NUMBERS} print(if a < b: a else: b)"))
            .counts(" then ", 1, 0)
            .counts("select", 0, 1);
    }

    #[test]
    fn an_overflow_counts_only_in_the_arm_that_is_taken() {
        across("conditional-moves", &format!("{NUMBERS} print(if b == 1: a * 3 else: a)")).counts("checked if", 0, 1);
    }

    #[test]
    fn what_both_arms_do_is_done_once() {
        let source =
            format!("{NUMBERS} def f(a, b): if b > 99: a else: if a < b: f(b, b + 1) else: f(a, b + 1) in f(a, b)");
        across("conditional-moves", &source).counts("= add", 2, 1).counts("select", 0, 1);
    }

    #[test]
    fn a_wall_keeps_its_branch() {
        let selects = |limit: &str| {
            let source = format!("{NUMBERS} when a > {limit}: a -= 9; b := -b end [a, b]");
            across("conditional-moves", &source).after.matches("select").count()
        };
        assert_eq!(["99", "b"].map(selects), [0, 2]);
    }

    #[test]
    fn an_arm_that_may_fault_keeps_its_branch() {
        across("conditional-moves", &format!("{NUMBERS} print(if b == 0: a else: a / b)")).counts("select", 0, 0);
    }
}
