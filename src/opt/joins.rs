//! `a + b + c + d` becomes one join of four parts, which allocates once, and so does a format string. One that is only
//! printed is not made at all.
//!
//! A join is put off until the one that takes it as a part, if nothing else uses it and nothing in between can write to
//! its parts. Its operands have been checked by then, so errors keep their order.

use smallvec::SmallVec;

use super::analysis::effects::{Effects, Memory};
use crate::ids::Table;
use crate::ir::{BlockId, Function, Inst, MOST_JOINED, Op, Operand, Operands, Program, Var};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::library::Builtin;

/// The operands of a check for `+`: two for its test, the count of the left side's parts, those parts, and the right side.
const FIRST_SHOWN: usize = 3;

pub fn run(program: &mut Program) {
    let joins = |function: &Function| function.insts().any(|inst| matches!(inst.op, Op::Concat { .. }));
    if program.functions.values().any(joins) {
        let effects = Effects::of(program);
        program.functions.change_each(|function| joins(function).then(|| fuse(function, &effects)));
    }
}

/// A join that could still be put off.
#[derive(Clone)]
struct Pending {
    parts: Operands,
    format: bool,
    reads: Memory,
    made: Moment,
}

#[derive(Clone, Copy, Default)]
struct Moment {
    /// The header of the innermost loop. Put off into another loop, a join would run more often.
    around: Option<BlockId>,
    /// How many instructions so far can write to a string, and how many to any object.
    string_writes: usize,
    writes: usize,
}

struct Fuser {
    now: Moment,
    /// The uses of each variable that have not been shown to be harmless.
    uses: Table<Var, u32>,
    pending: Table<Var, Option<Pending>>,
    /// The parts of each join that was put off.
    fused: Table<Var, Option<Operands>>,
}

fn fuse(function: &mut Function, effects: &Effects) {
    let (uses, count) = (function.use_counts(), function.facts.len());
    let mut fuser =
        Fuser { now: Moment::default(), uses, pending: Table::filled(count, None), fused: Table::filled(count, None) };
    let mut blocks = std::mem::take(&mut function.blocks);
    for (id, block) in blocks.ids().zip(blocks.values_mut()) {
        fuser.now.around = function.cfg.innermost_loop(id).map(|around| around.header);
        for inst in &mut block.body {
            let access = effects.of_inst(function, inst);
            fuser.now.string_writes += usize::from(access.writes.overlaps(Memory::STRINGS));
            fuser.now.writes += usize::from(access.writes.overlaps(Memory::HEAP));
            fuser.inst(inst, access.reads);
        }
    }
    for block in blocks.values_mut() {
        for inst in std::mem::take(&mut block.body) {
            fuser.rewrite(inst, &mut block.body);
        }
    }
    function.blocks = blocks;
}

fn shown_left(inst: &Inst) -> Option<Var> {
    matches!(inst.op, Op::Require(_, Fault::Plus)).then(|| inst.operands[FIRST_SHOWN].var())?
}

fn printed(inst: &Inst) -> Option<Var> {
    matches!(inst.op, Op::Library(Builtin::Print | Builtin::Write)).then(|| inst.operands[0].var())?
}

impl Fuser {
    fn inst(&mut self, inst: &mut Inst, reads: Memory) {
        if let (Op::Concat { format, .. }, Some(result)) = (inst.op, inst.result) {
            let mut join = Pending { parts: Operands::new(), format, reads, made: self.now };
            for (position, &operand) in inst.operands.iter().enumerate() {
                let room = MOST_JOINED - join.parts.len() - (inst.operands.len() - position - 1);
                match self.take(operand, |inner| inner.parts.len() <= room) {
                    Some(inner) => {
                        (join.format, join.reads) = (join.format || inner.format, join.reads | inner.reads);
                        join.parts.extend(inner.parts);
                    }
                    None => join.parts.push(operand),
                }
            }
            (inst.op, inst.operands) = (Op::Concat { in_place: false, format: join.format }, join.parts.clone());
            self.pending[result] = Some(join);
        } else if let Some(left) = shown_left(inst).filter(|&left| self.can_be_shown_by_parts(left)) {
            self.uses[left] -= 1;
        } else if let Some(text) = printed(inst) {
            // The parts of a long format string are joins in their turn.
            let mut texts: SmallVec<[Operand; 16]> = smallvec::smallvec![text.into()];
            while let Some(text) = texts.pop() {
                texts.extend(self.take(text, |join| join.format).into_iter().flat_map(|join| join.parts));
            }
        }
    }

    /// A message can show the left side of a `+` by its parts, as long as they are what they were. It shows a lone part as
    /// the value that it is, and so would take `f"{1}"` for `1`.
    fn can_be_shown_by_parts(&self, join: Var) -> bool {
        self.is_unchanged(join) && self.pending[join].as_ref().is_some_and(|join| !join.format || join.parts.len() > 1)
    }

    fn is_unchanged(&self, join: Var) -> bool {
        self.pending[join].as_ref().is_some_and(|Pending { reads, made, .. }| {
            let is_quiet = *reads != Memory::HEAP || made.writes == self.now.writes;
            is_quiet && (made.around, made.string_writes) == (self.now.around, self.now.string_writes)
        })
    }

    /// Puts a join off until now, if this is its last use but for messages.
    fn take(&mut self, operand: Operand, suits: impl Fn(&Pending) -> bool) -> Option<Pending> {
        let var = operand.var().filter(|&var| self.uses[var] == 1 && self.is_unchanged(var))?;
        let join = self.pending[var].take_if(|join| suits(join))?;
        self.fused[var] = Some(join.parts.clone());
        Some(join)
    }

    fn rewrite(&self, mut inst: Inst, body: &mut Vec<Inst>) {
        if let Some(parts) = shown_left(&inst).and_then(|left| self.fused[left].as_ref()) {
            inst.operands[FIRST_SHOWN - 1] = Operand::of_number(parts.len() as i64);
            inst.operands.remove(FIRST_SHOWN);
            inst.operands.insert_from_slice(FIRST_SHOWN, parts);
        } else if printed(&inst).is_some_and(|text| self.fused[text].is_some()) {
            let mut backwards = std::mem::take(&mut inst.operands);
            while let Some(text) = backwards.pop() {
                match text.var().and_then(|var| self.fused[var].as_ref()) {
                    Some(parts) => backwards.extend(parts.iter().rev().copied()),
                    None if backwards.is_empty() => inst.operands.push(text),
                    None => body.push(Inst::new(Op::Library(Builtin::Write), &[text], None, inst.origin)),
                }
            }
        }
        if inst.result.is_none_or(|result| self.fused[result].is_none()) {
            body.push(inst);
        }
    }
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
    fn a_format_string_allocates_once_and_not_at_all_to_be_printed() {
        let format = r#"f"{length(args())} of {args()}: {read_all()}!""#;
        across("joins", format).counts("new string", 4, 1);
        across("joins", &format!("print({format});")).counts("new string", 4, 0).counts("write(", 0, 5);
    }

    #[test]
    fn a_write_in_between_keeps_the_first_join_where_it_is() {
        across("joins", "let s = read_all() in s + s + (s[0] := 'x')").counts("new string", 2, 2);
    }
}
