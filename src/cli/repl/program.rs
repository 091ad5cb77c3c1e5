//! Makes an entry into a whole program.
//!
//! The definitions that have lasted come first, as they were typed, so the parser and the checker need know nothing of
//! sessions. Then they are changed to do nothing, and the tree's [`Session`] says where their variables are kept.

use super::entry::{BODY, Entry, Kind};
use super::files::Answers;
use crate::cli::{Failure, report};
use crate::syntax::imports::Main;
use crate::syntax::tree::{Checked, Definition, Exp, ExpId, FunId, Operands, Parsed, Prim, Session, VarId};
use crate::syntax::{self, Diagnostic, Input, Source, Span};

/// Joins a definition to the entries after it.
const IN: &str = "\nin ";
/// Stands for [`IN`] in messages. It has as many bytes, so spans hold, but it neither shows nor moves a column.
const HIDDEN_IN: &str = "   \n";

/// The definitions so far, each on the lines where it was typed.
#[derive(Clone, Default)]
pub struct Transcript {
    parsed: String,
    shown: String,
    starts: Vec<u32>,
    files: Answers,
    imported: usize,
}

#[derive(Clone)]
pub struct Program {
    pub source: Source,
    pub tree: Checked,
    pub warnings: Vec<Diagnostic>,
    /// The names that last if the program succeeds, in order.
    pub scope: Vec<Definition>,
    /// How many of those are from earlier entries.
    earlier: usize,
    files: Answers,
}

impl Transcript {
    pub fn add(&mut self, definition: &Entry, program: &Program) {
        self.push(definition, IN, HIDDEN_IN);
        (self.files, self.imported) = (program.files.clone(), program.source.imports.len());
    }

    fn push(&mut self, entry: &Entry, parsed_end: &str, shown_end: &str) {
        let skipped = "\n".repeat(entry.first_line - 1 - self.shown.matches('\n').count());
        self.starts.push(self.parsed.len() as u32);
        self.parsed.extend([&skipped, &entry.text, parsed_end]);
        self.shown.extend([&skipped, &entry.text, shown_end]);
    }

    /// What `text` would be as the next entry.
    pub fn entry(&self, text: &str, first_line: usize) -> Entry {
        Entry::new(Input { text: &self.parsed, start: 0, entries: &self.starts }, text, first_line)
    }

    /// Checks an entry, and shows its errors.
    pub fn program(&self, entry: &Entry) -> Result<Program, Failure> {
        let mut whole = self.clone();
        let body = if entry.kind == Kind::Definition { BODY } else { "" };
        whole.push(entry, body, &" ".repeat(body.len()));
        let Transcript { parsed, shown, starts, mut files, .. } = whole;
        let mut source = Source::new("<repl>".into(), parsed);
        let start = self.shown.len() as u32;
        // A syntax error is explained from the entry alone, or it would speak of an `in` that nobody typed.
        let alone = Input { text: &source.text, start, entries: &starts };
        let tree = syntax::parse_file(alone, &mut Parsed::default())
            .map_err(|error| vec![*error])
            .and_then(|_| crate::load(&mut source, Main { path: None, entries: &starts }, &mut files.replay()));
        source.text.replace_range(..shown.len(), &shown);
        let tree = tree.map_err(|errors| report::errors(&source, &errors))?;

        let mut program = Program { source, tree, warnings: Vec::new(), scope: Vec::new(), earlier: 0, files };
        program.connect(start, entry.kind);
        // A name that lasts is not unused, and earlier entries and their files have had their warnings.
        let is_news = |place: Span| match program.source.file_at(place.start).index {
            0 => place.start >= start && program.scope.iter().all(|&name| program.tree.name_of(name) != place),
            file => file > self.imported,
        };
        let mut warnings = crate::check::warnings(&program.source, &program.tree);
        warnings.retain(|warning| is_news(warning.primary.span));
        Ok(Program { warnings, ..program })
    }
}

impl Program {
    /// Makes the entries before `start` do nothing, and lists the variables that last.
    fn connect(&mut self, start: u32, kind: Kind) {
        let (mut session, mut is_earlier) = (Session::default(), true);
        // What runs of an imported file is on the spine too, right after its first import.
        for exp in self.tree.spine(self.tree.root).collect::<Vec<_>>() {
            let place = self.tree.spans[exp].start;
            let was_typed = self.source.file_at(place).index == 0;
            is_earlier &= !was_typed || place < start;
            if !is_earlier && kind != Kind::Definition {
                break;
            }
            session.variables.extend(self.tree.defined_by(exp).filter_map(|definition| match definition {
                Definition::Variable(variable) => Some(variable),
                Definition::Function(_) => None,
            }));
            match self.tree.imports.get(&exp) {
                _ if !was_typed => {}
                Some(&module) => self.scope.extend(self.tree.exports(module, &self.source)),
                None => self.scope.extend(self.tree.defined_by(exp)),
            }
            if is_earlier {
                (session.earlier, self.earlier) = (session.variables.len(), self.scope.len());
                match &mut self.tree.exps[exp] {
                    Exp::Let(bindings, _) => bindings.clear(),
                    &mut Exp::Seq(effect, _) => self.tree.exps[effect] = Exp::Num(0),
                    _ => {}
                }
            }
        }
        self.tree.session = Some(session);
    }

    /// How many variables last if the program succeeds, those that imported files keep to themselves too.
    pub fn variable_count(&self) -> usize {
        self.tree.session.as_ref().map_or(0, |session| session.variables.len())
    }

    pub fn name_of(&self, definition: Definition) -> &str {
        self.source.slice(self.tree.name_of(definition))
    }

    pub fn named(&self, name: &str) -> Option<Definition> {
        self.scope.iter().copied().rfind(|&definition| self.name_of(definition) == name)
    }

    pub fn new_functions(&self) -> Vec<FunId> {
        let function = |definition: &Definition| match *definition {
            Definition::Function(function) => Some(function),
            Definition::Variable(_) => None,
        };
        self.scope[self.earlier..].iter().filter_map(function).collect()
    }

    /// Ends the program with calls of these functions on unknown values, since only what is called gets compiled. It
    /// must not run after this.
    pub fn end_by_calling(&mut self, functions: &[FunId]) {
        let mut unknown = (self.variable_count() as u32..).map(|slot| Exp::Prim(Prim::Recall(slot), Operands::new()));
        let mut calls = Operands::new();
        for &id in functions {
            let (name, arity) = (self.tree.functions[id].name, self.tree.functions[id].parameters.len());
            let arguments = unknown.by_ref().take(arity).map(|argument| self.add(argument, name)).collect();
            calls.push(self.add(Exp::Call(id, arguments), name));
        }
        let end = self.tree.spine(self.tree.root).last().expect("the root is on the spine");
        let (exp, place) = match calls[..] {
            [] => return,
            [only] => (self.tree.exps[only].clone(), only),
            [first, ..] => (Exp::Prim(Prim::MakeArray, calls), first),
        };
        (self.tree.exps[end], self.tree.spans[end]) = (exp, self.tree.spans[place]);
    }

    fn add(&mut self, exp: Exp<VarId, FunId>, span: Span) -> ExpId {
        self.tree.spans.push(span);
        self.tree.exps.push(exp)
    }
}
