//! Runs both arms of a short `if` and picks a result, so that the processor has no branch to guess wrong.

use crate::ir::{Arithmetic, BlockId, Exit, ExitKind, Function, Inst, Op, Operands, Overflow, Program, Test};
use crate::runtime::abi::tags::Tags;

/// Of both arms and the moves together, in about a cycle's worth of the processor's width each.
const HIGHEST_COST: usize = 9;

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut() {
        // Backwards, so that an `if` in an arm goes first.
        let converted = function.blocks.ids().rev().filter(|&block| convert(function, block).is_some()).count();
        if converted > 0 {
            function.tidy();
        }
    }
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

fn convert(function: &mut Function, block: BlockId) -> Option<()> {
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
    fn an_arm_that_may_fault_keeps_its_branch() {
        across("conditional-moves", &format!("{NUMBERS} print(if b == 0: a else: a / b)")).counts("select", 0, 0);
    }
}
