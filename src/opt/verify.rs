//! Checks the facts that roots and barriers are chosen from. Debug builds run it after every pass.
//!
//! A variable gets a root, and its store a barrier, only if its fact allows a kind that is on the heap. So a fact must
//! allow every such kind that can reach the variable: from its operation, a jump, a call, a return, a global or an
//! element. Each such link is checked by itself, taking the other facts at their word.
//!
//! After the two passes that write the facts down, that is a proof. The others copy and move code, and may leave a check
//! where it still guards a use but no longer dominates it. So after those an operand counts only if no check could have
//! said more of it.

use smallvec::SmallVec;

use super::analysis::path::Path;
use super::infer::{Cells, Heap};
use crate::ids::Table;
use crate::ir::{
    Block, BlockId, ENTRY, ExitKind, Fact, Function, FunctionId, Inst, MAIN, Op, Operand, Program, Reach, Var,
};
use crate::runtime::abi::tags::Tags;

type Verdict<T = ()> = Result<T, String>;

/// Panics, naming `pass`, unless the facts hold.
pub fn facts(program: &Program, pass: &str) {
    if let Err(problem) = check(program, pass) {
        panic!("after `{pass}`, {problem}");
    }
}

struct Verifier<'a> {
    program: &'a Program,
    cells: Cells,
    /// What rests on the cells, and so can be checked only once all that is stored is known.
    deferred: Vec<Deferred<'a>>,
    tail_calls: Vec<(FunctionId, FunctionId)>,
    called: Vec<FunctionId>,
}

struct Deferred<'a> {
    function: FunctionId,
    inst: &'a Inst,
    operands: SmallVec<[Fact; 4]>,
    evaluated: Fact,
}

/// A point in a function.
struct Position<'a> {
    id: FunctionId,
    path: Path<'a>,
    may_be_guarded: Table<Var, bool>,
}

fn check(program: &Program, pass: &str) -> Verdict {
    let cells = Cells::new(program);
    let mut verifier = Verifier { program, cells, deferred: Vec::new(), tail_calls: Vec::new(), called: vec![MAIN] };
    let mut is_checked: Table<FunctionId, bool> = Table::filled(program.functions.len(), false);
    while let Some(id) = verifier.called.pop() {
        if !std::mem::replace(&mut is_checked[id], true) {
            verifier.function(id, matches!(pass, "lower" | "infer"))?;
        }
    }
    while std::mem::take(&mut verifier.cells.is_stale[MAIN]) {
        verifier.check_against_cells()?;
    }
    Ok(())
}

fn allows(program: &Program, id: FunctionId, var: Var, arriving: Fact) -> Verdict {
    let fact = program.functions[id].facts[var];
    match (arriving.tags & program.kinds & Tags::ON_HEAP) - fact.tags {
        Tags::NONE => Ok(()),
        missing => Err(format!("in function {}: v{} is said to be {fact:?}, but may be {missing:?}", id.0, var.0)),
    }
}

/// Whether `inst` is where a pass has cut off a block that it found never runs. Nothing comes after it that could need
/// its result to be a root. A call is still followed, since it may be one that does run and never returns.
fn is_dead_end(function: &Function, block: &Block, inst: &Inst) -> bool {
    let is_last =
        block.exit.kind == ExitKind::Unreachable && block.body.last().is_some_and(|it| std::ptr::eq(it, inst));
    is_last && !matches!(inst.op, Op::Call(_)) && inst.result.is_some_and(|result| function.facts[result].is_nothing())
}

/// The variables that something tests, and those that may stand for one: a join's, an element, or a choice.
fn may_be_guarded(function: &Function) -> Table<Var, bool> {
    let mut guarded: Table<Var, bool> = Table::filled(function.facts.len(), false);
    let mut mark = |operands: &[Operand]| operands.iter().filter_map(|it| it.var()).for_each(|var| guarded[var] = true);
    for (id, block) in function.blocks.iter() {
        block.parameters.iter().filter(|_| id != ENTRY).for_each(|&parameter| mark(&[parameter.into()]));
        for inst in &block.body {
            match inst.op {
                Op::Require(..) | Op::Select(_) => mark(&inst.operands[..2]),
                Op::RequireWhen(..) | Op::Plus { .. } | Op::Arithmetic(..) | Op::Get | Op::Put | Op::Probed(_) => {
                    mark(&inst.operands)
                }
                _ => {}
            }
            if let (Op::Load | Op::Get | Op::Probed(_) | Op::Flat | Op::Select(_), Some(result)) =
                (inst.op, inst.result)
            {
                mark(&[result.into()]);
            }
        }
        if let ExitKind::Branch { .. } = block.exit.kind {
            mark(&block.exit.operands);
        }
    }
    guarded
}

