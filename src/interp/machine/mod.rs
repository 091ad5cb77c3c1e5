//! The order of evaluation.
//!
//! What remains to be done is a stack of tasks, not Rust's own stack, so neither deep recursion nor a long chain of
//! expressions can overflow that. Evaluating an expression leaves one more value on the stack of operands. A jump
//! throws away the tasks and the operands that have come since its loop's turn or its call began.

mod bindings;
mod calls;
mod last_uses;
mod loops;

use std::sync::atomic::Ordering::Relaxed;

use super::heap::Heap;
use super::host::Host;
use super::stop::{Outcome, Stop};
use super::trace::Trace;
use super::value::Value;
use super::{indexing, library, operators};
use crate::syntax::Span;
use crate::syntax::tree::{Checked, Exp, ExpId, Pattern, PatternId, Prim};
use bindings::Bindings;
use calls::Frame;
use last_uses::LastUses;

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Evaluate(ExpId),
    /// Carries out an expression whose operands have been evaluated.
    Finish(ExpId),
    /// Reads the element that `c[i] += e` starts from.
    Fetch(ExpId),
    /// Decides whether `and` or `or` needs its right side.
    Settle(ExpId),
    Bind(PatternId),
    Discard,
    /// Starts a turn of a loop, or ends the loop.
    Turn(ExpId),
    /// Lies under the tasks of a turn's body.
    EndTurn(ExpId),
    /// Carries out a `return`, whose value has been evaluated.
    Leave,
    /// Lies under the tasks of a call.
    EndCall,
}

struct Machine<'a, 'world> {
    program: &'a Checked,
    heap: &'a mut Heap,
    host: &'a mut Host<'world>,
    stack_limit: usize,
    tasks: Vec<Task>,
    operands: Vec<Value>,
    bindings: Bindings,
    /// One for each [`Task::EndCall`].
    frames: Vec<Frame>,
    /// For each [`Task::EndTurn`], how many operands were there before the body.
    turns: Vec<usize>,
    /// Worked out at the first collection.
    last_uses: Option<LastUses>,
}

pub fn evaluate(
    program: &Checked,
    heap: &mut Heap,
    host: &mut Host<'_>,
    stack_limit: usize,
) -> Result<Value, (Stop, Trace)> {
    let (tasks, bindings) = (vec![Task::Evaluate(program.root)], Bindings::new(program.variables.len()));
    let (operands, frames, turns, last_uses) = Default::default();
    let mut machine = Machine { program, heap, host, stack_limit, tasks, operands, bindings, frames, turns, last_uses };
    while let Some(task) = machine.tasks.pop() {
        if let Err(stop) = machine.step(task) {
            let place = machine.place_of(task);
            return Err((stop, machine.into_trace(place)));
        }
    }
    Ok(machine.pop())
}

impl Machine<'_, '_> {
    fn step(&mut self, task: Task) -> Outcome<()> {
        match self.perform(task) {
            Err(Stop::OutOfMemory) => self.collect(task).and_then(|()| self.perform(task)),
            outcome => outcome,
        }?;
        if self.heap.is_due() { self.collect(task) } else { Ok(()) }
    }

    fn collect(&mut self, task: Task) -> Outcome<()> {
        let last_uses = self.last_uses.get_or_insert_with(|| LastUses::of(self.program));
        // Any other task may be followed by parts of its own expression.
        let innermost = match task {
            Task::Finish(exp) if matches!(self.program.exps[exp], Exp::Prim(..) | Exp::Update(..)) => Some(exp),
            _ => None,
        };
        let place_of_call = |depth: usize| self.frames.get(depth).map(|callee| callee.call.site).or(innermost);
        self.bindings.forget(|variable, depth| place_of_call(depth).is_some_and(|it| last_uses.is_dead(variable, it)));
        self.heap.collect(self.bindings.values().chain(self.operands.iter().copied()))
    }

