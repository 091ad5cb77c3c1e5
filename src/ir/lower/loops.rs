//! `while` and `for`. Each becomes the loop that a tail call would: a header that tests, a body, and a jump back.

use super::Lowering;
use super::control::{Destination, Join};
use crate::ir::{Arithmetic, Op, Operand, Overflow, Test};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{MAX_NUMBER, MIN_NUMBER};
use crate::syntax::Span;
use crate::syntax::tree::{ExpId, Head, PatternId};

/// Where `continue` and `break` lead.
#[derive(Clone)]
pub struct Exits {
    pub next: Join,
    pub after: Join,
}

/// The loop that is being lowered.
struct Loop {
    exp: ExpId,
    body: ExpId,
    header: Join,
    exits: Exits,
}

const ADD: Op = Op::Arithmetic(Arithmetic::Add, Overflow::Ignored);
const SUBTRACT: Op = Op::Arithmetic(Arithmetic::Subtract, Overflow::Ignored);

impl Lowering<'_> {
    pub(super) fn whole_loop(&mut self, exp: ExpId, head: Head, body: ExpId) -> Operand {
        let [header, next, after] = [(); 3].map(|()| self.new_join(exp));
        let it = &Loop { exp, body, header, exits: Exits { next, after } };
        match head {
            Head::While(condition) => self.while_true(it, condition),
            Head::WhileLet(pattern, source) => self.while_let(it, pattern, source),
            Head::Count(pattern, numbers) => self.count(it, pattern, numbers),
            Head::Each { key, element, container } => self.each(it, key, element, container),
        }
        self.enter(&it.exits.after);
        Operand::FALSE
    }

    fn while_true(&mut self, it: &Loop, condition: ExpId) {
        self.jump(it.exp, &it.header, None);
        self.enter(&it.header);
        let [yes, no] = self.split(it.exp, condition, Fault::WhileCondition);
        self.enter(&no);
        self.jump(it.exp, &it.exits.after, None);
        self.enter(&yes);
        self.turn(it);
        self.jump(it.exp, &it.header, None);
    }

    fn while_let(&mut self, it: &Loop, pattern: PatternId, source: ExpId) {
        self.jump(it.exp, &it.header, None);
        self.enter(&it.header);
        let value = self.value(source);
        self.leave_if(it, Test::Equal, [value, Operand::FALSE]);
        self.bind(it.exp, pattern, value);
        self.turn(it);
        self.jump(it.exp, &it.header, None);
    }

    fn count(&mut self, it: &Loop, pattern: PatternId, numbers: [ExpId; 3]) {
        let [start, end, step] = numbers.map(|number| self.value(number));
        self.require_all(it.exp, &[start, end, step], Tags::NUMBER, Fault::CountNotNumber);
        if step.number().is_none_or(|step| step == 0) {
            self.emit(it.exp, Op::Require(Test::NotEqual, Fault::ZeroStep), &[step, Operand::ZERO]);
        }
        let counter = self.start_counting(it, start);
        self.leave_if_past(it, counter, step, |_, _| end);
        self.bind(it.exp, pattern, counter);
        self.turn(it);
        // A step that would overflow would also pass the end. Where that is known to be far enough off, this test goes.
        self.leave_if_past(it, counter, step, |this, extreme| match step.number() {
            Some(step) => Operand::of_number(extreme - step),
            None => this.emit(it.exp, SUBTRACT, &[Operand::of_number(extreme), step]),
        });
        let next = self.emit(it.exp, ADD, &[counter, step]);
        self.jump(it.exp, &it.header, Some(next));
    }

    /// Leaves if the counter is past `bound` in the direction of `step`. `bound` is given the last number that way.
    fn leave_if_past(&mut self, it: &Loop, counter: Operand, step: Operand, bound: impl Fn(&mut Self, i64) -> Operand) {
        let test = |this: &mut Self, goes_up: bool| {
            let (test, extreme) = if goes_up { (Test::Greater, MAX_NUMBER) } else { (Test::Less, MIN_NUMBER) };
            let bound = bound(this, extreme);
            this.leave_if(it, test, [counter, bound]);
        };
        if let Some(step) = step.number() {
            return test(self, step >= 0);
        }
        let onward = self.new_join(it.exp);
        for (block, goes_up) in self.branch(it.exp, Test::Greater, [step, Operand::ZERO]).into_iter().zip([true, false])
        {
            self.block = block;
            test(self, goes_up);
            self.jump(it.exp, &onward, None);
        }
        self.enter(&onward);
    }

    fn each(&mut self, it: &Loop, key: Option<PatternId>, element: PatternId, container: ExpId) {
        let container = self.value(container);
        self.require_tags(it.exp, container, Tags::INDEXABLE, Fault::NotIterable);
        let may_be_table = self.tags(container).overlaps(Tags::TABLE);
        let stamp = may_be_table.then(|| self.emit(it.exp, Op::Walk(Walk::Stamp), &[container]));
        let counter = self.start_counting(it, Operand::ZERO);
        let position =
            stamp.map_or(counter, |stamp| self.emit(it.exp, Op::Walk(Walk::Seek), &[container, counter, stamp]));
        let end = self.emit(it.exp, Op::Walk(Walk::End), &[container]);
        self.leave_if(it, Test::GreaterOrEqual, [position, end]);

        let mut take = |part: Walk| self.emit(it.exp, Op::Walk(part), &[container, position]);
        let keyed = key.map(|key| (key, if may_be_table { take(Walk::Key) } else { position }));
        let value = take(if key.is_some() { Walk::Element } else { Walk::Item });
        keyed.into_iter().chain([(element, value)]).for_each(|(pattern, value)| self.bind(it.exp, pattern, value));
        self.turn(it);
        let next = self.emit(it.exp, ADD, &[position, Operand::of_number(1)]);
        self.jump(it.exp, &it.header, Some(next));
    }

    /// Enters the header, and gives a counter that it has besides the variables.
    fn start_counting(&mut self, it: &Loop, start: Operand) -> Operand {
        let counter = self.add_parameter(it.header.block, Tags::NUMBER, Span::default());
        self.jump(it.exp, &it.header, Some(start));
        self.enter(&it.header);
        counter
    }

    fn leave_if(&mut self, it: &Loop, test: Test, operands: [Operand; 2]) {
        let [out, on] = self.branch(it.exp, test, operands);
        self.block = out;
        self.jump(it.exp, &it.exits.after, None);
        self.block = on;
    }

    /// Runs the body, and carries on where `continue` leads.
    fn turn(&mut self, it: &Loop) {
        self.loops.push(it.exits.clone());
        self.deliver(it.body, &Destination::Effect(it.exits.next.clone()));
        self.loops.pop();
        self.enter(&it.exits.next);
    }
}
