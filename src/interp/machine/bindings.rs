//! The values of the variables.
//!
//! A function is not a value, so it can be called only while its `def` is in scope, and a variable always means its
//! latest binding among the unfinished calls. One cell for each variable is thus enough. A call saves a cell before it
//! first binds it, and puts it back on return. A tail call carries on the call that it replaces, so a loop saves
//! each cell once.

use crate::ids::Table;
use crate::interp::value::Value;
use crate::syntax::tree::VarId;

pub struct Bindings {
    cells: Table<VarId, Cell>,
    saved: Vec<(VarId, Cell)>,
    /// How many calls are unfinished.
    depth: u32,
}

#[derive(Clone, Copy)]
struct Cell {
    value: Value,
    /// The depth of the call that bound it.
    depth: u32,
}

impl Bindings {
    pub fn new(variables: usize) -> Bindings {
        // The checker has made sure that no cell is read before it is written.
        let unbound = Cell { value: Value::Number(0), depth: 0 };
        Bindings { cells: Table::filled(variables, unbound), saved: Vec::new(), depth: 0 }
    }

    pub fn get(&self, variable: VarId) -> Value {
        self.cells[variable].value
    }

    pub fn bind(&mut self, variable: VarId, value: Value) {
        let old = std::mem::replace(&mut self.cells[variable], Cell { value, depth: self.depth });
        if old.depth != self.depth {
            self.saved.push((variable, old));
        }
    }

    /// Changes the latest binding, whichever call made it.
    pub fn assign(&mut self, variable: VarId, value: Value) {
        self.cells[variable].value = value;
    }

    pub fn enter_call(&mut self) {
        self.depth += 1;
    }

    pub fn leave_call(&mut self) {
        while let Some((variable, old)) = self.saved.pop_if(|(variable, _)| self.cells[*variable].depth == self.depth) {
            self.cells[variable] = old;
        }
        self.depth -= 1;
    }

    pub fn saved_count(&self) -> usize {
        self.saved.len()
    }

    /// Empties each binding that `is_dead`, which is given the variable and the depth of the call that bound it.
    pub fn forget(&mut self, is_dead: impl Fn(VarId, usize) -> bool) {
        let forget = |variable: VarId, cell: &mut Cell| {
            if is_dead(variable, cell.depth as usize) {
                cell.value = Value::Number(0);
            }
        };
        self.cells.ids().for_each(|variable| forget(variable, &mut self.cells[variable]));
        self.saved.iter_mut().for_each(|(variable, cell)| forget(*variable, cell));
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.cells.values().chain(self.saved.iter().map(|(_, cell)| cell)).map(|cell| cell.value)
    }
}
