//! What every kind of note needs: a walk over the finished code, the source's words for its parts, and one note for all
//! the copies of an expression.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Decision, Note, Topic};
use crate::ids::{Id, Table};
use crate::ir::{BlockId, Function, FunctionId, InlinedId, Inst, Operand, Origin, Program, Var};
use crate::opt::Level;
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, VarId};
use crate::syntax::{Positions, Source, Span, printable};

/// How many characters of an expression a note repeats.
const LONGEST_CODE: usize = 40;
const MOST_COPIES_NAMED: usize = 3;

pub struct Survey<'a> {
    pub source: &'a Source,
    pub tree: &'a Checked,
    pub level: Level,
    /// The program before any pass, with its locals.
    pub lowered: &'a Program,
    pub program: &'a Program,
    pub positions: Positions<'a>,
    pub definitions: Table<FunctionId, Table<Var, Option<&'a Inst>>>,
    pub journal: Vec<(Origin, Decision)>,
    /// The positions in the journal of what it says of each expression.
    entries: FxHashMap<ExpId, Vec<usize>>,
    /// Each note, with the copies of its function that it holds for.
    found: FxHashMap<(u32, Topic, String), Copies>,
}

#[derive(Default)]
struct Copies {
    /// The rest of the text, as the first copy had it.
    detail: String,
    /// Among the notes that start at one offset.
    rank: usize,
    function: Span,
    calls: FxHashSet<Option<InlinedId>>,
}

/// An instruction of the finished program.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub id: FunctionId,
    pub function: &'a Function,
    pub block: BlockId,
    pub inst: &'a Inst,
}

impl<'a> Survey<'a> {
    pub fn new(
        source: &'a Source,
        tree: &'a Checked,
        level: Level,
        lowered: &'a Program,
        program: &'a Program,
    ) -> Self {
        let (journal, mut entries) = (program.journal.entries(), FxHashMap::<ExpId, Vec<usize>>::default());
        journal.iter().enumerate().for_each(|(index, (origin, _))| entries.entry(origin.exp).or_default().push(index));
        let definitions = program.functions.values().map(Function::definitions).collect();
        let (positions, found) = (Positions::new(source), FxHashMap::default());
        Survey { source, tree, level, lowered, program, positions, definitions, journal, entries, found }
    }

    pub fn sites(&self) -> impl Iterator<Item = Site<'a>> + use<'a> {
        self.program.functions.iter().flat_map(|(id, function)| {
            let blocks = function.blocks.iter();
            blocks.flat_map(move |(block, code)| code.body.iter().map(move |inst| Site { id, function, block, inst }))
        })
    }

    /// What the journal says of an expression in any of its copies, the latest first.
    pub fn decisions(&self, exp: ExpId) -> impl Iterator<Item = (Origin, Decision)> {
        self.entries.get(&exp).into_iter().flatten().rev().map(|&index| self.journal[index])
    }

    /// Copies that differ only in their `detail` get one note.
    pub fn add(&mut self, origin: Origin, topic: Topic, text: String, detail: String) {
        let (place, rank) = (self.program.places[origin.exp], self.found.len());
        let first = Copies { detail, rank, function: place.function, calls: FxHashSet::default() };
        self.found.entry((place.span.start, topic, text)).or_insert(first).calls.insert(origin.inlined);
    }

    /// A note that holds for every copy.
    pub fn add_at(&mut self, offset: u32, topic: Topic, text: String) {
        let all = Copies { rank: self.found.len(), ..Copies::default() };
        self.found.entry((offset, topic, text)).or_insert(all);
    }

