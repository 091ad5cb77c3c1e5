//! Makes an entry into a whole program.
//!
//! The definitions that have lasted come first, as they were typed, so the parser and the checker need know nothing of
//! sessions. Then they are changed to do nothing, and the tree's [`Session`] says where their variables are kept.

use super::entry::{BODY, Entry, Kind, spine};
use crate::cli::{Failure, report};
use crate::syntax::tree::{Checked, Exp, ExpId, FunId, Operands, Prim, Session, VarId};
use crate::syntax::{Diagnostic, Source, Span};

/// Joins a definition to the entries after it.
const IN: &str = "\nin ";
/// Stands for [`IN`] in messages. It has as many bytes, so spans hold, but it neither shows nor moves a column.
const HIDDEN_IN: &str = "   \n";

/// The definitions so far, each on the lines where it was typed.
#[derive(Clone, Default)]
pub struct Transcript {
    parsed: String,
    shown: String,
}

#[derive(Clone)]
pub struct Program {
    pub source: Source,
    pub tree: Checked,
    pub warnings: Vec<Diagnostic>,
    /// The names that last if the program succeeds, in order, with the function that each means if it is one.
    pub scope: Vec<(Span, Option<FunId>)>,
    /// Where the entry itself starts.
    start: u32,
}

impl Transcript {
    pub fn add(&mut self, definition: &Entry) {
        self.push(definition, IN, HIDDEN_IN);
    }

    fn push(&mut self, entry: &Entry, parsed_end: &str, shown_end: &str) {
        let skipped = "\n".repeat(entry.first_line - 1 - self.shown.matches('\n').count());
        self.parsed.extend([&skipped, &entry.text, parsed_end]);
        self.shown.extend([&skipped, &entry.text, shown_end]);
    }

    /// Checks an entry, and shows its errors.
    pub fn program(&self, entry: &Entry) -> Result<Program, Failure> {
        let mut whole = self.clone();
        let body = if entry.kind == Kind::Definition { BODY } else { "" };
        whole.push(entry, body, &" ".repeat(body.len()));
        let [parsed, source] = [whole.parsed, whole.shown].map(|text| Source::new("<repl>".into(), text));
        let tree = crate::front_end(&parsed).map_err(|errors| report::errors(&source, &errors))?;

        let warnings = crate::check::warnings(&source, &tree);
        let mut program = Program { source, tree, warnings, scope: Vec::new(), start: self.shown.len() as u32 };
        program.connect(entry.kind);
        // A name that lasts is not unused, and earlier entries have had their warnings.
        let is_news =
            |place: Span| place.start >= program.start && program.scope.iter().all(|&(name, _)| name != place);
        program.warnings.retain(|warning| is_news(warning.primary.span));
        Ok(program)
    }
}

impl Program {
    /// Makes earlier entries do nothing, and lists the variables that last.
    fn connect(&mut self, kind: Kind) {
        let mut session = Session::default();
        for exp in spine(&self.tree).collect::<Vec<_>>() {
            let is_earlier = self.tree.spans[exp].start < self.start;
            match self.tree.exps[exp].clone() {
                _ if !is_earlier && kind != Kind::Definition => break,
                Exp::Let(bindings, body) => {
                    for variable in bindings.iter().flat_map(|&(pattern, _)| self.tree.bound_by(pattern)) {
                        session.variables.push(variable);
                        self.scope.push((self.tree.variables[variable], None));
                    }
                    if is_earlier {
                        (session.earlier, self.tree.exps[exp]) = (session.variables.len(), Exp::Let(Vec::new(), body));
                    }
                }
                Exp::Def(functions, _) => {
                    self.scope.extend(functions.iter().map(|&id| (self.tree.functions[id].name, Some(id))));
                }
                Exp::Seq(effect, _) if is_earlier => self.tree.exps[effect] = Exp::Num(0),
                _ => {}
            }
        }
        self.tree.session = Some(session);
    }

    /// How many variables last, if the program succeeds.
    pub fn variable_count(&self) -> usize {
        self.scope.iter().filter(|(_, function)| function.is_none()).count()
    }

    pub fn function_named(&self, name: &str) -> Option<FunId> {
        self.scope.iter().rfind(|&&(span, _)| self.source.slice(span) == name)?.1
    }

    pub fn new_functions(&self) -> Vec<FunId> {
        self.scope.iter().filter(|(name, _)| name.start >= self.start).filter_map(|&(_, function)| function).collect()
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
        let end = spine(&self.tree).last().expect("the root is on the spine");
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
