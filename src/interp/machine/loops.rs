//! Loops, and the jumps out of their turns.
//!
//! A `for` keeps its state among the operands, below those of its body:
//!
//! | Loop | State |
//! |---|---|
//! | a count | the next number, the end, the step |
//! | over a container | the container, the position or rank to go on from, a table's count of changes at the start |

use super::{Machine, Task};
use crate::interp::stop::{Outcome, Stop};
use crate::interp::value::Value;
use crate::interp::{advice, indexing, operators};
use crate::syntax::tree::{Exp, ExpId, Head, PatternId};

impl Machine<'_, '_> {
    /// The operands of the head have been evaluated.
    pub(super) fn begin_loop(&mut self, exp: ExpId, head: Head) -> Outcome<()> {
        match head {
            Head::While(_) | Head::WhileLet(..) => {}
            Head::Count(..) => {
                let [start, end, step] = self.top().map(|it| operators::number(self.heap, it, "for expected a number"));
                if let (_, _, 0) = (start?, end?, step?) {
                    return Err(Stop::error("for expected a step other than 0"));
                }
            }
            Head::Each { .. } => {
                let changes = match self.top() {
                    [Value::Table(table)] => self.heap[table].changes(),
                    [Value::String(_) | Value::Array(_)] => 0,
                    [other] => {
                        return Err(operators::wrong(self.heap, other, "for expected a string, an array or a table"));
                    }
                };
                self.operands.extend([Value::count(0), Value::count(changes)]);
            }
        }
        self.plan([Task::Turn(exp)]);
        Ok(())
    }

    pub(super) fn turn(&mut self, exp: ExpId) -> Outcome<()> {
        self.check_interruption()?;
        match self.parts_of(exp).0 {
            Head::While(_) => {
                let condition = self.pop();
                if operators::boolean(self.heap, condition, "while expected a boolean")? {
                    self.run_body(exp, &[]);
                } else {
                    self.end_loop(exp);
                }
            }
            Head::WhileLet(pattern, _) => match self.pop() {
                Value::Boolean(false) => self.end_loop(exp),
                value => self.run_body(exp, &[(pattern, value)]),
            },
            Head::Count(pattern, _) => {
                let [Value::Number(next), Value::Number(end), Value::Number(step)] = self.top() else {
                    unreachable!("they were checked at the start")
                };
                if step > 0 && next <= end || step < 0 && next >= end {
                    // The sum of two numbers always fits in 64 bits.
                    self.set_state([next + step, end, step].map(Value::Number));
                    self.run_body(exp, &[(pattern, Value::Number(next))]);
                } else {
                    self.end_loop(exp);
                }
            }
            Head::Each { key, element, .. } => match (self.next_entry()?, key, self.top()) {
                (None, _, [_, _, _]) => self.end_loop(exp),
                (Some((index, value)), Some(key), _) => self.run_body(exp, &[(key, index), (element, value)]),
                (Some((index, _)), None, [Value::Table(_), _, _]) => self.run_body(exp, &[(element, index)]),
                (Some((_, value)), None, _) => self.run_body(exp, &[(element, value)]),
            },
        }
        Ok(())
    }

    /// The next position or key of a container, with its element.
    fn next_entry(&mut self) -> Outcome<Option<(Value, Value)>> {
        let [container, Value::Number(next), changes] = self.top() else { unreachable!("a position is a number") };
        let next = next as usize;
        let (position, index, value) = if let Value::Table(table) = container {
            if changes != Value::count(self.heap[table].changes()) {
                return Err(Stop::advised("table changed during a loop".into(), Some(advice::ON_CHANGING_TABLES)));
            }
            let Some((rank, key, value)) = self.heap[table].first_from(next) else { return Ok(None) };
            (rank, key.clone().value(self.heap)?, value)
        } else if next < indexing::length(self.heap, container)? {
            (next, Value::count(next), indexing::get(self.heap, container, Value::count(next))?)
        } else {
            return Ok(None);
        };
        self.set_state([container, Value::count(position + 1), changes]);
        Ok(Some((index, value)))
    }

    fn set_state(&mut self, state: [Value; 3]) {
        *self.operands.last_chunk_mut().expect("a `for` has its state") = state;
    }

    fn run_body(&mut self, exp: ExpId, bound: &[(PatternId, Value)]) {
        self.turns.push(self.operands.len());
        self.operands.extend(bound.iter().rev().map(|&(_, value)| value));
        let binding = bound.iter().map(|&(pattern, _)| Task::Bind(pattern));
        self.plan(binding.chain([Task::Evaluate(self.parts_of(exp).1), Task::EndTurn(exp)]));
    }

    pub(super) fn end_turn(&mut self, exp: ExpId) {
        self.drop_operands_of_turn();
        match self.parts_of(exp).0 {
            Head::While(operand) | Head::WhileLet(_, operand) => self.plan([Task::Evaluate(operand), Task::Turn(exp)]),
            Head::Count(..) | Head::Each { .. } => self.plan([Task::Turn(exp)]),
        }
    }

    pub(super) fn continue_loop(&mut self) {
        let exp = self.drop_tasks_of_turn();
        self.end_turn(exp);
    }

    pub(super) fn break_loop(&mut self) {
        let exp = self.drop_tasks_of_turn();
        self.drop_operands_of_turn();
        self.end_loop(exp);
    }

    fn end_loop(&mut self, exp: ExpId) {
        let state = if let Head::Count(..) | Head::Each { .. } = self.parts_of(exp).0 { 3 } else { 0 };
        self.replace(state, Value::Boolean(false));
    }

    /// Gives the loop whose turn it was.
    fn drop_tasks_of_turn(&mut self) -> ExpId {
        loop {
            if let Task::EndTurn(exp) = self.tasks.pop().expect("the checker allows a jump only in a loop") {
                return exp;
            }
        }
    }

    fn drop_operands_of_turn(&mut self) {
        self.operands.truncate(self.turns.pop().expect("a turn is under way"));
    }

    fn parts_of(&self, exp: ExpId) -> (Head, ExpId) {
        let Exp::Loop(head, body) = self.program.exps[exp] else { unreachable!("only a loop has turns") };
        (head, body)
    }
}
