//! At `-O0`, drops the checks of a large program that its facts answer: that is quicker than compiling them.
//!
//! Unlike `simplify`, it leaves every operation and branch of the source in its place.

use super::analysis::evaluate::{arithmetic, evaluate};
use super::infer::outlines::is_large;
use crate::ir::{Arithmetic, Function, Inst, Op, Overflow, Program};
use crate::runtime::abi::tags::Tags;

pub fn run(program: &mut Program) {
    if is_large(program) {
        program.functions.change_each(trim);
    }
}

fn trim(function: &mut Function) {
    for block in function.blocks.ids() {
        let mut body = std::mem::take(&mut function.blocks[block].body);
        body.retain_mut(|inst| is_needed(function, inst));
        function.blocks[block].body = body;
    }
    let uses = function.use_counts();
    for block in function.blocks.values_mut() {
        block.body.retain(|inst| inst.op != Op::Length || inst.result.is_some_and(|length| uses[length] > 0));
        block.body.shrink_to_fit();
    }
}

fn is_needed(function: &mut Function, inst: &mut Inst) -> bool {
    let fact = |position: usize| function.fact(inst.operands[position]);
    let operation = match (inst.op, inst.result) {
        (Op::Require(test, _), _) => return test.decide(fact(0), fact(1)) != Some(true),
        (Op::Length, Some(length)) => {
            function.facts[length] = function.facts[length].meet(evaluate(Op::Length, &[fact(0)]));
            return true;
        }
        (Op::Plus { .. }, _) if fact(0).tags | fact(1).tags == Tags::NUMBER => Arithmetic::Add,
        (Op::Arithmetic(operation, Overflow::Fails), _) => operation,
        _ => return true,
    };
    if arithmetic(operation, fact(0).range, fact(1).range).1 {
        inst.op = Op::Arithmetic(operation, Overflow::Ignored);
    }
    true
}

#[cfg(test)]
mod tests {
    use crate::opt::Level;
    use crate::opt::testing::across_at;

    fn repeated(count: usize) -> String {
        let line = "a[n % 8] := n + 1; a[n] := a[0] * n;\n";
        format!("let n = length(args()), a = array(8, 0) in {}", line.repeat(count))
    }

    #[test]
    fn a_large_program_keeps_only_the_checks_that_may_fail() {
        let change = across_at(Level::Plain, "trim", &repeated(2000));
        change
            .counts("within", 6000, 2000)
            .counts("= length", 6001, 2001)
            .counts("= plus", 2000, 0)
            .counts("checked", 2000, 2000);
    }

    #[test]
    fn a_small_one_keeps_all() {
        across_at(Level::Plain, "trim", &repeated(2)).counts("within", 6, 6).counts("= plus", 2, 2);
    }
}
