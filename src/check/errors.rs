//! The words of each error that the checker finds. The language fixes their titles.

use super::scope::{Callee, Scope};
use super::unknown::Unknown;
use super::{predefined, suggest};
use crate::syntax::limits::NUMBERS;
use crate::syntax::tree::{Exp, ExpId, Parsed, VarId};
use crate::syntax::{Diagnostic, Source, Span, literal, quote};

/// The names that one run may look at for suggestions. Without a limit, many errors would take quadratic time.
const SEARCH_BUDGET: usize = 500_000;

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
    search_budget: usize,
}

impl<'a> Errors<'a> {
    pub fn new(source: &'a Source, tree: &'a Parsed) -> Self {
        Errors { source, tree, found: Vec::new(), search_budget: SEARCH_BUDGET }
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.found.sort_by_key(|error| error.primary.span.start);
        // `x += 1` uses its name twice.
        self.found.dedup_by(|one, other| one.primary.span == other.primary.span && one.title == other.title);
        self.found
    }

    pub fn unbound_variable(&mut self, exp: ExpId, span: Span, scope: &Scope<'a>) {
        let may_search = self.may_search();
        self.found.push(Unknown { source: self.source, tree: self.tree, scope, exp, span, may_search }.variable());
    }

    pub fn undefined_function(&mut self, exp: ExpId, span: Span, scope: &Scope<'a>) {
        let may_search = self.may_search();
        self.found.push(Unknown { source: self.source, tree: self.tree, scope, exp, span, may_search }.function());
    }

    pub fn repeated(&mut self, kind: Repeated, first: Span, again: Span) {
        let name = self.source.slice(again);
        let (title, hint) = match kind {
            Repeated::Variable => {
                (format!("Variable {name} defined twice"), "rename one, or shadow the first in a `let` of its own")
            }
            Repeated::Parameter => (format!("multiple arguments named \"{name}\""), "rename one of them"),
            Repeated::Function => (
                format!("multiple defined functions named \"{name}\""),
                "rename one; functions cannot share a name, even with different arities",
            ),
        };
        let error = Diagnostic::error(title, again).label("defined again here").related(first, "first defined here");
        self.found.push(error.hint(hint));
    }

    pub fn function_as_value(&mut self, exp: ExpId, span: Span, callee: Callee) {
        let name = self.source.slice(span);
        let error = Diagnostic::error(format!("function {name} used in non-function call position"), span);
        let error = match self.tree.exps[exp] {
            Exp::Assign(..) => error
                .label("a function cannot be assigned to")
                .hint(format!("for a variable of this name, write `let {} = … in` first", quote(name))),
            _ => error
                .label("a function is not a value")
                .hint(format!("it can only be called, as in `{}`", self.header(name, callee))),
        };
        self.found.push(self.with_definition(error, callee));
    }

    pub fn value_as_function(&mut self, span: Span, variable: VarId) {
        let name = self.source.slice(span);
        let hint = match predefined::named(name) {
            Some(_) => format!("the variable hides the predefined function `{name}`; rename the variable"),
            None => format!("only a function made by `def` can be called; to index, write `{}[i]`", quote(name)),
        };
        let error = Diagnostic::error(format!("value variable {name} used in function call position"), span)
            .label("this is not a function")
            .related(self.tree.variables[variable], "bound as a variable here");
        self.found.push(error.hint(hint));
    }

    pub fn wrong_arity(&mut self, call: ExpId, name: Span, callee: Callee, arguments: usize) {
        let (name, arity) = (self.source.slice(name), callee.arity(self.tree));
        let title = format!("function {name} of arity {arity} called with {arguments} arguments");
        let excess = if arguments > arity { "many" } else { "few" };
        let mut error = Diagnostic::error(title, self.tree.spans[call])
            .label(format!("{} too {excess}", arity.abs_diff(arguments)))
            .hint(format!("call it as `{}`", self.header(name, callee)));
        if let Callee::Predefined(prim) = callee {
            error = error.hint(format!("`{name}`: {}", predefined::doc(prim)));
            error.hints.extend(suggest::advice_on_arity(name, arguments).map(String::from));
        }
        self.found.push(self.with_definition(error, callee));
    }

    pub fn number_too_large(&mut self, number: ExpId) {
        let span = self.tree.spans[number];
        let digits = literal::spelling(self.source.slice(span));
        let error = Diagnostic::error(format!("Number literal {digits} doesn't fit into 63-bit integer"), span);
        self.found.push(error.hint(format!("numbers go from {} to {}", NUMBERS.start(), NUMBERS.end())));
    }

    pub fn outside_loop(&mut self, jump: ExpId) {
        let span = self.tree.spans[jump];
        let word = self.source.slice(span);
        let error = Diagnostic::error(format!("{word} outside a loop"), span);
        let searched = self.search_budget.min(self.tree.exps.len());
        self.search_budget -= searched;
        // A node comes after its parts, so the first loop that holds the jump is the innermost.
        let holds_jump = |id| self.tree.spans[id].range().contains(&(span.start as usize));
        let around = self.tree.exps.iter().take(searched).find_map(|(id, exp)| match *exp {
            Exp::Loop(_, body) if holds_jump(id) => Some(holds_jump(body)),
            _ => None,
        });
        self.found.push(error.hint(match around {
            Some(true) => format!("`{word}` cannot leave a function; `return` a value that tells the loop what to do"),
            Some(false) => format!("the head of a loop is outside it; move the `{word}` into the body"),
            None => format!("`{word}` belongs in the body of a `while` or a `for`"),
        }));
    }

    pub fn outside_function(&mut self, jump: ExpId) {
        let error = Diagnostic::error("return outside a function", self.tree.spans[jump]);
        self.found.push(error.hint("`break` leaves a loop, and `exit(0)` ends the program"));
    }

    /// Pays for one search through all the names of the program.
    fn may_search(&mut self) -> bool {
        let allowed = self.search_budget > 0;
        let names = self.tree.variables.len() + self.tree.functions.len() + predefined::all().count();
        self.search_budget = self.search_budget.saturating_sub(names);
        allowed
    }

    fn with_definition(&self, error: Diagnostic, callee: Callee) -> Diagnostic {
        match callee {
            Callee::Defined(function) => error.related(self.tree.functions[function].name, "defined here"),
            Callee::Predefined(_) => error,
        }
    }

    /// `name(a, b)`, cut short when long.
    fn header(&self, name: &str, callee: Callee) -> String {
        const MOST: usize = 12;
        let mut parameters: Vec<_> = match callee {
            Callee::Defined(function) => {
                let parameters = self.tree.functions[function].parameters.iter().take(MOST);
                parameters.map(|&it| quote(self.source.slice(self.tree.variables[it]))).collect()
            }
            Callee::Predefined(prim) => predefined::parameters(prim).into_iter().map(String::from).collect(),
        };
        if parameters.len() < callee.arity(self.tree) {
            parameters.push("…".to_owned());
        }
        format!("{}({})", quote(name), parameters.join(", "))
    }
}
