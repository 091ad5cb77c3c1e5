//! Which function of the source each address belongs to, and through which inlined calls.
//!
//! A backtrace in a debugger then has the calls that a run-time error lists. A tail call leaves no trace of its caller,
//! so a callee that was inlined at one is not a part of the caller: it stands beside it.

use std::ops::Range;

use gimli::write::{self, Address, AttributeValue, FileId, RangeList, Unit, UnitEntryId};
use rustc_hash::FxHashMap;

use super::Placed;
use super::types::Types;
use super::variables::Variables;
use crate::ids::{Table, id};
use crate::ir::{InlinedId, Origin};
use crate::syntax::Span;
use crate::x64::nasm::TOP_LEVEL;

id! { ScopeId }

/// One copy of the body of a function.
struct Scope {
    name: Span,
    /// The scope around it, and the call there that it replaced.
    caller: Option<(ScopeId, Origin)>,
    /// In order. They include those of the scopes inside it.
    offsets: Vec<Range<u32>>,
}

/// The scopes in the code of one function. Each comes after the one around it.
struct Scopes<'a> {
    placed: &'a Placed<'a>,
    list: Table<ScopeId, Scope>,
    known: FxHashMap<(Span, Option<InlinedId>), ScopeId>,
}

pub fn add(placed: &Placed<'_>, unit: &mut Unit, files: &[FileId]) {
    let mut writer = Writer { placed, unit, files, originals: FxHashMap::default() };
    let (variables, mut types) = (Variables::new(placed), Types::default());
    let found = placed.map_functions(|function| {
        let mut scopes = Scopes { placed, list: Table::default(), known: FxHashMap::default() };
        function.stretches.iter().for_each(|stretch| scopes.cover(stretch.origin, &stretch.offsets));
        (scopes.list, variables.locate(function))
    });
    for (scopes, located) in found {
        let entry = writer.write(&scopes);
        variables.add(located, &mut types, writer.unit, entry);
    }
}

impl Scopes<'_> {
    fn cover(&mut self, origin: Origin, offsets: &Range<u32>) {
        let mut next = Some(self.scope_of(origin));
        while let Some(scope) = next.map(|id| &mut self.list[id]) {
            match scope.offsets.last_mut() {
                Some(last) if last.end == offsets.start => last.end = offsets.end,
                _ => scope.offsets.push(offsets.clone()),
            }
            next = scope.caller.map(|(around, _)| around);
        }
    }

    fn scope_of(&mut self, origin: Origin) -> ScopeId {
        let placed = self.placed;
        let name = placed.places[origin.exp].function;
        if let Some(&id) = self.known.get(&(name, origin.inlined)) {
            return id;
        }
        let caller = origin.inlined.map(|call| placed.inlined_calls[call]).map(|call| (self.scope_of(call), call));
        let id = self.list.push(Scope { name, caller, offsets: Vec::new() });
        self.known.insert((name, origin.inlined), id);
        id
    }
}

struct Writer<'a> {
    placed: &'a Placed<'a>,
    unit: &'a mut Unit,
    files: &'a [FileId],
    /// For each function that is inlined anywhere, the entry that its copies refer to. gdb finds the name by it.
    originals: FxHashMap<Span, UnitEntryId>,
}

impl Writer<'_> {
    /// Gives the entry of the first.
    fn write(&mut self, scopes: &Table<ScopeId, Scope>) -> UnitEntryId {
        let mut entries: Table<ScopeId, UnitEntryId> = Table::default();
        for scope in scopes.values() {
            let id = match scope.caller {
                Some((around, call)) => self.add_inlined(scope.name, entries[around], call),
                None => self.add_function(scope.name),
            };
            set_addresses(self.placed, self.unit, id, &scope.offsets);
            entries.push(id);
        }
        entries[ScopeId(0)]
    }

    fn add_function(&mut self, name: Span) -> UnitEntryId {
        let id = self.unit.add(self.unit.root(), gimli::DW_TAG_subprogram);
        let name = Some(self.placed.source.slice(name)).filter(|name| !name.is_empty()).unwrap_or(TOP_LEVEL);
        self.unit.get_mut(id).set(gimli::DW_AT_name, AttributeValue::String(name.into()));
        id
    }

    fn add_inlined(&mut self, name: Span, around: UnitEntryId, call: Origin) -> UnitEntryId {
        if !self.originals.contains_key(&name) {
            let original = self.add_function(name);
            self.unit.get_mut(original).set(gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
            self.originals.insert(name, original);
        }
        let id = self.unit.add(around, gimli::DW_TAG_inlined_subroutine);
        let (entry, (file, line)) = (self.unit.get_mut(id), self.placed.line_of(call));
        entry.set(gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(self.originals[&name]));
        entry.set(gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(self.files[file as usize])));
        entry.set(gimli::DW_AT_call_line, AttributeValue::Udata(line.into()));
        id
    }
}

pub fn set_addresses(placed: &Placed<'_>, unit: &mut Unit, id: UnitEntryId, offsets: &[Range<u32>]) {
    if let [only] = offsets {
        let (entry, start) = (unit.get_mut(id), Address::Constant(placed.address_at(only.start)));
        entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(start));
        entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(only.len() as u64));
    } else {
        let pair = |range: &Range<u32>| write::Range::OffsetPair { begin: range.start.into(), end: range.end.into() };
        let list = unit.ranges.add(RangeList(offsets.iter().map(pair).collect()));
        unit.get_mut(id).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
    }
}
