//! `n % d` becomes `n - n / d * d` where the quotient is worked out anyway, so that the two share one division.

use rustc_hash::FxHashMap;

use crate::ir::{Arithmetic, BlockId, Fact, Function, Inst, Op, Operand, Overflow, Program, Var};
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

/// How many instructions after a remainder its quotient is looked for.
const REACH: usize = 32;

pub fn run(program: &mut Program) {
    for function in program.functions.values_mut() {
        if function.insts().any(is_costly_remainder) {
            share(function);
        }
    }
}

/// The low bits of a natural number are had more cheaply as they are.
fn is_costly_remainder(inst: &Inst) -> bool {
    let Op::Remainder(dividend) = inst.op else { return false };
    !(dividend.is_natural() && inst.operands[1].number().is_some_and(|divisor| divisor.count_ones() == 1))
}

fn share(function: &mut Function) {
    let mut quotients: FxHashMap<[Operand; 2], (BlockId, Var)> = FxHashMap::default();
    for block in function.blocks.ids() {
        let mut body = std::mem::take(&mut function.blocks[block].body);
        for position in 0..body.len() {
            bring_quotient_forward(&mut body[position..]);
        }
        for mut inst in body {
            match (inst.op, &inst.operands[..], inst.result) {
                (Op::Divide(_), &[a, b], Some(quotient)) => _ = quotients.insert([a, b], (block, quotient)),
                (Op::Remainder(_), &[a, b], _)
                    if is_costly_remainder(&inst)
                        && let Some(&(home, quotient)) = quotients.get(&[a, b])
                        && function.cfg.dominates(home, block) =>
                {
                    let multiple = function.new_var(Fact::of_tags(Tags::NUMBER), Span::default());
                    let [multiply, subtract] =
                        [Arithmetic::Multiply, Arithmetic::Subtract].map(|it| Op::Arithmetic(it, Overflow::Ignored));
                    function.blocks[block].body.push(Inst::new(
                        multiply,
                        &[quotient.into(), b],
                        Some(multiple),
                        inst.origin,
                    ));
                    inst = Inst::new(subtract, &[a, multiple.into()], inst.result, inst.origin);
                }
                _ => {}
            }
            function.blocks[block].body.push(inst);
        }
    }
}

/// If `code` starts with a remainder, and its quotient follows and cannot fail, puts that first.
fn bring_quotient_forward(code: &mut [Inst]) {
    let Op::Remainder(dividend) = code[0].op else { return };
    let is_quotient = |inst: &Inst| matches!(inst.op, Op::Divide(_)) && inst.operands == code[0].operands;
    if let Some(position) = code.iter().take(REACH).position(is_quotient) {
        // A check in between may have shown more of the operands than is known this early.
        if code[position].is_removable() && code[position].op == Op::Divide(dividend) {
            code[..=position].rotate_right(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn remainders_left(code: &str) -> usize {
        let source = format!("let n = to_number(read_all()), d = length(args()), m = ord(read_all()) in {code}");
        across("quotients", &source).after.matches("remainder").count()
    }

    #[test]
    fn a_remainder_uses_the_quotient_on_either_side_of_it() {
        assert_eq!(
            ["[n / 10, n % 10]", "[n % 10, n / 10]", "[n / d, n % d]", "[m % d, m / d]"].map(remainders_left),
            [0; 4]
        );
    }

    #[test]
    fn a_quotient_that_may_overflow_or_not_be_wanted_is_not_moved() {
        let cases = ["[print(m), n % (n - d), print(m), n / (n - d)]", "[n % 10, if d == 0: n / 10 else: 0]"];
        assert_eq!(cases.map(remainders_left), [1, 1]);
    }
}