impl Position<'_> {
    /// Nothing, for an operand of which a check that is out of sight may have ruled something out.
    fn facts_of(&mut self, operands: &[Operand]) -> SmallVec<[Fact; 4]> {
        let mut facts = self.path.facts_of(operands);
        for (fact, operand) in facts.iter_mut().zip(operands) {
            let is_one_kind = [Tags::NUMBER, Tags::STRING, Tags::ARRAY, Tags::TABLE].contains(&fact.tags);
            if self.is_in_doubt(*operand) && !(is_one_kind && fact.sites.count_ones() <= 1) {
                *fact = Fact::NOTHING;
            }
        }
        facts
    }

    fn is_in_doubt(&self, operand: Operand) -> bool {
        operand.var().is_some_and(|var| self.may_be_guarded[var])
    }
}

impl<'a> Verifier<'a> {
    fn function(&mut self, id: FunctionId, checks_dominate: bool) -> Verdict {
        let function = &self.program.functions[id];
        let mut here = Position {
            id,
            path: Path::new(&function.blocks, &function.cfg, &self.program.literals, function.facts.clone()),
            may_be_guarded: if checks_dominate {
                Table::filled(function.facts.len(), false)
            } else {
                may_be_guarded(function)
            },
        };
        let mut is_reached: Table<BlockId, bool> = function.blocks.ids().map(|block| block == ENTRY).collect();
        'blocks: for (block_id, block) in function.blocks.iter() {
            let has_values = block.parameters.iter().all(|&parameter| !function.facts[parameter].is_nothing());
            if !is_reached[block_id] || !has_values || !here.path.enter(&function.blocks, block_id) {
                continue;
            }
            for inst in &block.body {
                if is_dead_end(function, block, inst) || !self.inst(inst, &mut here, checks_dominate)? {
                    continue 'blocks;
                }
            }
            block.exit.successors().for_each(|successor| is_reached[successor] = true);
            let operands = here.facts_of(&block.exit.operands);
            match block.exit.kind {
                ExitKind::Jump(target) => self.pass(id, target, &operands)?,
                ExitKind::Return => self.cells.add(self.cells.result(id), operands[0], None),
                ExitKind::TailCall(callee) => {
                    self.call(callee, &operands)?;
                    self.tail_calls.push((id, callee));
                }
                ExitKind::Branch { .. } | ExitKind::Unreachable => {}
            }
        }
        Ok(())
    }

    /// False if the instruction never finishes.
    fn inst(&mut self, inst: &'a Inst, here: &mut Position<'_>, checks_dominate: bool) -> Verdict<bool> {
        // Which arrays are resized is in the program by now, so this needs no cell.
        let mut heap = Heap { program: self.program, cells: &mut self.cells, reader: MAIN, has_given_up: true };
        if !here.path.survive(inst) || !heap.bound_index(inst, &mut here.path) {
            return Ok(false);
        }
        if let Op::Require(..) | Op::RequireWhen(..) = inst.op {
            return Ok(true);
        }
        let mut operands = here.facts_of(&inst.operands);
        // Which elements an index may mean rests on checks too.
        if matches!(inst.op, Op::Load | Op::Store | Op::Get | Op::Put | Op::Walk(_))
            && !checks_dominate
            && inst.operands.get(1).is_some_and(|index| index.number().is_none())
        {
            operands[0] = operands[0].only(Tags::STRING | Tags::TABLE);
        }
        if let Op::Call(callee) = inst.op {
            self.call(callee, &operands)?;
        }
        let (evaluated, behaviour) = (here.path.evaluate_with(inst, &operands), inst.behaviour());
        if [behaviour.reads, behaviour.writes] != [Reach::Nothing; 2] || evaluated.tags.overlaps(Tags::COLLECTION) {
            self.deferred.push(Deferred { function: here.id, inst, operands, evaluated });
        } else if let Some(result) = inst.result {
            allows(self.program, here.id, result, evaluated)?;
        }
        let Some((result, possible)) = inst.result.zip(inst.op.result_tags()) else { return Ok(true) };
        // Arithmetic that has left its checks behind may give any bits at all, which the collector must never see.
        if !possible.overlaps(Tags::ON_HEAP) && here.path.facts[result].tags.overlaps(Tags::ON_HEAP) {
            return Err(format!("in function {}: v{} would be a root, but is {possible:?}", here.id.0, result.0));
        }
        here.path.facts[result] = here.path.facts[result].meet(here.path.evaluate(inst));
        Ok(!here.path.facts[result].is_nothing() || !checks_dominate && inst.is_total())
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Fact]) -> Verdict {
        self.called.push(callee);
        self.pass(callee, ENTRY, arguments)
    }

    fn pass(&self, id: FunctionId, block: BlockId, arguments: &[Fact]) -> Verdict {
        let mut parameters = self.program.functions[id].blocks[block].parameters.iter().zip(arguments);
        parameters.try_for_each(|(&parameter, &argument)| allows(self.program, id, parameter, argument))
    }

    /// The cells only grow, so a fault that one round finds is a fault of the last round too.
    fn check_against_cells(&mut self) -> Verdict {
        for &(caller, callee) in self.tail_calls.iter().rev() {
            let result = self.cells.read(self.cells.result(callee), MAIN);
            self.cells.add(self.cells.result(caller), result, None);
        }
        let mut heap = Heap { program: self.program, cells: &mut self.cells, reader: MAIN, has_given_up: false };
        for &Deferred { function, inst, ref operands, evaluated } in &self.deferred {
            let facts = &self.program.functions[function].facts;
            let arriving = match inst.op {
                Op::Call(callee) => heap.read(heap.cells.result(callee)),
                _ => heap.inst(inst, operands, evaluated, |result| facts[result].sites),
            };
            inst.result.map_or(Ok(()), |result| allows(self.program, function, result, arriving))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{self, Range};
    use crate::opt::{Level, pass_names, passes};
    use crate::syntax::Source;

    /// Strings and arrays that travel by each kind of link.
    const PROGRAM: &str = "let line = read_all(), n = length(args()), pair = [n, line + 'x'] in
        def pick(i, otherwise): if i == 0: otherwise else: if i == 1: pair[1] else: [pick(i / 2, line), pick(i - 1, i)] in
        let found = false, step = [] in
        for i in 0..n: when i * n == 12: found := pick(i, [i]) end step := (if i < 3: pair else: step) end
        [found, step, pair[1], n * 3]";

    fn after(last: &str) -> Program {
        let source = Source::new("test.snek".into(), PROGRAM.into());
        let tree = crate::front_end(&source).unwrap_or_else(|_| panic!("the program has errors"));
        let mut program = ir::lower(tree).unwrap_or_else(|_| panic!("the program is too large"));
        let count = pass_names(Level::Optimised).iter().position(|&name| name == last).unwrap() + 1;
        passes(Level::Optimised).take(count).for_each(|(_, pass)| pass(&mut program));
        assert_eq!(check(&program, last), Ok(()));
        program
    }

    /// Gives each variable in turn the fact that `plant` says, if any. Counts the faults, and those that are found.
    fn found_after(pass: &str, plant: impl Fn(&Function, Var) -> Option<Fact>) -> (usize, usize) {
        let (mut program, mut planted, mut found) = (after(pass), 0, 0);
        for id in program.functions.ids() {
            let defined: Vec<Var> = program.functions[id].blocks.values().flat_map(|it| it.definitions()).collect();
            for var in defined {
                let Some(wrong) = plant(&program.functions[id], var) else { continue };
                let right = std::mem::replace(&mut program.functions[id].facts[var], wrong);
                (planted, found) = (planted + 1, found + usize::from(check(&program, pass).is_err()));
                program.functions[id].facts[var] = right;
            }
        }
        (planted, found)
    }

    fn without_its_root(function: &Function, var: Var) -> Option<Fact> {
        function.facts[var].tags.overlaps(Tags::ON_HEAP).then(|| Fact::number(Range::ALL))
    }

    #[test]
    fn after_inference_every_pointer_that_is_said_to_be_a_number_is_found() {
        let (planted, found) = found_after("infer", without_its_root);
        assert!(planted >= 15 && found == planted, "{found} of {planted}");
    }

    #[test]
    fn after_each_later_pass_nearly_all_are() {
        for pass in pass_names(Level::Optimised).into_iter().skip_while(|&pass| pass != "simplify") {
            let (planted, found) = found_after(pass, without_its_root);
            assert!(planted >= 15 && 10 * found >= 9 * planted, "{found} of {planted} after {pass}");
        }
    }

    #[test]
    fn arithmetic_that_would_be_a_root_is_found() {
        let (planted, found) = found_after("release", |function, var| {
            function.definitions()[var].filter(|inst| matches!(inst.op, Op::Arithmetic(..))).map(|_| Fact::ANY)
        });
        assert!(planted >= 3 && found == planted, "{found} of {planted}");
    }
}
