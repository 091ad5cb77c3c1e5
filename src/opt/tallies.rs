//! A number that starts small, and only ever takes small steps, needs no check for overflow. It would take a processor
//! years of doing nothing else to get that far.
//!
//! Such a *tally* may pass through arrays, as the cells of a table of edit distances do. Every number is one, but for
//! those that something else can flow into.

use crate::ids::{Id, Table, id};
use crate::ir::{
    Arithmetic, Combination, ExitKind, Function, FunctionId, Inst, Op, Operand, Overflow, Program, Range, Sites, Var,
};
use crate::runtime::abi::library::{Effect, Returns};

const STARTS: Range = Range { low: -(1 << 60), high: 1 << 60 };
const STEPS: Range = Range { low: -8, high: 8 };

id! {
    /// The elements of the arrays of one site, or a variable of some function.
    Node
}

/// What is no tally.
const LARGE: Node = Node(Sites::BITS);

pub fn run(program: &mut Program) {
    let may_gain = |function: &Function| {
        function.cfg.loops.len() > 0 && function.insts().any(|inst| checked_step(function, inst).is_some())
    };
    if !program.functions.values().any(may_gain) {
        return;
    }
    let (mut flows, mut first) = (Vec::new(), LARGE.0 + 1);
    let mut firsts: Table<FunctionId, u32> = Table::default();
    for function in program.functions.values() {
        Flows { function, first, flows: &mut flows }.add_all();
        firsts.push(first);
        first += function.facts.len() as u32;
    }
    flows.extend(sites(if program.is_entry { Sites::MAX } else { 0 }).map(|site| (LARGE, site)));
    let is_large = reached(flows, first);
    for (function, first) in program.functions.values_mut().zip(firsts.into_values()) {
        for block in function.blocks.ids() {
            for position in 0..function.blocks[block].body.len() {
                let step = checked_step(function, &function.blocks[block].body[position]);
                if let Some((operation, _)) = step.filter(|&(_, from)| !is_large[Node(first + from.0)]) {
                    function.blocks[block].body[position].op = Op::Arithmetic(operation, Overflow::Ignored);
                }
            }
        }
    }
}

fn is_within(function: &Function, operand: Operand, range: Range) -> bool {
    function.fact(operand).range.meet(range) == function.fact(operand).range
}

/// What the instruction takes one small step from.
fn stepped(function: &Function, inst: &Inst) -> Option<Operand> {
    match (inst.op, &inst.operands[..]) {
        (Op::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, _), &[a, b]) if is_within(function, b, STEPS) => {
            Some(a)
        }
        (Op::Arithmetic(Arithmetic::Add, _), &[a, b]) if is_within(function, a, STEPS) => Some(b),
        _ => None,
    }
}

fn checked_step(function: &Function, inst: &Inst) -> Option<(Arithmetic, Var)> {
    let Op::Arithmetic(operation, Overflow::Fails) = inst.op else { return None };
    Some((operation, stepped(function, inst)?.var()?))
}

fn sites(mut set: Sites) -> impl Iterator<Item = Node> {
    std::iter::from_fn(move || {
        let site = (set != 0).then(|| Node(set.trailing_zeros()));
        set &= set.wrapping_sub(1);
        site
    })
}

struct Flows<'a> {
    function: &'a Function,
    /// The node of the function's first variable.
    first: u32,
    flows: &'a mut Vec<(Node, Node)>,
}

impl Flows<'_> {
    fn add_all(&mut self) {
        let function = self.function;
        function.parameters().iter().for_each(|&parameter| self.flow_to([LARGE], parameter));
        for block in function.blocks.values() {
            block.body.iter().for_each(|inst| self.add(inst));
            if let ExitKind::Jump(target) = block.exit.kind {
                let passed = block.exit.operands.iter().zip(&function.blocks[target].parameters);
                passed.for_each(|(&argument, &parameter)| self.flow_to(self.node(argument), parameter));
            }
        }
    }

    fn add(&mut self, inst: &Inst) {
        let function = self.function;
        let made = inst.result.map_or(0, |result| function.facts[result].sites);
        let changed = inst.changed_container().map_or(0, |container| function.fact(container).sites);
        let (given, from_anywhere) = match inst.op {
            Op::NewArray => (made, 0),
            Op::Library(builtin) => match (builtin.signature().returns, builtin.signature().effect) {
                (Returns::Filled, _) => (made, 0),
                // Its pairs have a site of their own.
                (Returns::Items, _) => (0, Sites::MAX),
                (_, Effect::StoresElements) => (0, changed),
                _ => (changed, made),
            },
            Op::Slice | Op::Unpack(_) | Op::NewTable => (0, made),
            _ => (changed, 0),
        };
        self.flows.extend(sites(from_anywhere).map(|site| (LARGE, site)));
        for &stored in inst.stored_operands() {
            self.flows
                .extend(self.node(stored).into_iter().flat_map(|from| sites(given).map(move |site| (from, site))));
        }
        let Some(result) = inst.result else { return };
        match inst.op {
            Op::Load => self.flow_to(sites(function.fact(inst.operands[0]).sites), result),
            Op::Combine(Combination::Min | Combination::Max) => {
                inst.operands.iter().for_each(|&operand| self.flow_to(self.node(operand), result))
            }
            _ => self.flow_to(stepped(function, inst).map_or(Some(LARGE), |from| self.node(from)), result),
        }
    }

    /// None for what is known to be small, wherever it comes from.
    fn node(&self, operand: Operand) -> Option<Node> {
        (!is_within(self.function, operand, STARTS))
            .then(|| operand.var().map_or(LARGE, |var| Node(self.first + var.0)))
    }

    fn flow_to(&mut self, sources: impl IntoIterator<Item = Node>, var: Var) {
        if let Some(to) = self.node(var.into()) {
            self.flows.extend(sources.into_iter().map(|from| (from, to)));
        }
    }
}

/// All that [`LARGE`] flows into.
fn reached(mut flows: Vec<(Node, Node)>, node_count: u32) -> Table<Node, bool> {
    flows.sort_unstable();
    let (mut is_large, mut pending): (Table<Node, bool>, _) =
        (Table::filled(Node(node_count).index(), false), vec![LARGE]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_large[node], true) {
            let from_here = &flows[flows.partition_point(|&(from, _)| from < node)..];
            pending.extend(from_here.iter().take_while(|&&(from, _)| from == node).map(|&(_, to)| to));
        }
    }
    is_large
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

    #[test]
    fn an_element_is_a_tally_unless_something_large_may_be_put_there() {
        let checks = |setup: &str| {
            let source = format!(
                "let n = length(args()), big = to_number(read_all()), a = array(n, 0) in {setup};
                 for i in 1..n - 1: a[i] := min(a[i], a[i - 1]) + 1 end a"
            );
            across("tallies", &source).after.contains("checked")
        };
        assert_eq!(["0", "push(a, n)", "a := [1, n]"].map(checks), [false; 3]);
        let large = ["a[0] := big", "push(a, big)", "fill(a, big)", "overwrite(a, 0, [big])", "a := concat(a, [big])"];
        assert_eq!(large.map(checks), [true; 5]);
        assert_eq!(
            ["a := array(n, big)[0..n - 1]", "a := items({big: big})[0]", "a := array(n, big)"].map(checks),
            [true; 3]
        );
    }
}
