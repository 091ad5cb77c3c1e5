//! Looks for a key once, however often it is used: `has(t, k)` and then `t[k]`, or `t[k] := get(t, k, 0) + 1`.
//!
//! An access of a table becomes a `probe`, which says where the key's value is, and a load or a store there. A probe
//! serves the later accesses on every way on, until the table or the key may have changed, or a loop begins.

use smallvec::smallvec;

use super::analysis::effects::{Effects, Memory};
use crate::ids::Table;
use crate::ir::{Access, BlockId, Exit, ExitKind, Fact, Function, Inst, Op, Operand, Program, Range, Test, Var};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;

/// More would only crowd the registers.
const MOST_KEPT: usize = 4;

#[derive(Clone, Copy, PartialEq)]
struct Probe {
    table_and_key: [Operand; 2],
    result: Var,
    rests_on: Memory,
}

type Probes = Vec<Probe>;

pub fn run(program: &mut Program) {
    if !program.kinds.overlaps(Tags::TABLE) {
        return;
    }
    let effects = Effects::of(program);
    for function in program.functions.values_mut() {
        let mut at_ends: Table<BlockId, Probes> = Table::filled(function.blocks.len(), Probes::new());
        // A block comes after all that lead to it, but for the way back of a loop, which so brings nothing.
        for block in function.blocks.ids() {
            let mut ways_in = function.cfg.predecessors(block).iter().map(|&from| &at_ends[from]);
            let mut probes = ways_in.next().cloned().unwrap_or_default();
            ways_in.for_each(|others| probes.retain(|probe| others.contains(probe)));
            rewrite(function, block, &effects, &mut probes);
            at_ends[block] = probes;
        }
    }
}

fn rewrite(function: &mut Function, block: BlockId, effects: &Effects, probes: &mut Probes) {
    let mut body: Vec<Inst> = Vec::with_capacity(function.blocks[block].body.len());
    for mut inst in std::mem::take(&mut function.blocks[block].body) {
        let touched = effects.of_inst(function, &inst);
        if let Some(table_and_key) = table_and_key(function, &inst) {
            let mut known = probes.iter().find(|probe| probe.table_and_key == table_and_key).map(|probe| probe.result);
            // A store by itself looks for its key once anyway.
            if known.is_none() && inst.op != Op::Put {
                let result = function.new_var(Fact::number(Range::LENGTHS), Span::default());
                body.push(Inst::new(Op::Probe, &table_and_key, Some(result), inst.origin));
                probes.truncate(MOST_KEPT - 1);
                probes.insert(0, Probe { table_and_key, result, rests_on: touched.reads });
                known = Some(result);
            }
            known.into_iter().for_each(|probe| use_probe(&mut inst, probe));
        }
        probes.retain(|probe| !probe.rests_on.overlaps(touched.writes));
        body.push(inst);
    }
    branch_on_probe(&body, &mut function.blocks[block].exit);
    function.blocks[block].body = body;
}

/// A branch on `has` needs no boolean in between.
fn branch_on_probe(body: &[Inst], exit: &mut Exit) {
    if let ([.., probe, has], ExitKind::Branch { test: test @ (Test::Equal | Test::NotEqual), .. }) =
        (body, &mut exit.kind)
        && (probe.op, has.op) == (Op::Probe, Op::Test(Test::NotEqual))
        && exit.operands[0].var() == has.result
        && [Operand::TRUE, Operand::FALSE].contains(&exit.operands[1])
    {
        *test = if exit.operands[1] == Operand::TRUE { test.negated() } else { *test };
        exit.operands = has.operands.clone();
    }
}

fn table_and_key(function: &Function, inst: &Inst) -> Option<[Operand; 2]> {
    let is_of_table = match inst.op {
        Op::Library(Builtin::Has | Builtin::Get) => true,
        Op::Get | Op::Put => function.tags(inst.operands[0]) == Tags::TABLE,
        _ => false,
    };
    is_of_table.then(|| [inst.operands[0], inst.operands[1]])
}

fn use_probe(inst: &mut Inst, probe: Var) {
    let access = match inst.op {
        Op::Get => Access::Get,
        Op::Put => Access::Put,
        Op::Library(Builtin::Get) => Access::GetOr,
        _ => {
            (inst.op, inst.operands) = (Op::Test(Test::NotEqual), smallvec![probe.into(), Operand::ZERO]);
            return;
        }
    };
    inst.op = Op::Probed(access);
    inst.operands.insert(2, probe.into());
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::{Change, across};

    fn probes_of(step: &str) -> Change {
        across("probes", &format!("let t = {{}}, u = {{}} in for k in args(): {step} end print([t, u]);"))
    }

    #[test]
    fn a_key_is_looked_for_once() {
        for step in [
            "t[k] := get(t, k, 0) + 1",
            "when !has(t, k): t[k] := true; print(k) end",
            "t[k] := (if has(t, k): t[k] + 1 else: 1)",
            "t[k] := 0; t[k] += 1",
        ] {
            probes_of(step).counts("= probe", 0, 1);
        }
    }

    #[test]
    fn a_change_of_the_table_or_of_the_key_ends_a_probe() {
        for change in ["t[1] := 2", "remove(t, 1)", "k[0] := 'x'"] {
            probes_of(&format!("t[1] := 1; when has(t, k): {change}; print(t[k]) end")).counts("= probe", 0, 2);
        }
        probes_of("t[1] := 1; when has(t, k): u[1] := 2; print(t[k]) end").counts("= probe", 0, 1);
    }
}
