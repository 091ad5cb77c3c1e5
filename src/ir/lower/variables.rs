//! Binding, reading and assigning variables, wherever [`super::homes`] has put them.

use smallvec::{SmallVec, smallvec};

use super::Lowering;
use crate::ir::{Op, Operand, Place, Test};
use crate::runtime::abi::fault::Fault;
use crate::runtime::abi::service::Walk;
use crate::runtime::abi::tags::Tags;
use crate::syntax::Span;
use crate::syntax::tree::{ExpId, Pattern, PatternId, VarId};

impl Lowering<'_> {
    /// `exp` is where the value came from.
    pub(super) fn bind(&mut self, exp: ExpId, pattern: PatternId, value: Operand) {
        /// A pattern, and its value or else an array and an index. An element is read when its turn comes, so a long
        /// pattern does not have them all live at once.
        type Part = (PatternId, ExpId, Operand, Option<i64>);
        let mut pending: SmallVec<[Part; 4]> = smallvec![(pattern, exp, value, None)];
        while let Some((pattern, exp, source, index)) = pending.pop() {
            let take = |this: &mut Self| {
                index.map_or(source, |index| {
                    this.emit(exp, Op::Walk(Walk::Element), &[source, Operand::of_number(index)])
                })
            };
            match self.tree.patterns[pattern] {
                Pattern::Ignored => {}
                Pattern::Name(variable) => {
                    let value = take(self);
                    self.bind_variable(exp, variable, value);
                }
                Pattern::Array(span, ref elements) => {
                    let (array, exp) = (take(self), self.places.push(Place { span, ..Place::default() }));
                    self.require_length(exp, array, elements.len());
                    let elements = elements.iter().enumerate().rev();
                    pending.extend(elements.map(|(index, &element)| (element, exp, array, Some(index as i64))));
                }
            }
        }
    }

    fn require_length(&mut self, exp: ExpId, array: Operand, length: usize) {
        let wanted = Operand::of_number(length as i64);
        if self.tags(array) != Tags::ARRAY {
            self.emit(exp, Op::Require(Test::Is(Tags::ARRAY), Fault::Pattern), &[array, Operand::ZERO, array, wanted]);
        }
        let length = self.emit(exp, Op::Size, &[array]);
        self.emit(exp, Op::Require(Test::Equal, Fault::Pattern), &[length, wanted, array, wanted]);
    }

    pub(super) fn bind_variable(&mut self, exp: ExpId, variable: VarId, value: Operand) {
        self.name(value, variable);
        let session = self.tree.session.as_ref();
        let slot = session.and_then(|session| session.variables.iter().rposition(|&lasting| lasting == variable));
        let cell = (self.homes.in_cell[variable] || slot.is_some()).then(|| self.emit(exp, Op::NewArray, &[value]));
        if let Some((slot, cell)) = slot.zip(cell) {
            self.emit(exp, Op::Keep(slot as u32), &[cell]);
        }
        self.settle(exp, variable, cell.filter(|_| self.homes.in_cell[variable]).unwrap_or(value));
    }

    /// Binds the variables of a session's earlier entries. Each is kept in a cell, in case a later one assigns it.
    pub(super) fn recall_variables(&mut self, exp: ExpId) {
        let Some(session) = &self.tree.session else { return };
        for (&variable, slot) in session.variables[..session.earlier].iter().zip(0..) {
            if self.homes.is_mentioned[variable] {
                let cell = self.emit(exp, Op::Recall(slot), &[]);
                let home = if self.homes.in_cell[variable] { cell } else { self.content_of(exp, cell) };
                self.settle(exp, variable, home);
            }
        }
    }

    fn settle(&mut self, exp: ExpId, variable: VarId, home: Operand) {
        self.values[variable] = if self.homes.in_cell[variable] { home } else { self.name(home, variable) };
        if let Some(global) = self.homes.global_of[variable] {
            self.emit(exp, Op::SetGlobal(global), &[home]);
        }
        self.declare(exp, variable, home);
    }

    pub(super) fn read(&mut self, exp: ExpId, variable: VarId) -> Operand {
        let home = self.home(exp, variable);
        let value = if self.homes.in_cell[variable] { self.content_of(exp, home) } else { home };
        self.name(value, variable)
    }

    /// Gives the value.
    pub(super) fn assign(&mut self, exp: ExpId, variable: VarId, value: Operand) -> Operand {
        if self.homes.in_cell[variable] {
            let cell = self.home(exp, variable);
            self.emit(exp, Op::Store, &[cell, Operand::ZERO, value]);
        } else {
            self.values[variable] = value;
            self.redeclare(exp, variable, value);
        }
        self.name(value, variable)
    }

    pub(super) fn content_of(&mut self, exp: ExpId, cell: Operand) -> Operand {
        self.emit(exp, Op::Load, &[cell, Operand::ZERO])
    }

    /// The variable's value, or its cell if it has one.
    fn home(&mut self, exp: ExpId, variable: VarId) -> Operand {
        match self.homes.global_of[variable] {
            Some(global) if !self.in_main => {
                self.declare_global(variable);
                self.emit_giving(self.tags_of_home(variable), exp, Op::Global(global), &[])
            }
            _ => self.values[variable],
        }
    }

    pub(super) fn tags_of_home(&self, variable: VarId) -> Tags {
        if self.homes.in_cell[variable] { Tags::ARRAY } else { self.kinds }
    }

    /// Calls a value after the variable, unless it has a name already.
    fn name(&mut self, value: Operand, variable: VarId) -> Operand {
        if let Some(var) = value.var().filter(|&var| self.function.names[var] == Span::default()) {
            self.function.names[var] = self.tree.variables[variable];
        }
        value
    }
}
