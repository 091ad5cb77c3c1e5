//! `a + b + c + d` becomes one join of four parts, which allocates once.
//!
//! A join is put off until the one that takes it as a part, if nothing else uses it and nothing in between can write to
//! a string. Its operands have been checked by then, so errors keep their order.

use super::analysis::effects::{Effects, Memory};
use crate::ids::Table;
use crate::ir::{BlockId, Function, Inst, Op, Operand, Operands, Program, Var};
use crate::runtime::abi::context::OPERAND_COUNT;
use crate::runtime::abi::fault::Fault;

/// The runtime may be given the count and the parts, and for a message one more operand.
const MOST_PARTS: usize = OPERAND_COUNT - 2;
/// The operands of a check for `+`: two for its test, the count of the left side's parts, those parts, and the right side.
const FIRST_SHOWN: usize = 3;

pub fn run(program: &mut Program) {
    let effects = Effects::of(program);
    for function in program.functions.values_mut() {
        if function.insts().filter(|inst| is_join(inst)).nth(1).is_some() {
            fuse(function, &effects);
        }
    }
}

fn is_join(inst: &Inst) -> bool {
    matches!(inst.op, Op::Concat { .. })
}

/// A join that could still be put off.
#[derive(Clone)]
struct Pending {
    parts: Operands,
    /// The header of its innermost loop. Put off into another loop, it would run more often.
    around: Option<BlockId>,
    /// How many instructions before it can write to a string.
    writes_before: usize,
}

fn fuse(function: &mut Function, effects: &Effects) {
    // A message can show the left side of a `+` by its parts, so that does not count as a use.
    let shown_left =
        |inst: &Inst| matches!(inst.op, Op::Require(_, Fault::Plus)).then(|| inst.operands[FIRST_SHOWN].var())?;
    let mut uses = function.use_counts();
    function.insts().filter_map(shown_left).for_each(|left| uses[left] -= 1);

    let mut pending: Table<Var, Option<Pending>> = Table::filled(uses.len(), None);
    let mut fused: Table<Var, Option<Operands>> = Table::filled(uses.len(), None);
    let mut writes_before = 0;
    let mut blocks = std::mem::take(&mut function.blocks);
    for (id, block) in blocks.ids().zip(blocks.values_mut()) {
        let around = function.cfg.innermost_loop(id).map(|around| around.header);
        for inst in &mut block.body {
            writes_before += usize::from(effects.of_inst(function, inst).writes.overlaps(Memory::STRINGS));
            let Some(result) = inst.result.filter(|_| is_join(inst)) else { continue };
            let mut parts = Operands::new();
            for (position, &operand) in inst.operands.iter().enumerate() {
                let room = MOST_PARTS - parts.len() - (inst.operands.len() - position - 1);
                let can_wait = |inner: &Pending| {
                    (inner.around, inner.writes_before) == (around, writes_before) && inner.parts.len() <= room
                };
                match operand.var().and_then(|var| Some((var, pending[var].take().filter(can_wait)?))) {
                    Some((var, inner)) => parts.extend(fused[var].insert(inner.parts).iter().copied()),
                    None => parts.push(operand),
                }
            }
            pending[result] = (uses[result] == 1).then(|| Pending { parts: parts.clone(), around, writes_before });
            inst.operands = parts;
        }
    }
    for block in blocks.values_mut() {
        block.body.retain_mut(|inst| {
            if let Some(parts) = shown_left(inst).and_then(|left| fused[left].as_ref()) {
                inst.operands[FIRST_SHOWN - 1] = Operand::of_number(parts.len() as i64);
                inst.operands.remove(FIRST_SHOWN);
                inst.operands.insert_from_slice(FIRST_SHOWN, parts);
            }
            inst.result.is_none_or(|result| fused[result].is_none())
        });
    }
    function.blocks = blocks;
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    #[test]
    fn a_chain_allocates_once_even_with_checks_and_calls_in_between() {
        let change = across("joins", r#"let s = read_all() in s + ", " + read_line() + to_string(length(s)) + '!'"#);
        change.counts("new string", 4, 1).counts("require", 1, 1);
    }

    #[test]
    fn a_write_in_between_keeps_the_first_join_where_it_is() {
        across("joins", "let s = read_all() in s + s + (s[0] := 'x')").counts("new string", 2, 2);
    }
}