    pub fn into_notes(mut self) -> Vec<Note> {
        // The calls that each function's body has taken the place of. None is for the function itself.
        let mut copies: FxHashMap<Span, FxHashSet<Option<ExpId>>> = FxHashMap::default();
        self.program.functions.values().for_each(|function| _ = copies.entry(function.name).or_default().insert(None));
        for &(call, decision) in &self.journal {
            if let Decision::Inlined(callee) = decision {
                copies.entry(callee).or_default().insert(Some(call.exp));
            }
        }
        let mut found: Vec<_> = std::mem::take(&mut self.found).into_iter().collect();
        found.sort_by_cached_key(|&((offset, topic, _), ref it)| (self.line_start(offset), topic, offset, it.rank));
        let note = |((offset, topic, mut text), it): ((u32, Topic, String), Copies)| {
            text += &it.detail;
            let exp_of = |call: &Option<InlinedId>| call.map(|call| self.program.inlined_calls[call].exp);
            let calls: FxHashSet<Option<ExpId>> = it.calls.iter().map(exp_of).collect();
            if copies.get(&it.function).is_some_and(|all| !all.is_subset(&calls)) {
                text.extend(self.only_in(&it.calls, offset));
            }
            Note { offset, topic, text }
        };
        found.into_iter().map(note).collect()
    }

    fn only_in(&self, calls: &FxHashSet<Option<InlinedId>>, from: u32) -> Option<String> {
        let line_of = |call: InlinedId| self.line_start(self.span(self.program.inlined_calls[call].exp).start);
        let lines: BTreeSet<u32> = calls.iter().map(|call| call.map(line_of)).collect::<Option<_>>()?;
        lines.first()?;
        let named: Vec<String> = lines.iter().take(MOST_COPIES_NAMED).map(|&line| self.line(line, from)).collect();
        let more = if lines.len() > named.len() { ", …" } else { "" };
        Some(format!(" (Where it is inlined on {}{more}.)", named.join(", ")))
    }

    pub fn span(&self, exp: ExpId) -> Span {
        self.program.places[exp].span
    }

    /// None for a pattern, which has a place and is no expression.
    pub fn exp(&self, exp: ExpId) -> Option<&'a Exp<VarId, FunId>> {
        (exp.index() < self.tree.exps.len()).then(|| &self.tree.exps[exp])
    }

    /// The text of an expression, as code in a note.
    pub fn code(&self, exp: ExpId) -> String {
        self.quoted(self.span(exp))
    }

    pub fn quoted(&self, span: Span) -> String {
        let mut characters = self.source.slice(span).chars().peekable();
        let first = std::iter::from_fn(|| characters.next_if(|&next| next != '\n')).take(LONGEST_CODE);
        let text: String = first.map(|character| if character == '`' { 'ˋ' } else { printable(character) }).collect();
        format!("`{}{}`", text.trim_end(), if characters.next().is_some() { "…" } else { "" })
    }

    /// What the instruction's own expression calls an operand.
    pub fn operand(&self, site: Site<'_>, operand: Operand) -> Option<String> {
        let (whole, var) = (self.span(site.inst.origin.exp), operand.var()?);
        let defined = self.definitions[site.id][var].map(|inst| self.span(inst.origin.exp));
        let name = Some(site.function.names[var]).filter(|name| name.end > 0);
        defined.filter(|&part| part != whole && whole.contains(part)).or(name).map(|span| self.quoted(span))
    }

    /// The text of a direct part of an expression.
    pub fn part(&self, exp: ExpId, position: usize) -> Option<String> {
        Some(self.code(*self.exp(exp)?.parts().get(position)?))
    }

    pub fn line_start(&self, offset: u32) -> u32 {
        self.positions.line_at(offset).span.start
    }

    /// The line at `offset`, for a note at `from`.
    pub fn line(&self, offset: u32, from: u32) -> String {
        let line = self.positions.line_at(offset);
        if line.file == self.source.file_at(from) {
            format!("line {}", line.number)
        } else {
            format!("line {} of {}", line.number, line.file.shown_name())
        }
    }

    /// The text of `exp`, and its line unless `from` is on it too.
    pub fn code_and_line(&self, exp: ExpId, from: ExpId) -> String {
        let (offset, from) = (self.span(exp).start, self.span(from).start);
        if self.line_start(offset) == self.line_start(from) {
            self.code(exp)
        } else {
            format!("{} on {}", self.code(exp), self.line(offset, from))
        }
    }
}
