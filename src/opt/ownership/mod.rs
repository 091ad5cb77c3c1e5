//! Lets `s + x` grow `s` in place where no program can tell, so that building a string takes linear time.
//!
//! The proof is half static and half at run time. Here, an append is marked `in_place` if its left variable is dead
//! afterwards. Such an append gives a string with spare *room*, which says that only one reference to it exists. Wherever
//! a second could come to be, this pass puts a `share`, which takes the room away. An append that finds no room copies.
//!
//! That one reference may also be an element, or a variable's cell: see [`places`].

mod order;
mod places;

use places::{Places, moved_in};

use super::analysis::effects::{Effects, Memory};
use super::analysis::flow::{Flow, Node, Nodes};
use super::analysis::live::LiveSets;
use crate::ids::Table;
use crate::ir::{Block, BlockId, ExitKind, Function, FunctionId, Inst, MAIN, Op, Operand, Origin, Program, Var};
use crate::notes::{Copying, Decision, Journal};
use crate::runtime::abi::tags::Tags;

struct Ownership {
    flow: Flow,
    /// What may be the result of a join, or come from a place that owns it. Anything else never has room.
    is_joined: Nodes,
    may_have_room: Nodes,
    reaches_append: Nodes,
    reaches_return: Nodes,
    parameters: Table<FunctionId, Vec<Var>>,
    /// The places that each function may append to, itself or by its calls.
    appended: Table<FunctionId, Memory>,
    /// The containers that a string may be taken from, to be appended to.
    taken_from: Memory,
    /// Which functions may return a string that a place owns. A caller that uses the result shares it.
    returns_borrowed: Table<FunctionId, bool>,
}

pub fn run(program: &mut Program) {
    super::globals::drop_unread(program);
    let joins: Vec<(FunctionId, Operand, Var)> = (program.functions.iter())
        .flat_map(|(id, function)| {
            function
                .insts()
                .filter_map(move |inst| Some((id, inst.operands.first().copied()?, joined(function, inst)?)))
        })
        .collect();
    if joins.is_empty() && !program.is_entry {
        return;
    }
    program.functions.values_mut().for_each(order::prepare);
    let effects = Effects::of(program);
    let flow = Flow::of(program);
    let is_left = flow.upstream(joins.iter().filter_map(|&(id, left, _)| Some(flow.node(id, left.var()?))).collect());
    let places_of = |(id, function)| Places::of(function, &effects, |var| is_left[flow.node(id, var)]);
    let mut places: Table<FunctionId, Places> = program.functions.iter().map(places_of).collect();
    let taken_from = places.values().fold(Memory::NONE, |all, places| all | places.taken_from());
    let appended = program.close_over_calls(places.values().map(Places::appended).collect());
    let owning =
        if program.is_entry { Memory::HEAP } else { appended.values().fold(Memory::NONE, |all, &it| all | it) };
    places.values_mut().for_each(|places| places.borrow_only_from(owning));
    program.elements_own_strings = owning != Memory::NONE;

    let borrowed = || places.iter().flat_map(|(id, places)| places.borrowed_or_taken().map(move |var| (id, var)));
    let sources = joins.iter().map(|&(id, _, result)| (id, result)).chain(borrowed());
    let is_joined = flow.downstream(sources.map(|(id, var)| flow.node(id, var)).collect());
    let appends =
        joins.iter().filter_map(|&(id, left, result)| Some((flow.node(id, left.var()?), flow.node(id, result))));
    let (mut lefts, mut roomy): (Vec<Node>, Vec<Node>) = appends.filter(|&(left, _)| is_joined[left]).unzip();
    roomy.extend(borrowed().map(|(id, var)| flow.node(id, var)));
    // To a caller, a store that does not share is as an append.
    for (id, function) in program.functions.iter().filter(|_| taken_from != Memory::NONE) {
        lefts.extend(
            function.insts().filter_map(|inst| moved_in(function, inst, taken_from)).map(|var| flow.node(id, var)),
        );
    }
    let ownership = Ownership {
        may_have_room: flow.downstream(roomy),
        reaches_append: flow.upstream(lefts),
        reaches_return: flow
            .upstream(program.functions.ids().filter(|&id| id != MAIN).map(|id| flow.result(id)).collect()),
        parameters: program.functions.values().map(|function| function.parameters().to_vec()).collect(),
        appended,
        taken_from,
        returns_borrowed: returns_borrowed(program, &places),
        is_joined,
        flow,
    };
    for ((id, function), mut places) in
        program.functions.ids().zip(program.functions.values_mut()).zip(places.into_values())
    {
        let is_tracked = |var: Var| ownership.is_joined[ownership.flow.node(id, var)];
        if function.facts.ids().any(is_tracked) {
            let live = LiveSets::of(function, is_tracked);
            places.lend_all(|var| live.is_always_live(var));
            let mut marker =
                Marker { ownership: &ownership, journal: &program.journal, id, live, places, backwards: Vec::new() };
            function.blocks.ids().for_each(|block| marker.block(function, block));
            marker.places.guard_loans(function);
        }
    }
}

