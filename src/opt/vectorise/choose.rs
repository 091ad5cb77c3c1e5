//! Where two arms meet: a blend of both, unless the choice is a least or a greatest, or is about a parameter.

use super::Outcome;
use super::graph::ALL;
use super::turn::{Condition, Turn};
use super::values::{Form, Lanes, Value};
use crate::ir::kernel::NodeId;
use crate::ir::{Combination, Test};
use crate::opt::analysis::roles::Role;
use crate::runtime::abi::tags::Tags;

impl Turn<'_> {
    /// `yes` in the turns in which the condition holds, and `no` in the others.
    pub fn choose(&mut self, condition: Condition, yes: Value, no: Value) -> Outcome<Value> {
        let Condition { test, operands: [a, b], mask } = condition;
        if yes.is_same(no) {
            return Ok(widened(yes, no));
        }
        let picks_first = self.is_exactly(yes, a) && self.is_exactly(no, b);
        let is_greater = matches!(test, Test::Greater | Test::GreaterOrEqual);
        if let Some(position) = self.steady_parameter(yes).or(self.steady_parameter(no)) {
            return self.keep_steady(position, mask?, yes, no);
        }
        if (picks_first || self.is_exactly(yes, b) && self.is_exactly(no, a))
            && (is_greater || matches!(test, Test::Less | Test::LessOrEqual))
        {
            return self.combine(if is_greater == picks_first { Combination::Max } else { Combination::Min }, a, b);
        }
        let [yes, no] = [(yes, test), (no, test.negated())].map(|(arm, held)| {
            let known = held
                .assume(self.fact(a), self.fact(b))
                .filter(|_| matches!(arm, Value::Varying(_)) && self.is_exactly(arm, a));
            known.and_then(|(known, _)| known.constant()).map_or(arm, |constant| Value::Fixed(constant.into()))
        });
        if let (Value::Folding(position, _), _) | (_, Value::Folding(position, _)) = (yes, no) {
            return self.choose_folding(position, mask?, yes, no);
        }
        let form = self.common_form(yes, no);
        let [yes, no] = [self.lanes(yes, form)?, self.lanes(no, form)?];
        Ok(Value::Varying(Lanes {
            node: self.graph.blend(mask?, yes.node, no.node),
            form,
            fact: yes.fact.join(no.fact),
        }))
    }

    /// Two numbers may differ only in bits that narrow lanes lack.
    fn is_exactly(&self, a: Value, b: Value) -> bool {
        a.is_same(b)
            && (!matches!(a, Value::Varying(_)) || self.tells_apart(self.fact(a).range.join(self.fact(b).range)))
    }

    fn steady_parameter(&self, value: Value) -> Option<usize> {
        (0..self.starts.len())
            .find(|&it| self.roles.of[it] == Role::Steady && value.is_same(Value::Fixed(self.starts[it])))
    }

    /// Stops at any turn that would choose something else than what the parameter is.
    fn keep_steady(&mut self, position: usize, mask: NodeId, yes: Value, no: Value) -> Outcome<Value> {
        let steady = Value::Fixed(self.starts[position]);
        let (takes_other, other) = if no.is_same(steady) { (mask, yes) } else { (self.graph.not(mask), no) };
        let differs = match other {
            Value::Fixed(_) | Value::Varying(Lanes { form: Form::Mask, .. }) => {
                self.compare(Test::NotEqual, other, steady)?
            }
            _ => ALL,
        };
        let changes = self.graph.and(takes_other, differs);
        self.stop_if(changes, None);
        Ok(steady)
    }
}

/// Two arms may know different things of the same lanes, and narrow ones may even stand for different numbers.
fn widened(value: Value, other: Value) -> Value {
    let joined = |lanes: Lanes, other: Lanes| {
        let fact = lanes.fact.join(other.fact);
        let form = if lanes.form == Form::Number && fact.tags != Tags::NUMBER { Form::Word } else { lanes.form };
        Lanes { fact, form, ..lanes }
    };
    match (value, other) {
        (Value::Stepping { first, stride, range }, Value::Stepping { range: other, .. }) => {
            Value::Stepping { first, stride, range: range.join(other) }
        }
        (Value::Varying(lanes), Value::Varying(other)) => Value::Varying(joined(lanes, other)),
        (Value::Folding(position, Some((operation, part))), Value::Folding(_, Some((_, other)))) => {
            Value::Folding(position, Some((operation, joined(part, other))))
        }
        _ => value,
    }
}
