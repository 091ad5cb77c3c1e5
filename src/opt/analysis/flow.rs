//! Where a reference to a string can go without passing through the heap: to a block's parameter, into a call, and out
//! of one. No conditional move chooses a string.

use crate::ids::{Id, Table, id};
use crate::ir::{ExitKind, FunctionId, Op, Operand, Program, Var};
use crate::runtime::abi::tags::Tags;

id! {
    /// A variable of some function, or a function's result.
    Node
}

pub struct Flow {
    /// Each function's result. Its variables follow.
    results: Table<FunctionId, Node>,
    node_count: usize,
    edges: Vec<(Node, Node)>,
}

pub type Nodes = Table<Node, bool>;

impl Flow {
    pub fn of(program: &Program) -> Flow {
        let mut flow = Flow { results: Table::default(), node_count: 0, edges: Vec::new() };
        for function in program.functions.values() {
            flow.results.push(Node::new(flow.node_count));
            flow.node_count += 1 + function.facts.len();
        }
        let mut edges: Vec<(Node, Node)> = Vec::new();
        for (id, function) in program.functions.iter() {
            let string = |operand: &Operand| {
                let var = operand.var().filter(|&var| function.facts[var].tags.overlaps(Tags::STRING))?;
                Some(flow.node(id, var))
            };
            let passed = |operands, owner: FunctionId, parameters| {
                let pairs = <&[Operand]>::into_iter(operands).zip(<&[Var]>::into_iter(parameters));
                let flow = &flow;
                pairs.filter_map(move |(operand, &parameter)| Some((string(operand)?, flow.node(owner, parameter))))
            };
            for block in function.blocks.values() {
                for inst in &block.body {
                    let Some(result) = inst.result.and_then(|result| string(&result.into())) else { continue };
                    match inst.op {
                        Op::Call(callee) => edges.push((flow.results[callee], result)),
                        Op::Flat => edges.extend(string(&inst.operands[0]).zip(Some(result))),
                        _ => {}
                    }
                }
                for (callee, arguments) in block.calls() {
                    edges.extend(passed(arguments, callee, program.functions[callee].parameters()));
                }
                let operands = &block.exit.operands;
                match block.exit.kind {
                    ExitKind::Jump(target) => edges.extend(passed(operands, id, &function.blocks[target].parameters)),
                    ExitKind::Return => edges.extend(string(&operands[0]).zip(Some(flow.results[id]))),
                    ExitKind::TailCall(callee) => edges.push((flow.results[callee], flow.results[id])),
                    _ => {}
                }
            }
        }
        Flow { edges, ..flow }
    }

    pub fn node(&self, function: FunctionId, var: Var) -> Node {
        Node(self.results[function].0 + 1 + var.0)
    }

    pub fn result(&self, function: FunctionId) -> Node {
        self.results[function]
    }

    /// All that a string can reach from `sources`.
    pub fn downstream(&self, sources: Vec<Node>) -> Nodes {
        self.reach(sources, self.edges.clone())
    }

    /// All from which a string can reach `sinks`.
    pub fn upstream(&self, sinks: Vec<Node>) -> Nodes {
        self.reach(sinks, self.edges.iter().map(|&(from, to)| (to, from)).collect())
    }

    fn reach(&self, mut pending: Vec<Node>, mut edges: Vec<(Node, Node)>) -> Nodes {
        edges.sort_unstable();
        let mut reached: Nodes = Table::filled(self.node_count, false);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                let from_here = &edges[edges.partition_point(|&(from, _)| from < node)..];
                pending.extend(from_here.iter().take_while(|&&(from, _)| from == node).map(|&(_, to)| to));
            }
        }
        reached
    }
}
