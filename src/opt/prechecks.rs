//! Checks an index once before a loop, for its first and its last turn, if it is linear in the loop's counters.
//!
//! Where that fails, a copy of the loop runs with all its checks, so an error still comes at the very same turn.

use rustc_hash::FxHashMap;

use super::analysis::roles::{Limit, MOST_PARAMETERS, Role, Roles, Slope};
use super::duplicate::{Duplicator, MOST_BLOCKS};
use super::prelude::{Code, Hopeless, Prelude, World};
use crate::ir::{
    Arithmetic, Block, BlockId, Exit, ExitKind, Function, Inst, Loop, Op, Operand, Origin, Overflow, Program, Test, Var,
};
use crate::notes::Decision;
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::tags::Tags;

/// In instructions.
const LARGEST_LOOP: usize = 80;
/// The copies may add this many instructions to any program, and a fraction to a large one.
const FREE_GROWTH: usize = 2000;
const GROWTH_DIVISOR: usize = 32;
/// The code before the loop may take as many instructions as the checks do in this many turns.
const TURNS_TO_PAY: usize = 4;

const BOUNDS_CHECK: Op = Op::Require(Test::Within, Fault::OutOfBounds);

struct Plan {
    code: Code,
    /// The checks and the checked arithmetic that it answers, each as a block and a position.
    answered: Vec<(BlockId, usize)>,
}

pub fn run(program: &mut Program) {
    let world = World::of(program);
    let mut growth_left =
        FREE_GROWTH + program.functions.values().map(|it| it.facts.len()).sum::<usize>() / GROWTH_DIVISOR;
    for function in program.functions.values_mut().filter(|it| it.cfg.loops.len() > 0 && it.blocks.len() <= MOST_BLOCKS)
    {
        // Behind a kernel, a loop takes only its last few turns.
        let vector_loops: Vec<Origin> =
            function.insts().filter(|it| matches!(it.op, Op::Vector(_))).map(|it| it.origin).collect();
        let mut duplicator: Option<Duplicator> = None;
        for found in &function.cfg.loops.values().copied().filter(|found| found.is_innermost).collect::<Vec<Loop>>() {
            let size: usize = found.blocks().map(|block| 1 + function.blocks[block].body.len()).sum();
            if size <= LARGEST_LOOP.min(growth_left)
                && !vector_loops.contains(&function.blocks[found.header].exit.origin)
                && let Some(plan) = plan(function, found, world)
            {
                for &(block, position) in &plan.answered {
                    program.journal.record(function.blocks[block].body[position].origin, || Decision::Hoisted);
                }
                growth_left -= size;
                let duplicator = duplicator.get_or_insert_with(|| Duplicator::new(function));
                apply(function, found, plan, duplicator);
            }
        }
        duplicator.into_iter().for_each(|duplicator| duplicator.finish(function));
    }
}