/// The result of an instruction that may join texts.
fn joined(function: &Function, inst: &Inst) -> Option<Var> {
    let joins = matches!(inst.op, Op::Plus { .. } | Op::Concat { .. }) && inst.operands.len() > 1;
    inst.result.filter(|&result| joins && function.facts[result].tags.overlaps(Tags::STRING))
}

/// The value of `def emit(x): out += x` is the string that `out` has, and most callers drop it.
fn returns_borrowed(program: &Program, places: &Table<FunctionId, Places>) -> Table<FunctionId, bool> {
    let mut tail_callers: Table<FunctionId, Vec<FunctionId>> = Table::filled(program.functions.len(), Vec::new());
    let mut pending: Vec<FunctionId> = Vec::new();
    for (id, function) in program.functions.iter() {
        for block in function.blocks.values() {
            match block.exit.kind {
                ExitKind::TailCall(callee) => tail_callers[callee].push(id),
                _ => pending.extend(places[id].returns_append(&block.exit).then_some(id)),
            }
        }
    }
    let mut returns: Table<FunctionId, bool> = Table::filled(program.functions.len(), false);
    while let Some(id) = pending.pop() {
        returns[id] = true;
        pending.append(&mut tail_callers[id]);
    }
    returns
}

impl Ownership {
    /// A callee that only reads a string, or stores it and so shares it, leaves the caller's reference the only one.
    fn may_change_or_return(&self, callee: FunctionId, position: usize, is_result_used: bool) -> bool {
        let parameter = self.flow.node(callee, self.parameters[callee][position]);
        self.reaches_append[parameter] || is_result_used && self.reaches_return[parameter]
    }
}

/// Goes through the blocks of one function, each backwards, so that `live` always holds what is used later.
struct Marker<'a> {
    ownership: &'a Ownership,
    journal: &'a Journal,
    id: FunctionId,
    live: LiveSets,
    places: Places,
    backwards: Vec<Inst>,
}

