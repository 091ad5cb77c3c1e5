//! The words of each error that the checker finds.

use super::predefined;
use super::resolve::{Meaning, NUMBERS, Scope};
use crate::syntax::tree::{ExpId, Parsed, VarId};
use crate::syntax::{Diagnostic, Source, Span, literal};

/// What a group of names that must all differ is a group of.
#[derive(Clone, Copy)]
pub enum Repeated {
    Variable,
    Parameter,
    Function,
}

pub struct Errors<'a> {
    source: &'a Source,
    tree: &'a Parsed,
    found: Vec<Diagnostic>,
}

impl<'a> Errors<'a> {
    pub fn new(source: &'a Source, tree: &'a Parsed) -> Self {
        Errors { source, tree, found: Vec::new() }
    }

    pub fn finish(mut self) -> Result<(), Vec<Diagnostic>> {
        self.found.sort_by_key(|error| error.primary.span.start);
        if self.found.is_empty() { Ok(()) } else { Err(self.found) }
    }

    pub fn unbound_variable(&mut self, span: Span, _scope: &Scope) {
        self.found.push(Diagnostic::error(format!("Unbound variable {}", self.source.slice(span)), span));
    }

    pub fn undefined_function(&mut self, span: Span, _scope: &Scope) {
        self.found.push(Diagnostic::error(format!("Undefined function {}", self.source.slice(span)), span));
    }

    pub fn repeated(&mut self, kind: Repeated, first: Span, again: Span) {
        let name = self.source.slice(again);
        let title = match kind {
            Repeated::Variable => format!("Variable {name} defined twice"),
            Repeated::Parameter => format!("multiple arguments named \"{name}\""),
            Repeated::Function => format!("multiple defined functions named \"{name}\""),
        };
        self.found
            .push(Diagnostic::error(title, again).label("defined again here").related(first, "first defined here"));
    }

    pub fn function_as_value(&mut self, span: Span, _function: Meaning) {
        let title = format!("function {} used in non-function call position", self.source.slice(span));
        self.found.push(Diagnostic::error(title, span));
    }

    pub fn value_as_function(&mut self, span: Span, variable: VarId) {
        let title = format!("value variable {} used in function call position", self.source.slice(span));
        self.found.push(Diagnostic::error(title, span).related(self.tree.variables[variable], "bound here"));
    }

    pub fn wrong_arity(&mut self, call: ExpId, name: Span, function: Meaning, arguments: usize) {
        let arity = match function {
            Meaning::Function(function) => self.tree.functions[function].parameters.len(),
            Meaning::Predefined(prim) => predefined::parameters(prim).len(),
            Meaning::Variable(_) => 0,
        };
        let title = format!("function {} of arity {arity} called with {arguments} arguments", self.source.slice(name));
        self.found.push(Diagnostic::error(title, self.tree.spans[call]));
    }

    pub fn number_too_large(&mut self, number: ExpId) {
        let span = self.tree.spans[number];
        let title =
            format!("Number literal {} doesn't fit into 63-bit integer", literal::spelling(self.source.slice(span)));
        let hint = format!("numbers go from {} to {}", NUMBERS.start(), NUMBERS.end());
        self.found.push(Diagnostic::error(title, span).hint(hint));
    }
}
