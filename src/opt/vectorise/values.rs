//! What a variable of the loop is across the turns, and how it gets into lanes.

use super::graph::{ALL, NONE};
use super::memory::position_in;
use super::turn::Turn;
use super::{Outcome, Setback};
use crate::ir::kernel::{Lanewise, Node, NodeId, State, Width};
use crate::ir::{Arithmetic, Fact, Op, Operand, Range, Test};
use crate::notes::Obstacle;
use crate::opt::analysis::evaluate::arithmetic;
use crate::opt::analysis::roles::LONGEST_STRIDE;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::{CHAR_SHIFT, CHAR_TAG, Value as Constant};

#[derive(Clone, Copy)]
pub enum Value {
    /// The same on every turn. The prelude has it.
    Fixed(Operand),
    /// A number that each turn adds the stride to. The prelude has the first.
    Stepping {
        first: Operand,
        stride: i64,
        range: Range,
    },
    Varying(Lanes),
    /// The parameter at this position, with what this turn has folded into it so far. Only the end of the kernel knows
    /// its value, so nothing else can be done with it.
    Folding(usize, Option<(Lanewise, Lanes)>),
}

/// In a lane whose turn would not get this far, the node is arbitrary and the fact does not hold.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub node: NodeId,
    pub form: Form,
    pub fact: Fact,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Number,
    /// A char, as the number that is its code.
    Code,
    /// A boolean.
    Mask,
    /// Any value, as it is. That takes 64 bits, where a number is a word too.
    Word,
}

impl Value {
    pub fn is_same(self, other: Value) -> bool {
        let bits = |lanes: Lanes| (lanes.node, if lanes.form == Form::Word { Form::Number } else { lanes.form });
        match (self, other) {
            (Value::Fixed(a), Value::Fixed(b)) => a == b,
            (Value::Stepping { first, stride, .. }, Value::Stepping { first: a, stride: b, .. }) => {
                (first, stride) == (a, b)
            }
            (Value::Varying(a), Value::Varying(b)) => bits(a) == bits(b),
            (Value::Folding(a, x), Value::Folding(b, y)) => {
                a == b && x.map(|(fold, part)| (fold, bits(part))) == y.map(|(fold, part)| (fold, bits(part)))
            }
            _ => false,
        }
    }

    pub fn number(self) -> Option<i64> {
        if let Value::Fixed(operand) = self { operand.number() } else { None }
    }

    /// The first value and the stride, unless it is less regular than that.
    pub fn as_progression(self) -> Option<(Operand, i64)> {
        match self {
            Value::Fixed(operand) => Some((operand, 0)),
            Value::Stepping { first, stride, .. } => Some((first, stride)),
            Value::Varying(_) | Value::Folding(..) => None,
        }
    }

    /// With what is known of the variable that it is.
    pub fn knowing(self, known: Fact) -> Value {
        match self {
            Value::Stepping { first, stride, range } => {
                Value::Stepping { first, stride, range: range.meet(known.range) }
            }
            Value::Varying(lanes) => Value::Varying(Lanes { fact: lanes.fact.meet(known), ..lanes }),
            Value::Fixed(_) | Value::Folding(..) => self,
        }
    }
}

impl Lanes {
    pub fn number(node: NodeId, range: Range) -> Lanes {
        Lanes { node, form: Form::Number, fact: Fact::number(range) }
    }

    pub fn mask(node: NodeId) -> Lanes {
        Lanes { node, form: Form::Mask, fact: Fact::of_tags(Tags::BOOLEAN) }
    }

    pub fn range(self) -> Range {
        self.fact.range
    }
}

impl Form {
    pub fn of(tags: Tags) -> Form {
        match tags {
            Tags::NUMBER => Form::Number,
            Tags::CHAR => Form::Code,
            Tags::TRUE | Tags::FALSE | Tags::BOOLEAN => Form::Mask,
            _ => Form::Word,
        }
    }

    pub fn tags(self) -> Tags {
        match self {
            Form::Number => Tags::NUMBER,
            Form::Code => Tags::CHAR,
            Form::Mask => Tags::BOOLEAN,
            Form::Word => Tags::ANY,
        }
    }
}

