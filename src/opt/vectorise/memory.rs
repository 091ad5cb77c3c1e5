//! Loads and stores. A block does all its loads before any store, so no turn may need what one shortly before it stores.

use super::graph::ALL;
use super::turn::Turn;
use super::values::{Form, Lanes, Value};
use super::{Outcome, Setback};
use crate::ir::kernel::{Element, MOST_VECTORS, Node, NodeId, Stream};
use crate::ir::{Arithmetic, Fact, Op, Operand, Range, Test};
use crate::notes::Obstacle;
use crate::runtime::abi::tags::Tags;

/// Each takes a register.
const MOST_STREAMS: usize = 6;
/// An offset up to this is part of an address.
const FARTHEST: i64 = 1 << 20;

/// An element that the turn uses.
#[derive(Clone, Copy)]
pub struct Cell {
    element: Element,
    /// What it holds by now.
    content: NodeId,
    is_stored: bool,
    /// A bit for each cell that had been stored when this one was last loaded.
    stored_before: u64,
}

impl Turn<'_> {
    pub fn sequence(&mut self, container: Value) -> Outcome<Operand> {
        let Value::Fixed(container) = container else { return Err(Setback::Obstacle(Obstacle::Scattered)) };
        Ok(self.prelude.flat(container)?)
    }

    /// Where the facts allow both, what the elements can be decides which to bet on.
    pub fn is_string(&mut self, container: Value, element: Fact) -> Outcome<bool> {
        let container = self.sequence(container)?;
        let tags = self.prelude.fact(container).tags;
        let is_string = tags == Tags::STRING || tags != Tags::ARRAY && element.tags == Tags::CHAR;
        self.prelude.guard_tags(container, if is_string { Tags::STRING } else { Tags::ARRAY })?;
        Ok(is_string)
    }

    /// The source's own checks may have gone for reasons that hold only in the turns that get there.
    fn keep_in_bounds(&mut self, container: Operand, index: Value) -> Outcome<()> {
        let length = Value::Fixed(self.prelude.pure(Op::Length, &[container]));
        let is_regular = self.holds_while_counting(Test::Within, index, length)?;
        if is_regular { Ok(()) } else { Err(Setback::Obstacle(Obstacle::Scattered)) }
    }

    fn cell(&mut self, container: Value, index: Value, element: Fact) -> Outcome<usize> {
        let Value::Stepping { first, stride: stride @ (1 | -1), .. } = index else {
            return Err(Setback::Obstacle(Obstacle::Scattered));
        };
        let stream = Stream { is_string: self.is_string(container, element)?, is_backward: stride < 0 };
        if !stream.is_string && !self.is_wide() {
            return Err(Setback::TooNarrow);
        }
        let container = self.sequence(container)?;
        self.keep_in_bounds(container, index)?;
        let (base, offset) =
            Some(self.prelude.split(first)).filter(|(_, it)| it.abs() <= FARTHEST).unwrap_or((first, 0));
        let stream = position_in(&mut self.streams, (stream, [container, base]));
        let element = Element { stream, offset: offset as i32 };
        if stream >= MOST_STREAMS || self.cells.len() >= u64::BITS as usize {
            return Err(Setback::Obstacle(Obstacle::Large));
        }
        Ok(self.cells.iter().position(|cell| cell.element == element).unwrap_or_else(|| {
            let loaded = self.graph.node(Node::Load(element));
            let content = self.graph.shift_left(loaded, self.tag_bits(element));
            self.cells.push(Cell { element, content, is_stored: false, stored_before: 0 });
            self.cells.len() - 1
        }))
    }

    /// How far a char's code is shifted to be a number.
    fn tag_bits(&self, element: Element) -> u32 {
        u32::from(self.streams[element.stream].0.is_string && self.is_wide())
    }

    fn form_of(&self, cell: usize) -> Form {
        if self.streams[self.cells[cell].element.stream].0.is_string { Form::Code } else { Form::Word }
    }

    pub fn load(&mut self, container: Value, index: Value, element: Fact) -> Outcome<Value> {
        if let Value::Fixed(position) = index {
            self.is_string(container, element)?;
            let container = self.sequence(container)?;
            self.keep_in_bounds(container, index)?;
            position_in(&mut self.read_once, container);
            return Ok(Value::Fixed(self.prelude.pure(Op::Load, &[container, position])));
        }
        let cell = self.cell(container, index, element)?;
        self.cells[cell].stored_before =
            self.cells.iter().rev().fold(0, |set, cell| set << 1 | u64::from(cell.is_stored));
        let form = self.form_of(cell);
        Ok(Value::Varying(Lanes { node: self.cells[cell].content, form, fact: element.only(form.tags()) }))
    }

    pub fn store(&mut self, container: Value, index: Value, value: Value) -> Outcome<()> {
        let (cell, tags) = (self.cell(container, index, self.fact(value))?, self.fact(value).tags);
        let lanes = self.lanes(value, self.form_of(cell))?;
        // The collector must hear of an object that is stored, and a string must know that it is shared.
        if lanes.fact.tags.overlaps(Tags::ON_HEAP) {
            if !tags.overlaps(Tags::NUMBER) {
                return Err(Setback::Obstacle(Obstacle::StoresObjects));
            }
            self.require(Test::Is(Tags::NUMBER), [value, Value::Fixed(Operand::ZERO)])?;
        }
        let content = self.graph.blend(self.predicate?, lanes.node, self.cells[cell].content);
        (self.cells[cell].content, self.cells[cell].is_stored) = (content, true);
        Ok(())
    }

    /// Gives the block's stores, and guards against any that another access would have to wait for.
    pub fn stores(&mut self) -> Outcome<Vec<(Element, NodeId)>> {
        self.predicate = Ok(ALL);
        let (cells, mut stores) = (self.cells.clone(), Vec::new());
        for (position, stored) in cells.iter().enumerate().filter(|(_, cell)| cell.is_stored) {
            let container = self.streams[stored.element.stream].1[0];
            self.read_once.clone().into_iter().try_for_each(|other| self.keep_apart(container, other, None))?;
            for (other_position, other) in cells.iter().enumerate() {
                if other_position != position && !(other.is_stored && other_position < position) {
                    self.keep_independent(stored, other, other.stored_before >> position & 1 == 1)?;
                }
            }
            stores.push((stored.element, self.graph.shift_right(stored.content, self.tag_bits(stored.element))));
        }
        Ok(stores)
    }

    fn keep_independent(&mut self, stored: &Cell, other: &Cell, is_loaded_later: bool) -> Outcome<()> {
        let [(stream, [container, base]), (other_stream, [other_container, other_base])] =
            [stored, other].map(|cell| self.streams[cell.element.stream]);
        if stream != other_stream || !self.may_be_one(container, other_container) {
            return self.keep_apart(container, other_container, None);
        }
        let distance = self.prelude.arithmetic(Arithmetic::Subtract, base, other_base)?;
        let distance = self.prelude.offset(distance, (stored.element.offset - other.element.offset).into())?;
        // By how many turns the other access comes to an element after the store has.
        let block = i64::from(MOST_VECTORS * self.graph.width.lanes()) - 1;
        let lags = Range::new(if other.is_stored { -block } else { (!is_loaded_later).into() }, block);
        let too_near = if stream.is_backward { Range::new(-lags.high, -lags.low) } else { lags };
        self.keep_apart(container, other_container, Some((distance, too_near)))
    }

    fn may_be_one(&self, a: Operand, b: Operand) -> bool {
        let (a, b) = (self.prelude.fact(a), self.prelude.fact(b));
        (a.tags & b.tags).overlaps(Tags::STRING) || a.sites & b.sites != 0
    }

    /// Guards that two containers are not one, or else that a distance is outside a range.
    fn keep_apart(&mut self, a: Operand, b: Operand, unless: Option<(Operand, Range)>) -> Outcome<()> {
        let known = unless.map(|(distance, too_near)| (self.prelude.range(distance), too_near));
        if !self.may_be_one(a, b) || known.is_some_and(|(known, too_near)| known.meet(too_near).is_empty()) {
            return Ok(());
        }
        match unless.filter(|_| known.is_some_and(|(known, too_near)| known.meet(too_near) != known)) {
            Some((distance, Range { low, high })) => {
                let (mut offset, count) = (self.prelude.offset(distance, -low)?, Operand::of_number(high - low + 1));
                if a != b {
                    offset = self.prelude.pure(Op::Select(Test::Equal), &[a, b, offset, count]);
                }
                Ok(self.prelude.guard(Test::Outside, offset, count)?)
            }
            None if a == b => Err(Setback::Obstacle(Obstacle::Dependence)),
            None => Ok(self.prelude.guard(Test::NotEqual, a, b)?),
        }
    }
}

/// It is added if it is not there.
pub fn position_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|it| *it == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}
