//! A count that starts small, and only ever changes by 1 or 2, needs no check for overflow. It would take a processor
//! years of doing nothing else to get that far.

use crate::ids::Table;
use crate::ir::{ExitKind, Function, Inst, Op, Operand, Overflow, Program, Range, Var};

const STARTS: Range = Range { low: -(1 << 60), high: 1 << 60 };
const STEPS: Range = Range { low: -2, high: 2 };

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut().filter(|function| function.cfg.loops.len() > 0) {
        let is_checked = |inst: &Inst| matches!(inst.op, Op::Arithmetic(_, Overflow::Fails));
        if function.insts().any(|inst| is_checked(inst) && stepped(inst).is_some()) {
            let is_tally = tallies(function);
            for inst in function.blocks.values_mut().flat_map(|block| &mut block.body) {
                if let (Op::Arithmetic(operation, _), Some(true)) = (inst.op, stepped(inst).map(|var| is_tally[var])) {
                    inst.op = Op::Arithmetic(operation, Overflow::Ignored);
                }
            }
        }
    }
}

/// The variable that the instruction takes one small step from.
fn stepped(inst: &Inst) -> Option<Var> {
    inst.as_offset().filter(|&(_, step)| STEPS.contains(step)).map(|(var, _)| var)
}

/// Every variable is one, but for those that a large number can flow into.
fn tallies(function: &Function) -> Table<Var, bool> {
    let is_small = |operand: Operand| function.fact(operand).range.meet(STARTS) == function.fact(operand).range;
    let mut large: Vec<Var> = function.parameters().to_vec();
    let mut flows: Vec<(Var, Var)> = Vec::new();
    for block in function.blocks.values() {
        for (inst, result) in block.body.iter().filter_map(|inst| Some((inst, inst.result?))) {
            stepped(inst).map_or_else(|| large.push(result), |from| flows.push((from, result)));
        }
        let ExitKind::Jump(target) = block.exit.kind else { continue };
        for (&argument, &parameter) in block.exit.operands.iter().zip(&function.blocks[target].parameters) {
            match argument.var() {
                Some(from) => flows.push((from, parameter)),
                None => large.extend((!is_small(argument)).then_some(parameter)),
            }
        }
    }
    flows.sort_unstable();
    let mut is_tally: Table<Var, bool> = Table::filled(function.facts.len(), true);
    while let Some(var) = large.pop() {
        if !is_small(var.into()) && std::mem::take(&mut is_tally[var]) {
            let from_here = &flows[flows.partition_point(|&(from, _)| from < var)..];
            large.extend(from_here.iter().take_while(|&&(from, _)| from == var).map(|&(_, to)| to));
        }
    }
    is_tally
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn checks_left(start: &str, step: &str) -> usize {
        let source = format!("let n = {start} in while let line = read_line(): when line[0] == 'x': {step} end end n");
        across("tallies", &source).after.matches("checked").count()
    }

    #[test]
    fn only_small_steps_from_a_small_start_go_unchecked() {
        assert_eq!([checks_left("0", "n += 1"), checks_left("length(args())", "n -= 2")], [0, 0]);
        assert_eq!(
            [checks_left("4611686018427387900", "n += 1"), checks_left("to_number(read_all())", "n += 1")],
            [1, 1]
        );
        assert_eq!([checks_left("0", "n += 1000000000000000000"), checks_left("0", "n := n * 2 + 1")], [1, 2]);
    }
}