fn plan(function: &Function, found: &Loop, world: World) -> Option<Plan> {
    let insts = || {
        found
            .blocks()
            .flat_map(|id| function.blocks[id].body.iter().enumerate().map(move |(at, inst)| ((id, at), inst)))
    };
    // Beside a call or a join of strings, a check costs nothing worth the copy.
    if !insts().any(|(_, inst)| inst.op == BOUNDS_CHECK)
        || insts()
            .any(|(_, inst)| matches!(inst.op, Op::Call(_) | Op::Library(_) | Op::Concat { .. } | Op::Get | Op::Put))
        || function.blocks[found.header].parameters.len() > MOST_PARAMETERS
    {
        return None;
    }
    let roles = Roles::of(function, found);
    let (slopes, limit) =
        (roles.slopes(function, found), roles.limit(function, found).filter(|it| it.check.is_none())?);
    let inside = function.blocks[limit.block].exit.successors().find(|&block| found.contains(block))?;
    let is_counted = |block: BlockId| function.cfg.dominates(inside, block);
    // An arm behind a test of the counter is often there for just the turns in which its index is in bounds.
    let tests_counter = found.blocks().map(|block| &function.blocks[block].exit).any(|exit| {
        exit.successors().filter(|&to| found.contains(to)).count() == 2
            && exit.operands.iter().any(|&operand| slopes.of(operand).is_some_and(|slope| slope != Slope::Known(0)))
    });
    let checks: Vec<_> = (insts().filter(|&((block, _), inst)| inst.op == BOUNDS_CHECK && is_counted(block)))
        .filter(|&((block, _), _)| !tests_counter || function.cfg.on_every_turn(found, block))
        .filter(|(_, inst)| slopes.of(inst.operands[1]) == Some(Slope::Known(0)))
        .filter_map(|(place, inst)| Some((place, inst, slopes.of(inst.operands[0])?)))
        .collect();
    checks.first()?;

    let prelude = Prelude::new(function, world, function.blocks[found.header].exit.origin);
    let definitions = insts().filter_map(|(_, inst)| Some((inst.result?, inst))).collect();
    let mut ends = Ends { function, found, roles: &roles, limit, definitions, known: FxHashMap::default(), prelude };
    checks.iter().try_for_each(|&(_, check, slope)| ends.check(check, slope)).ok()?;
    ends.prelude.guard_limits().ok()?;

    let is_exact = |inst: &Inst| {
        matches!(inst.op, Op::Arithmetic(_, Overflow::Fails))
            && inst.result.is_some_and(|it| ends.known.contains_key(&it))
    };
    let exact = insts().filter(|&((block, _), inst)| is_counted(block) && is_exact(inst)).map(|(place, _)| place);
    let mut answered: Vec<(BlockId, usize)> = checks.iter().map(|&(place, ..)| place).chain(exact).collect();
    answered.sort_unstable();
    (ends.prelude.code.len() <= TURNS_TO_PAY * (answered.len() + 1))
        .then_some(Plan { code: ends.prelude.code, answered })
}

/// Works out what linear numbers are in the first and in the last turn that gets past the limit.
struct Ends<'a> {
    function: &'a Function,
    found: &'a Loop,
    roles: &'a Roles,
    limit: Limit,
    definitions: FxHashMap<Var, &'a Inst>,
    known: FxHashMap<Var, [Operand; 2]>,
    prelude: Prelude<'a>,
}

impl Ends<'_> {
    fn check(&mut self, check: &Inst, slope: Slope) -> Result<(), Hopeless> {
        let (ends, [length, _]) = (self.of(check.operands[0])?, self.of(check.operands[1])?);
        let (lowest, highest) = match slope {
            Slope::Known(0..) => (&ends[..1], &ends[1..]),
            Slope::Known(_) => (&ends[1..], &ends[..1]),
            Slope::Unknown => (&ends[..], &ends[..]),
        };
        lowest.iter().try_for_each(|&index| self.prelude.limit(index, Operand::ZERO, 0))?;
        highest.iter().try_for_each(|&index| self.prelude.limit(length, index, -1))
    }

    fn of(&mut self, number: Operand) -> Result<[Operand; 2], Hopeless> {
        let Some(var) = number.var().filter(|_| !self.roles.is_from_before(number)) else { return Ok([number; 2]) };
        if let Some(&known) = self.known.get(&var) {
            return Ok(known);
        }
        let ends = match self.definitions.get(&var) {
            Some(&&Inst { op: Op::Arithmetic(operation, _), ref operands, .. }) => {
                let (a, b) = (self.of(operands[0])?, self.of(operands[1])?);
                [self.prelude.arithmetic(operation, a[0], b[0])?, self.prelude.arithmetic(operation, a[1], b[1])?]
            }
            Some(&inst) => [self.read(inst)?; 2],
            None => self.of_counter(var)?,
        };
        self.known.insert(var, ends);
        Ok(ends)
    }

    /// A length or an element that is the same on every turn, such as a row of a grid.
    fn read(&mut self, inst: &Inst) -> Result<Operand, Hopeless> {
        let [container, _] = self.of(inst.operands[0])?;
        let flat = self.prelude.flat(container)?;
        if inst.op == Op::Flat {
            return Ok(flat);
        }
        let length = self.prelude.pure(Op::Length, &[flat]);
        let Some(&index) = inst.operands.get(1) else { return Ok(length) };
        let [index, _] = self.of(index)?;
        self.prelude.guard_tags(index, Tags::NUMBER)?;
        self.prelude.guard(Test::Within, index, length)?;
        Ok(self.prelude.pure(Op::Load, &[flat, index]))
    }

    fn of_counter(&mut self, counter: Var) -> Result<[Operand; 2], Hopeless> {
        let Limit { test, bound, offset, goes_up, counter: leader, .. } = self.limit;
        let parameters = &self.function.blocks[self.found.header].parameters;
        let position = parameters.iter().position(|&parameter| parameter == counter).ok_or(Hopeless)?;
        let (first, direction) =
            (self.function.blocks[self.found.preheader].exit.operands[position], if goes_up { 1 } else { -1 });
        self.prelude.guard_tags(first, Tags::NUMBER)?;
        if position != leader {
            let (Role::Counter(stride), [from, to]) = (self.roles.of[position], self.of(parameters[leader].into())?)
            else {
                return Err(Hopeless);
            };
            let distance = self.prelude.arithmetic(Arithmetic::Subtract, to, from)?;
            let steps =
                self.prelude.arithmetic(Arithmetic::Multiply, distance, Operand::of_number(stride * direction))?;
            return Ok([first, self.prelude.arithmetic(Arithmetic::Add, first, steps)?]);
        }
        let is_included = matches!(test, Test::LessOrEqual | Test::GreaterOrEqual);
        let last = self.prelude.offset(bound, -offset - if is_included { 0 } else { direction })?;
        // A counter that starts past such a limit never meets it.
        if test == Test::NotEqual {
            if goes_up { self.prelude.limit(last, first, 1) } else { self.prelude.limit(first, last, 1) }?;
        }
        Ok([first, last])
    }
}

