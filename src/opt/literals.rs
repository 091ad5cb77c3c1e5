//! A constant string that is only ever read is not allocated: the code uses the copy in the executable.
//!
//! Operations on such strings are done now ([`super::text`]), and may give further ones.

use super::analysis::flow::{Flow, Node};
use super::text::{Folded, fold};
use crate::ir::{ExitKind, Function, Op, Operand, Program, Substitution, Test, Var};
use crate::runtime::abi::tags::Tags;

pub fn run(program: &mut Program) {
    let flow = Flow::of(program);
    let exposed_vars = |(id, function)| exposed(function).into_iter().map(move |var| (id, var));
    let sinks: Vec<Node> =
        program.functions.iter().flat_map(exposed_vars).map(|(id, var)| flow.node(id, var)).collect();
    let is_exposed = flow.upstream(sinks);
    for (id, function) in program.functions.ids().zip(program.functions.values_mut()) {
        let mut substitution = Substitution::default();
        for block in function.blocks.values_mut() {
            block.body.retain_mut(|inst| {
                substitution.apply_to_all(&mut inst.operands);
                let Some(result) = inst.result else { return true };
                let literal = match (fold(inst, &program.literals), inst.op, &inst.operands[..]) {
                    (_, Op::Concat { .. }, &[literal]) if literal.literal().is_some() => literal,
                    (Some(Folded::String(chars)), ..) => Operand::of_literal(program.literals.push(chars)),
                    (Some(Folded::Constant(constant)), ..) => {
                        substitution.replace(result, constant.into());
                        return false;
                    }
                    (None, ..) => return true,
                };
                let needs_a_copy = is_exposed[flow.node(id, result)];
                if needs_a_copy {
                    (inst.op, inst.operands) = (Op::JOIN, smallvec::smallvec![literal]);
                } else {
                    substitution.replace(result, literal);
                }
                needs_a_copy
            });
            substitution.apply_to_all(&mut block.exit.operands);
        }
    }
}

/// The strings that a function writes to, stores where they are lost track of, or compares by identity.
fn exposed(function: &Function) -> Vec<Var> {
    let may_be_string = |operand: &Operand| function.tags(*operand).overlaps(Tags::STRING);
    let compares_strings = |test: Test, operands: &[Operand]| {
        matches!(test, Test::Equal | Test::NotEqual) && operands.iter().all(may_be_string)
    };
    let mut exposed: Vec<Operand> = Vec::new();
    for block in function.blocks.values() {
        for inst in &block.body {
            exposed
                .extend(inst.stored_operands().iter().copied().chain(inst.changed_container()).filter(may_be_string));
            if matches!(inst.op, Op::Test(test) if compares_strings(test, &inst.operands)) {
                exposed.extend(&inst.operands);
            }
        }
        if matches!(block.exit.kind, ExitKind::Branch { test, .. } if compares_strings(test, &block.exit.operands)) {
            exposed.extend(&block.exit.operands);
        }
    }
    exposed.into_iter().filter_map(Operand::var).collect()
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_literal_that_is_only_read_is_not_allocated() {
        let change =
            across("literals", r#"let w = read_all() in print("x"); if equal(w, "the"): "yes" else: w + ", ""#);
        change.counts("new string", 5, 1);
    }

    #[test]
    fn a_literal_that_is_written_stored_or_compared_is_fresh() {
        for source in [r#""ab"[0] := 'x'"#, r#"["ab"]"#, r#"(if read_line() == false: "ab" else: 1) == read_all()"#] {
            across("literals", source).counts("new string", 1, 1);
        }
    }

    #[test]
    fn constant_text_is_worked_out() {
        let change = across("literals", r#"print(upper("sun" + "beam"[0..1]) + to_string(7) + '!'); find("abc", 'c')"#);
        change.counts(r#"print("SUNBE7!")"#, 0, 1).counts("return 2", 0, 1);
    }
}