impl Turn<'_> {
    pub fn is_wide(&self) -> bool {
        self.graph.width == Width::W64
    }

    /// The numbers that a narrow lane holds exactly if it is read without a sign, and with one.
    pub fn unsigned(&self) -> Range {
        if self.is_wide() { Range::ALL } else { Range::new(0, self.graph.width.ones().cast_signed()) }
    }

    pub fn signed(&self) -> Range {
        let most = self.unsigned().high / 2;
        if self.is_wide() { Range::ALL } else { Range::new(!most, most) }
    }

    /// Whether the low bits that a lane has tell all these numbers apart.
    pub fn tells_apart(&self, range: Range) -> bool {
        self.is_wide() || range.high - range.low <= self.unsigned().high
    }

    pub fn stepping(&mut self, first: Operand, stride: i64) -> Outcome<Value> {
        if stride == 0 {
            return Ok(Value::Fixed(first));
        }
        if stride.saturating_abs() > LONGEST_STRIDE {
            return Err(Setback::Obstacle(Obstacle::Scattered));
        }
        self.prelude.keep_small(first)?;
        Ok(Value::Stepping { first, stride, range: self.whole_run(first, stride) })
    }

    /// All that a progression can get to in a kernel, even in turns that never come.
    pub fn whole_run(&self, first: Operand, stride: i64) -> Range {
        let steps = arithmetic(Arithmetic::Multiply, Range::LENGTHS, Range::exactly(stride)).0;
        arithmetic(Arithmetic::Add, self.prelude.range(first), steps).0
    }

    pub fn fact(&self, value: Value) -> Fact {
        match value {
            Value::Fixed(operand) => self.prelude.fact(operand),
            Value::Stepping { range, .. } => Fact::number(range),
            Value::Varying(lanes) => lanes.fact,
            Value::Folding(..) => Fact::ANY,
        }
    }

    /// The form that can hold either value. For narrow lanes, what is fixed is guarded to be of the other's kind.
    pub fn common_form(&self, a: Value, b: Value) -> Form {
        let form = |value: Value| match value {
            Value::Varying(lanes) => lanes.form,
            _ => Form::of(self.fact(value).tags),
        };
        match (form(a), form(b)) {
            (a, b) if a == b => a,
            (Form::Word, known) | (known, Form::Word) if !self.is_wide() => known,
            _ => Form::Word,
        }
    }

    pub fn number(&mut self, value: Value) -> Outcome<Lanes> {
        self.lanes(value, Form::Number)
    }

    pub fn mask(&mut self, value: Value) -> Outcome<NodeId> {
        Ok(self.lanes(value, Form::Mask)?.node)
    }

    /// A value that has been checked to be of a kind that the form can hold.
    pub fn lanes(&mut self, value: Value, form: Form) -> Outcome<Lanes> {
        let lanes = match value {
            Value::Folding(position, _) => return Err(Setback::Miscast(position)),
            _ if form == Form::Word && !self.is_wide() => return Err(Setback::TooNarrow),
            Value::Fixed(operand) => self.spread(operand, form)?,
            Value::Stepping { first, stride, range } => {
                let state = self.state(State::Counter(stride), first);
                Lanes::number(self.graph.node(Node::State(state)), range)
            }
            Value::Varying(lanes) => lanes,
        };
        let node = match (lanes.form, form) {
            (from, to) if from == to => lanes.node,
            (Form::Word, Form::Number) | (Form::Number, Form::Word) => lanes.node,
            (Form::Word, Form::Mask) => self.graph.binary(Lanewise::Equal, lanes.node, ALL),
            (Form::Mask, Form::Word) => self.graph.with_bits(Lanewise::Or, lanes.node, Constant::FALSE.0.cast_signed()),
            (Form::Word, Form::Code) => {
                let shifted = self.graph.shift_right(lanes.node, CHAR_SHIFT - 1);
                self.graph.with_number(Lanewise::And, shifted, -1)
            }
            (Form::Code, Form::Word) => {
                let shifted = self.graph.shift_left(lanes.node, CHAR_SHIFT - 1);
                self.graph.with_bits(Lanewise::Or, shifted, CHAR_TAG.cast_signed())
            }
            _ => return Err(if self.is_wide() { Setback::Obstacle(Obstacle::Unlikely) } else { Setback::TooNarrow }),
        };
        Ok(Lanes { node, form, fact: lanes.fact.only(form.tags()) })
    }

    fn spread(&mut self, operand: Operand, form: Form) -> Outcome<Lanes> {
        self.prelude.guard_tags(operand, form.tags())?;
        let node = match form {
            Form::Number | Form::Word => self.input(operand),
            Form::Code => {
                let code = self.prelude.pure(Op::Code, &[operand]);
                self.input(code)
            }
            Form::Mask => self.fixed_mask(Test::Equal, operand, Operand::TRUE),
        };
        Ok(Lanes { node, form, fact: self.prelude.fact(operand) })
    }

    fn input(&mut self, operand: Operand) -> NodeId {
        if let Some(constant) = operand.constant() {
            return self.graph.bits(constant.0.cast_signed() >> u32::from(!self.is_wide()));
        }
        let position = position_in(&mut self.inputs, operand);
        self.graph.node(Node::Input(position))
    }

    /// The mask of a test that goes the same way on every turn.
    pub fn fixed_mask(&mut self, test: Test, a: Operand, b: Operand) -> NodeId {
        match self.prelude.holds(test, a, b) {
            Some(holds) => {
                if holds {
                    ALL
                } else {
                    NONE
                }
            }
            None => {
                let is_set = self.prelude.pure(Op::Select(test), &[a, b, Operand::of_number(1), Operand::ZERO]);
                let is_set = self.input(is_set);
                self.graph.binary(Lanewise::Greater, is_set, NONE)
            }
        }
    }
}