impl Marker<'_> {
    fn block(&mut self, function: &mut Function, block: BlockId) {
        let Block { parameters, body, exit } = function.blocks[block].take();
        self.live.start_at_end(exit.successors());
        self.places.start_at_end(self.live.at_starts(exit.successors()));
        let shared = match exit.kind {
            ExitKind::TailCall(callee) => self.call(callee, &exit.operands, true),
            ExitKind::Jump(_) => self.hand_over(&exit.operands, |_| true),
            kind => {
                let returns = kind == ExitKind::Return && self.id != MAIN && !self.places.returns_append(&exit);
                self.hand_over(&exit.operands, |_| returns)
            }
        };
        self.share(shared, exit.origin);
        for mut inst in body.into_iter().rev() {
            let (shared, origin) = (self.inst(function, &mut inst), inst.origin);
            self.backwards.push(inst);
            self.share(shared, origin);
        }
        let body = self.backwards.drain(..).rev().collect();
        function.blocks[block] = Block { parameters, body, exit };
    }

    /// Gives what must be shared before the instruction.
    fn inst(&mut self, function: &Function, inst: &mut Inst) -> Vec<Var> {
        inst.result.into_iter().for_each(|result| self.places.pass_definition(result));
        if let Op::Call(callee) = inst.op {
            let used = inst.result.filter(|&result| self.live.contains(result));
            self.share(used.into_iter().filter(|_| self.ownership.returns_borrowed[callee]).collect(), inst.origin);
            return self.call(callee, &inst.operands, used.is_some());
        }
        let Some(result) = joined(function, inst) else {
            let moves = moved_in(function, inst, self.ownership.taken_from).is_some();
            let mut shared = self.hand_over(&inst.operands, |position| moves && position + 1 == inst.operands.len());
            shared.extend(inst.stored_operands().iter().filter_map(|operand| operand.var()).filter(|_| !moves));
            shared.retain(|&var| !self.places.is_put_back(var, inst));
            return shared;
        };
        let is_needed_again = !self.live.pass(&inst.operands, |position| position == 0).is_empty();
        let left =
            inst.operands[0].var().filter(|&left| self.ownership.is_joined[self.ownership.flow.node(self.id, left)]);
        self.places.pass_uses(&inst.operands[1..]);
        let may_grow = left.is_some_and(|left| !is_needed_again && self.places.pass_append(left, result));
        self.places.pass_uses(&inst.operands[..1]);
        if left.is_some() && !may_grow {
            let reason = if is_needed_again { Copying::UsedAgain } else { Copying::Borrowed };
            self.journal.record(inst.origin, || Decision::Copied(reason));
        }
        if let Op::Plus { in_place } | Op::Concat { in_place, .. } = &mut inst.op {
            *in_place = may_grow;
        }
        Vec::new()
    }

    fn call(&mut self, callee: FunctionId, arguments: &[Operand], is_result_used: bool) -> Vec<Var> {
        let ownership = self.ownership;
        let shared =
            self.hand_over(arguments, |position| ownership.may_change_or_return(callee, position, is_result_used));
        self.places.pass_appends_to(ownership.appended[callee]);
        shared
    }

    /// Steps back over a use. Gives those at the `chosen` positions that have another reference afterwards.
    fn hand_over(&mut self, operands: &[Operand], chosen: impl Fn(usize) -> bool) -> Vec<Var> {
        self.places.pass_uses(operands);
        let mut shared = self.live.pass(operands, &chosen);
        let handed = operands.iter().enumerate().filter(|&(position, _)| chosen(position));
        shared.extend(handed.filter_map(|(_, operand)| operand.var()).filter(|&var| self.places.is_borrowed(var)));
        shared
    }

    fn share(&mut self, mut shared: Vec<Var>, origin: Origin) {
        shared.retain(|&var| self.ownership.may_have_room[self.ownership.flow.node(self.id, var)]);
        shared.sort_unstable();
        shared.dedup();
        self.backwards.extend(shared.into_iter().map(|var| Inst::new(Op::Share, &[var.into()], None, origin)));
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::testing::across;

    fn building(step: &str) -> String {
        format!("let kept = args() in def f(s, n): if n == 0: s else: {step} in f(read_all(), 999)")
    }

    #[test]
    fn an_accumulator_that_is_only_read_on_the_way_grows_in_place() {
        for step in ["f(s + s[0], n - 1)", "f(if n % 3 == 0: s + 'x' else: s, n - 1)", "f(s + 'x', n - length(s) % 2)"]
        {
            across("ownership", &building(step)).counts("append", 0, 1).counts("share", 0, 0);
        }
    }

    #[test]
    fn a_string_that_is_used_again_is_copied() {
        across("ownership", &building("let t = s + 'x' in print(s); f(t, n - 1)")).counts("append", 0, 0);
        across("ownership", &building("f(s + s, n - 1)")).counts("append", 0, 0);
    }

    #[test]
    fn a_test_of_the_old_string_stays_before_the_append() {
        for test in ["s == kept[0]", "isstring(s) && n > 5", "!(s != kept[0])"] {
            let step = format!("let first = {test}, t = s + 'x' in (if first: print(n) else: 0); f(t, n - 1)");
            across("ownership", &building(&step)).counts("append", 0, 1).counts("share", 0, 0);
        }
    }

    #[test]
    fn an_old_string_that_is_passed_on_in_vain_is_not_kept() {
        let source = "def f(s, old, n): if n == 0: s else: f(s + 'x', s, n - 1) in f(read_all(), \"\", 999)";
        across("ownership", source).counts("append", 0, 1).counts_in_loop("share", 0, 0);
    }

    #[test]
    fn a_string_that_is_stored_is_shared_first() {
        let change = across("ownership", &building("kept[n] := s; f(s + 'x', n - 1)"));
        change.counts_in_loop("append", 0, 1).counts_in_loop("share", 0, 1);
    }
}