fn apply(function: &mut Function, found: &Loop, plan: Plan, duplicator: &mut Duplicator) {
    plan.code.declare(function);
    let way_in = function.blocks[found.preheader].exit.clone();
    if plan.code.has_guards() {
        let copy = Exit { kind: ExitKind::Jump(duplicator.copy_loop(function, found, None)), ..way_in.clone() };
        let skip = function.blocks.push(Block { exit: copy, ..Block::new(way_in.origin) });
        let end = plan.code.place(function, found.preheader, skip);
        function.blocks[end].exit = way_in;
    }
    for &(block, position) in plan.answered.iter().rev() {
        let body = &mut function.blocks[block].body;
        match body[position].op {
            Op::Arithmetic(operation, _) => body[position].op = Op::Arithmetic(operation, Overflow::Ignored),
            _ => _ = body.remove(position),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn looping(head: &str, element: &str) -> String {
        format!(
            "let a = chars(read_all()), n = length(args()), w = length(read_all()), x = 1, j = n in
             {head}: x := x * 3 % 7 + ord({element}); j += 2 end x"
        )
    }

    #[test]
    fn a_linear_index_is_checked_only_in_the_copy() {
        for (head, element) in [
            ("for i in 1..n", "a[i - 1]"),
            ("for i in n..w by -1", "a[n - i]"),
            ("for i in 0..n", "a[j]"),
            ("for i in 0..n", "a[i * w + n]"),
        ] {
            across("prechecks", &looping(head, element)).counts_in_loop("within", 1, 0).counts("loop", 1, 2);
        }
    }

    #[test]
    fn so_is_one_into_a_row_that_only_an_arm_uses_unless_the_rows_may_change() {
        let checks = |body: &str, after: usize| {
            let rows = "let n = length(args()), rows = array(length(read_all()), false), x = 1 in
                        fill(rows, chars(read_all())); rows[0] := chars(read_all());";
            let source = format!("{rows} for i in 0..n: x := x * 3 % 7; when x > 2: {body} end end x");
            across("prechecks", &source).counts_in_loop("within", 2, after);
        };
        checks("x += ord(rows[n][i])", 0);
        checks("x += ord(rows[n][i]); rows[0] := ['x']", 1);
    }

    #[test]
    fn any_other_keeps_its_check() {
        for element in ["a[x]", "a[i * i]", "(if i > w: a[i - w] else: 'x')"] {
            across("prechecks", &looping("for i in 0..n", element)).counts_in_loop("within", 1, 1).counts("loop", 1, 1);
        }
    }
}
