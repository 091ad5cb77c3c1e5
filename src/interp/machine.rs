//! The order of evaluation.
//!
//! What remains to be done is a stack of tasks, not Rust's own stack, so neither deep recursion nor a long chain of
//! expressions can overflow that. Evaluating an expression leaves one more value on the stack of operands.

use super::bindings::Bindings;
use super::heap::Heap;
use super::host::Host;
use super::stop::{Outcome, Stop};
use super::value::Value;
use super::{library, operators};
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Prim, VarId};

#[derive(Clone, Copy, PartialEq)]
enum Task {
    Evaluate(ExpId),
    /// Carries out an operation, a call or an `if`, whose operands have been evaluated.
    Finish(ExpId),
    Bind(VarId),
    Discard,
    Return,
}

struct Machine<'a, 'world> {
    program: &'a Checked,
    heap: &'a mut Heap,
    host: &'a mut Host<'world>,
    stack_limit: usize,
    tasks: Vec<Task>,
    operands: Vec<Value>,
    bindings: Bindings,
}

pub fn evaluate(program: &Checked, heap: &mut Heap, host: &mut Host<'_>, stack_limit: usize) -> Outcome<Value> {
    let (tasks, bindings) = (vec![Task::Evaluate(program.root)], Bindings::new(program.variables.len()));
    let mut machine = Machine { program, heap, host, stack_limit, tasks, operands: Vec::new(), bindings };
    while let Some(task) = machine.tasks.pop() {
        match task {
            Task::Evaluate(exp) => machine.start(exp),
            Task::Finish(exp) => machine.finish(exp).map_err(|stop| stop.at(program.spans[exp]))?,
            Task::Bind(variable) => machine.bind(variable),
            Task::Discard => _ = machine.pop(),
            Task::Return => machine.bindings.leave_call(),
        }
    }
    Ok(machine.pop())
}

impl Machine<'_, '_> {
    /// The tasks are pushed last first.
    fn start(&mut self, exp: ExpId) {
        match &self.program.exps[exp] {
            Exp::Num(number) => self.operands.push(Value::Number(*number)),
            Exp::Bool(truth) => self.operands.push(Value::Boolean(*truth)),
            Exp::Char(code) => self.operands.push(Value::Char(*code)),
            Exp::Var(variable) => self.operands.push(self.bindings.get(*variable)),
            Exp::Prim(_, operands) | Exp::Call(_, operands) => {
                self.tasks.push(Task::Finish(exp));
                self.tasks.extend(operands.iter().rev().map(|&operand| Task::Evaluate(operand)));
            }
            Exp::Let(bindings, body) => {
                self.tasks.push(Task::Evaluate(*body));
                for &(pattern, value) in bindings.iter().rev() {
                    let variable = self.program.bound_by(pattern).next().unwrap();
                    self.tasks.extend([Task::Bind(variable), Task::Evaluate(value)]);
                }
            }
            Exp::Def(_, body) => self.tasks.push(Task::Evaluate(*body)),
            Exp::If { condition, .. } => self.tasks.extend([Task::Finish(exp), Task::Evaluate(*condition)]),
            Exp::Seq(first, rest) => self.tasks.extend([Task::Evaluate(*rest), Task::Discard, Task::Evaluate(*first)]),
            _ => todo!(),
        }
    }

    fn finish(&mut self, exp: ExpId) -> Outcome<()> {
        match &self.program.exps[exp] {
            Exp::Prim(prim, operands) => self.apply(*prim, operands),
            Exp::Call(function, _) => self.call(*function),
            Exp::If { then, otherwise, .. } => {
                let condition = self.pop();
                let truth = operators::boolean(self.heap, condition, "if expected a boolean")?;
                self.tasks.push(Task::Evaluate(if truth { *then } else { *otherwise }));
                Ok(())
            }
            _ => unreachable!("only these have operands"),
        }
    }

    fn apply(&mut self, prim: Prim, exps: &[ExpId]) -> Outcome<()> {
        let first = self.operands.len() - exps.len();
        let operands = &self.operands[first..];
        let result = match prim {
            Prim::MakeString(literal) => self.heap.string(self.program.strings[literal].clone()),
            Prim::Library(builtin) => library::call(builtin, operands, self.heap, self.host)?,
            Prim::Plus if matches!(self.program.exps[exps[0]], Exp::Prim(Prim::Plus, _)) => {
                operators::continue_sum(self.heap, operands[0], operands[1])?
            }
            _ => operators::apply(prim, operands, self.heap)?,
        };
        self.operands.truncate(first);
        self.operands.push(result);
        if self.heap.is_due() {
            self.heap.collect(self.bindings.values().chain(self.operands.iter().copied()))?;
        }
        Ok(())
    }

    fn call(&mut self, function: FunId) -> Outcome<()> {
        let in_tail_position = self.tasks.last() == Some(&Task::Return);
        if !in_tail_position {
            self.check_stack()?;
            self.tasks.push(Task::Return);
            self.bindings.enter_call();
        }
        let function = &self.program.functions[function];
        function.parameters.iter().rev().for_each(|&parameter| self.bind(parameter));
        self.tasks.push(Task::Evaluate(function.body));
        Ok(())
    }

    /// Each entry counts as a word, as in a compiled frame, so that a limit allows about the same depth by both routes.
    fn check_stack(&self) -> Outcome<()> {
        let words = self.tasks.len() + self.operands.len() + self.bindings.saved_count();
        if words * size_of::<u64>() > self.stack_limit { Err(Stop::StackOverflow) } else { Ok(()) }
    }

    fn bind(&mut self, variable: VarId) {
        let value = self.pop();
        self.bindings.bind(variable, value);
    }

    fn pop(&mut self) -> Value {
        self.operands.pop().expect("each evaluation leaves a value")
    }
}
