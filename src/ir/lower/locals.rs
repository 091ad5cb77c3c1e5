//! Keeps the list of [`Locals`], if one is wanted.

use super::Lowering;
use crate::ir::{Local, LocalId, Locals, Op, Operand, Role};
use crate::runtime::abi::image::MOST_HOMES;
use crate::syntax::tree::{ExpId, VarId};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Register {
    pub locals: Locals,
    /// Those of the function at hand.
    by_variable: FxHashMap<VarId, LocalId>,
}

impl Lowering<'_> {
    /// Brings a variable into scope. `home` is its value or its cell.
    pub(super) fn declare(&mut self, exp: ExpId, variable: VarId, home: Operand) {
        let Some(local) = self.add_local(variable, Role::Bound) else { return };
        self.emit(exp, Op::Bind(local), &[home]);
        self.scope = Some(local);
    }

    /// A variable that has no cell gets another value.
    pub(super) fn redeclare(&mut self, exp: ExpId, variable: VarId, value: Operand) {
        if let Some(&local) = self.register.as_ref().and_then(|register| register.by_variable.get(&variable)) {
            self.emit(exp, Op::Bind(local), &[value]);
        }
    }

    pub(super) fn declare_global(&mut self, variable: VarId) {
        if self.register.as_ref().is_some_and(|register| !register.by_variable.contains_key(&variable)) {
            self.add_local(variable, Role::Global);
        }
    }

    /// All that the function has declared so far are its arguments. The first `count` of them are in its source.
    pub(super) fn end_arguments(&mut self, count: usize) {
        let Some(Register { locals, by_variable }) = &mut self.register else { return };
        for (local, position) in locals.list.values_mut().rev().take(by_variable.len()).rev().zip(0..) {
            local.role = if position < count as u32 { Role::Parameter(position) } else { Role::Captured(position) };
        }
    }

    pub(super) fn note_scope(&mut self, exp: ExpId) {
        if let Some(register) = &mut self.register {
            register.locals.innermost.reach(exp, None).get_or_insert(self.scope);
        }
    }

    pub(super) fn end_locals(&mut self) {
        self.scope = None;
        self.register.iter_mut().for_each(|register| register.by_variable = FxHashMap::default());
    }

    fn add_local(&mut self, variable: VarId, role: Role) -> Option<LocalId> {
        let Register { locals, by_variable } = self.register.as_mut()?;
        let next = self.scope.map_or(Some(0), |outer| locals.list[outer].home.map(|home| home + 1));
        let home = next.filter(|&home| home < MOST_HOMES && role != Role::Global);
        self.function.homes = self.function.homes.max(home.map_or(0, |home| home + 1));
        let local = locals.list.push(Local {
            variable,
            name: self.tree.variables[variable],
            function: self.function.name,
            role,
            outer: self.scope,
            home,
            global: self.homes.global_of[variable],
            in_cell: self.homes.in_cell[variable],
        });
        by_variable.insert(variable, local);
        Some(local)
    }
}
