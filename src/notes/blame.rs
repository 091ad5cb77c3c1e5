//! Follows a value back to the place that gives it an unwanted kind.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Survey;
use crate::ir::{ExitKind, FunctionId, GlobalId, Op, Operand, Origin, Program, Var};
use crate::runtime::abi::tags::Tags;

/// A search gives up after this many steps, so that all of them together stay linear.
const MOST_STEPS: usize = 200;

/// What can get its value from several places.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Variable(FunctionId, Var),
    Result(FunctionId),
    Global(GlobalId),
}

#[derive(Clone, Copy)]
enum Feed {
    Value(FunctionId, Operand, Origin),
    /// What a tail call gives.
    Result(FunctionId),
}

pub struct Blame(FxHashMap<Target, Vec<Feed>>);

pub struct Culprit {
    pub origin: Origin,
    /// None if the code there passes on a constant.
    pub op: Option<Op>,
}

impl Blame {
    pub fn of(program: &Program) -> Blame {
        let mut feeds: FxHashMap<Target, Vec<Feed>> = FxHashMap::default();
        let mut feed = |target: Target, from: Feed| feeds.entry(target).or_default().push(from);
        for (id, function) in program.functions.iter() {
            let parameters = |callee: FunctionId| {
                program.functions[callee].parameters().iter().map(move |&var| Target::Variable(callee, var)).collect()
            };
            for block in function.blocks.values() {
                let in_body = block.body.iter().map(|inst| match inst.op {
                    Op::Call(callee) => (parameters(callee), &inst.operands, inst.origin),
                    Op::SetGlobal(global) => (vec![Target::Global(global)], &inst.operands, inst.origin),
                    _ => (Vec::new(), &inst.operands, inst.origin),
                });
                let at_exit: Vec<Target> = match block.exit.kind {
                    ExitKind::Jump(to) => {
                        function.blocks[to].parameters.iter().map(|&var| Target::Variable(id, var)).collect()
                    }
                    ExitKind::Return => vec![Target::Result(id)],
                    ExitKind::TailCall(callee) => {
                        feed(Target::Result(id), Feed::Result(callee));
                        parameters(callee)
                    }
                    ExitKind::Branch { .. } | ExitKind::Unreachable => Vec::new(),
                };
                for (targets, operands, origin) in in_body.chain([(at_exit, &block.exit.operands, block.exit.origin)]) {
                    targets.into_iter().zip(operands).for_each(|(to, &value)| feed(to, Feed::Value(id, value, origin)));
                }
            }
        }
        Blame(feeds)
    }

    /// A place from which a value with one of the `unwanted` tags may reach `var`.
    pub fn find(&self, survey: &Survey<'_>, id: FunctionId, var: Var, user: Origin, unwanted: Tags) -> Option<Culprit> {
        let (mut pending, mut seen) = (vec![Feed::Value(id, var.into(), user)], FxHashSet::default());
        for _ in 0..MOST_STEPS {
            let target = match pending.pop()? {
                Feed::Result(callee) => Target::Result(callee),
                Feed::Value(id, value, _) if !survey.program.functions[id].tags(value).overlaps(unwanted) => continue,
                Feed::Value(id, value, origin) => {
                    let Some(var) = value.var() else { return Some(Culprit { origin, op: None }) };
                    match survey.definitions[id][var].map(|inst| (inst.op, inst)) {
                        None => Target::Variable(id, var),
                        Some((Op::Call(callee), _)) => Target::Result(callee),
                        Some((Op::Global(global), _)) => Target::Global(global),
                        Some((Op::Flat, inst)) => {
                            pending.push(Feed::Value(id, inst.operands[0], origin));
                            continue;
                        }
                        Some((op, inst)) => return Some(Culprit { origin: inst.origin, op: Some(op) }),
                    }
                }
            };
            if seen.insert(target) {
                pending.extend(self.0.get(&target).into_iter().flat_map(|feeds| feeds.iter().take(MOST_STEPS).rev()));
            }
        }
        None
    }
}
