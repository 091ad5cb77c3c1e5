//! Which variables are in scope at each address, and where their words are. [`crate::ir::Locals`] has the idea.

use std::ops::Range;

use gimli::X86_64;
use gimli::write::{AttributeValue, Unit, UnitEntryId};
use rustc_hash::FxHashMap;

use super::copies::ELEMENTS;
use super::expression::Program;
use super::scopes::set_addresses;
use super::types::Types;
use super::values::{self, GONE};
use super::{Placed, PlacedFunction};
use crate::ir::{Local, LocalId, Locals, Role};
use crate::runtime::abi::context::program_word_offset;
use crate::runtime::abi::value::WORD;
use crate::syntax::Span;
use crate::x64::reg::{ARGUMENTS, CONTEXT, Reg};

pub struct Variables<'a> {
    placed: &'a Placed<'a>,
    locals: &'a Locals,
    /// By the name of the function.
    by_function: FxHashMap<Span, Vec<LocalId>>,
}

pub struct Located {
    id: LocalId,
    /// None if it has no home, or no code is in its scope.
    scope: Option<Vec<Range<u32>>>,
    word: Program,
}

impl<'a> Variables<'a> {
    pub fn new(placed: &'a Placed<'a>) -> Self {
        let (locals, mut by_function) = (&placed.locals, FxHashMap::<Span, Vec<LocalId>>::default());
        locals.list.iter().for_each(|(id, local)| by_function.entry(local.function).or_default().push(id));
        Variables { placed, locals, by_function }
    }

    pub fn locate(&self, function: &PlacedFunction) -> Vec<Located> {
        let Some(ids) = self.by_function.get(&function.name) else { return Vec::new() };
        let mut scopes = self.scopes(function);
        let word = |id: LocalId| self.word(function, &self.locals.list[id], function.fillings.get(&id).copied());
        ids.iter().map(|&id| Located { id, scope: scopes.remove(&id), word: word(id) }).collect()
    }

    /// Each binding opens a block, inside that of the one before it.
    pub fn add(&self, located: Vec<Located>, types: &mut Types, unit: &mut Unit, entry: UnitEntryId) {
        if !located.is_empty() {
            let frame_base = Program::default().op(gimli::DW_OP_call_frame_cfa);
            unit.get_mut(entry).set(gimli::DW_AT_frame_base, frame_base.into());
        }
        let mut blocks: FxHashMap<LocalId, UnitEntryId> = FxHashMap::default();
        for Located { id, scope, word } in located {
            let local = &self.locals.list[id];
            let mut block = local.outer.and_then(|outer| blocks.get(&outer)).copied().unwrap_or(entry);
            match (local.role, scope) {
                (Role::Bound, Some(offsets)) => {
                    block = unit.add(block, gimli::DW_TAG_lexical_block);
                    set_addresses(self.placed, unit, block, &offsets);
                }
                (Role::Bound, None) if local.home.is_some() => continue,
                (Role::Bound, None) => {}
                _ => block = entry,
            }
            blocks.insert(id, block);
            let is_parameter = matches!(local.role, Role::Parameter(_));
            let variable =
                unit.add(block, if is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable });
            let (kind, location) = values::show(self.locals.outlines.get(&local.variable), word, types, unit);
            let variable = unit.get_mut(variable);
            variable.set(gimli::DW_AT_name, AttributeValue::String(self.placed.source.slice(local.name).into()));
            variable.set(gimli::DW_AT_type, AttributeValue::UnitRef(kind));
            variable.set(gimli::DW_AT_location, AttributeValue::Exprloc(location));
        }
    }

    /// The offsets at which each variable that has a home is in scope.
    fn scopes(&self, function: &PlacedFunction) -> FxHashMap<LocalId, Vec<Range<u32>>> {
        let mut scopes: FxHashMap<LocalId, Vec<Range<u32>>> = FxHashMap::default();
        // The variables in scope, each at the number of its home, with the offset since which it has been.
        let mut open: Vec<(LocalId, u32)> = Vec::new();
        let mut with_home: FxHashMap<LocalId, Option<LocalId>> = FxHashMap::default();
        let innermost = |exp| (*self.locals.innermost.get(exp)?)?;
        let stretches = function.stretches.iter().map(|it| (innermost(it.origin.exp), it.offsets.start));
        for (mut next, offset) in stretches.chain([(None, function.offsets.end)]) {
            let (mut entered, mut homeless) = (Vec::new(), Vec::new());
            let mut kept = 0;
            while let Some(id) = next {
                let Local { home, outer, .. } = self.locals.list[id];
                next = outer;
                match home.map(|home| home as usize) {
                    Some(home) if open.get(home).is_some_and(|&(other, _)| other == id) => {
                        (kept, next) = (home + 1, None)
                    }
                    Some(_) => entered.push(id),
                    None => {
                        next = with_home.get(&id).copied().unwrap_or(outer);
                        homeless.push(id);
                    }
                }
            }
            let nearest = entered.first().copied().or(open[..kept].last().map(|&(id, _)| id));
            with_home.extend(homeless.into_iter().map(|id| (id, nearest)));
            open.drain(kept..).for_each(|(id, since)| scopes.entry(id).or_default().push(since..offset));
            open.extend(entered.into_iter().rev().map(|id| (id, offset)));
        }
        scopes
    }

    /// Pushes the variable's value, or [`GONE`]. An argument is in its register up to the offset `filled`.
    fn word(&self, function: &PlacedFunction, local: &Local, filled: Option<u32>) -> Program {
        let global = |program: Program| match local.global {
            Some(global) => program.register(number_of(CONTEXT)).load(program_word_offset(global.0 as usize)),
            None => program.push(GONE),
        };
        let stored = |program: Program| {
            let Some(home) = local.home else {
                return if local.role == Role::Global { global(program) } else { program.push(GONE) };
            };
            let offset = (home as i32 - 1) * WORD as i32 - function.frame_bytes as i32;
            let word = program.frame().load(offset);
            if local.global.is_none() {
                return word;
            }
            // The top level's frame has let go of it, but a function may still read it. If none will, it has become 0.
            let kept = |program| global(Program::op(program, gimli::DW_OP_drop));
            word.if_it_is(
                GONE,
                |gone| kept(gone).if_it_is(0, |zero| zero.with(gimli::DW_OP_plus, GONE), |it| it),
                |it| it,
            )
        };
        let content = |word: Program| {
            if local.in_cell { word.if_it_is(GONE, |it| it, |cell| cell.load(ELEMENTS)) } else { word }
        };
        let (Role::Parameter(position) | Role::Captured(position), Some(filled)) = (local.role, filled) else {
            return content(stored(Program::default()));
        };
        let argument = |program: Program| match ARGUMENTS.get(position as usize) {
            Some(&reg) if local.role == Role::Captured(position) => content(program.register(number_of(reg))),
            Some(&reg) => program.register(number_of(reg)),
            None => program.push(GONE),
        };
        let is_early =
            Program::default().register(X86_64::RA).with(gimli::DW_OP_le, self.placed.address_at(filled) as i64);
        is_early.choose(argument, |program| content(stored(program)))
    }
}

/// DWARF has its own order for the first eight.
fn number_of(reg: Reg) -> gimli::Register {
    gimli::Register([0, 2, 1, 3, 7, 6, 4, 5].get(reg.index()).copied().unwrap_or(reg.0.into()))
}