    fn check_interruption(&self) -> Outcome<()> {
        if self.host.interrupted.load(Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    fn perform(&mut self, task: Task) -> Outcome<()> {
        match task {
            Task::Evaluate(exp) => self.start(exp),
            Task::Finish(exp) => self.finish(exp)?,
            Task::Fetch(_) => {
                let [container, index] = self.top();
                self.operands.push(indexing::get(self.heap, container, index)?);
            }
            Task::Settle(exp) => self.settle(exp)?,
            Task::Bind(pattern) => self.bind(pattern)?,
            Task::Discard => _ = self.pop(),
            Task::Turn(exp) => self.turn(exp)?,
            Task::EndTurn(exp) => self.end_turn(exp),
            Task::Leave => {
                let value = self.pop();
                self.empty_call();
                self.operands.push(value);
            }
            Task::EndCall => self.end_call(),
        }
        Ok(())
    }

    /// What the error of a task is blamed on.
    fn place_of(&self, task: Task) -> Span {
        match task {
            Task::Finish(exp) | Task::Fetch(exp) | Task::Settle(exp) | Task::Turn(exp) => self.program.spans[exp],
            Task::Bind(pattern) if let Pattern::Array(span, _) = self.program.patterns[pattern] => span,
            _ => unreachable!("no other task fails or allocates"),
        }
    }

    fn start(&mut self, exp: ExpId) {
        use Task::{Bind, Discard, Evaluate, Fetch, Finish, Leave, Settle};
        match self.program.exps[exp] {
            Exp::Num(number) => self.operands.push(Value::Number(number)),
            Exp::Bool(truth) => self.operands.push(Value::Boolean(truth)),
            Exp::Char(code) => self.operands.push(Value::Char(code)),
            Exp::Var(variable) => self.operands.push(self.bindings.get(variable)),
            Exp::Prim(_, ref operands) | Exp::Call(_, ref operands) => self.plan_operands(operands, Finish(exp)),
            Exp::Let(ref bindings, body) => {
                let steps = bindings.iter().flat_map(|&(pattern, value)| [Evaluate(value), Bind(pattern)]);
                self.plan(steps.chain([Evaluate(body)]));
            }
            Exp::Def(_, body) => self.plan([Evaluate(body)]),
            Exp::If { condition: operand, .. } | Exp::Assign(_, operand) => self.plan([Evaluate(operand), Finish(exp)]),
            Exp::Seq(first, rest) => self.plan([Evaluate(first), Discard, Evaluate(rest)]),
            Exp::Update(_, [container, index, operand]) => {
                self.plan([Evaluate(container), Evaluate(index), Fetch(exp), Evaluate(operand), Finish(exp)]);
            }
            Exp::Lazy(_, [left, _]) => self.plan([Evaluate(left), Settle(exp)]),
            Exp::Loop(head, _) => self.plan_operands(head.operands(), Finish(exp)),
            Exp::Break => self.break_loop(),
            Exp::Continue => self.continue_loop(),
            Exp::Return(value) => self.plan([Evaluate(value), Leave]),
        }
    }

    fn finish(&mut self, exp: ExpId) -> Outcome<()> {
        match self.program.exps[exp] {
            Exp::Prim(prim, ref exps) => {
                let operands = &self.operands[self.operands.len() - exps.len()..];
                let result = match prim {
                    Prim::MakeString(literal) => self.heap.string(self.heap.copy(&self.program.strings[literal])?),
                    Prim::Library(builtin) => library::call(builtin, operands, self.heap, self.host)?,
                    _ => operators::apply(prim, operands, self.heap)?,
                };
                self.replace(exps.len(), result);
            }
            Exp::Call(function, _) => self.call(exp, function)?,
            Exp::If { then, otherwise, .. } => {
                let condition = self.pop();
                let truth = operators::boolean(self.heap, condition, "if expected a boolean")?;
                self.plan([Task::Evaluate(if truth { then } else { otherwise })]);
            }
            Exp::Assign(variable, _) => {
                let [value] = self.top();
                self.bindings.assign(variable, value);
            }
            Exp::Update(prim, _) => {
                let [container, index, old, operand] = self.top();
                let new = operators::apply(prim, &[old, operand], self.heap)?;
                indexing::set(self.heap, container, index, new)?;
                self.replace(4, container);
            }
            Exp::Lazy(..) => {
                let [right] = self.top();
                operators::logic(self.heap, right)?;
            }
            Exp::Loop(head, _) => self.begin_loop(exp, head)?,
            _ => unreachable!("only these have operands"),
        }
        Ok(())
    }

    fn settle(&mut self, exp: ExpId) -> Outcome<()> {
        let (Exp::Lazy(prim, [_, right]), [left]) = (&self.program.exps[exp], self.top()) else {
            unreachable!("only `and` and `or` are settled")
        };
        if operators::logic(self.heap, left)? == (*prim == Prim::And) {
            self.plan([Task::Discard, Task::Evaluate(*right), Task::Finish(exp)]);
        }
        Ok(())
    }

    fn bind(&mut self, pattern: PatternId) -> Outcome<()> {
        match (&self.program.patterns[pattern], self.pop()) {
            (Pattern::Name(variable), value) => self.bindings.bind(*variable, value),
            (Pattern::Ignored, _) => {}
            (Pattern::Array(_, parts), Value::Array(array)) if self.heap[array].len() == parts.len() => {
                self.operands.extend(self.heap[array].iter().rev());
                self.plan(parts.iter().copied().map(Task::Bind));
            }
            (Pattern::Array(_, parts), value) => {
                let phrase = format!("pattern expected an array of length {}", parts.len());
                return Err(operators::wrong(self.heap, value, &phrase));
            }
        }
        Ok(())
    }

    /// These tasks come next, in this order.
    fn plan(&mut self, tasks: impl IntoIterator<Item = Task, IntoIter: DoubleEndedIterator>) {
        self.tasks.extend(tasks.into_iter().rev());
    }

    /// Operands that are only a number or a name need no task, up to the first that does.
    fn plan_operands(&mut self, mut operands: &[ExpId], then: Task) {
        while let [first, rest @ ..] = operands {
            match self.program.exps[*first] {
                Exp::Num(number) => self.operands.push(Value::Number(number)),
                Exp::Var(variable) => self.operands.push(self.bindings.get(variable)),
                _ => break,
            }
            operands = rest;
        }
        self.tasks.push(then);
        self.plan(operands.iter().copied().map(Task::Evaluate));
    }

    /// The last operands, which stay where they are.
    fn top<const COUNT: usize>(&self) -> [Value; COUNT] {
        *self.operands.last_chunk().expect("each evaluation leaves a value")
    }

    fn pop(&mut self) -> Value {
        self.operands.pop().expect("each evaluation leaves a value")
    }

    /// Puts a result in the place of the last `count` operands.
    fn replace(&mut self, count: usize, result: Value) {
        self.operands.truncate(self.operands.len() - count);
        self.operands.push(result);
    }
}
