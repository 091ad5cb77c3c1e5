//! The error for a name that is not in scope, with the likeliest reason for that.

use super::scope::{Meaning, Scope};
use super::{predefined, suggest};
use crate::syntax::tree::{Definition, Exp, ExpId, Parsed, Prim};
use crate::syntax::{Diagnostic, Source, Span, keywords, nearest, quote};

pub struct Unknown<'a, 'names> {
    pub source: &'a Source,
    pub tree: &'a Parsed,
    pub scope: &'a Scope<'names>,
    /// The `Var`, `Assign` or `Call`.
    pub exp: ExpId,
    pub span: Span,
    /// Whether there is time to look through all the names of the program.
    pub may_search: bool,
}

impl Unknown<'_, '_> {
    pub fn variable(&self) -> Diagnostic {
        let name = self.name();
        let error = Diagnostic::error(format!("Unbound variable {name}"), self.span).label("not in scope");
        if let Some(constant) = suggest::our_spelling_of(name) {
            return self.did_you_mean(error, constant);
        }
        if !self.may_search {
            return error;
        }
        let variables = self.scope.iter().filter(|(_, it)| matches!(it, Meaning::Variable(_))).map(|(&name, _)| name);
        let after = self.text_after(self.span);
        if self.text_before().ends_with(['{', ',']) && after.starts_with(':') && !after.starts_with(":=") {
            let error = error.hint(format!("a key is an expression; for the word itself, write `\"{}\"`", quote(name)));
            error.mend(self.span, format!("\"{name}\""))
        } else if let Some(error) = self.out_of_reach(&error, self.tree.variables.ids().map(Definition::Variable)) {
            error
        } else if let Some(nearest) = nearest(name, variables.chain(["break", "continue", "return"])) {
            self.did_you_mean(error, nearest)
        } else if matches!(self.tree.exps[self.exp], Exp::Assign(..)) || self.is_updated() {
            error.hint(format!("only a variable that exists can be changed; make it with `let {} = … in`", quote(name)))
        } else {
            Diagnostic { hints: suggest::advice_on(name).into_iter().map(String::from).collect(), ..error }
        }
    }

    pub fn function(&self) -> Diagnostic {
        let name = self.name();
        let error = Diagnostic::error(format!("Undefined function {name}"), self.span).label("not in scope");
        if !self.may_search {
            return error;
        }
        let functions = self.scope.iter().filter(|(_, it)| matches!(it, Meaning::Function(_))).map(|(&name, _)| name);
        let functions = functions.chain(predefined::all().map(|(name, _)| name).filter(|&name| name != "Length"));
        if let Some(error) = self.out_of_reach(&error, self.tree.functions.ids().map(Definition::Function)) {
            error
        } else if let Some(range) = self.as_range() {
            let error = error.hint(format!("write `{}`; a range includes both of its ends", quote(&range)));
            error.mend(self.tree.spans[self.exp], range)
        } else if let Some(ours) = suggest::our_name_for(name) {
            self.did_you_mean(error, ours)
        } else if let Some(advice) = suggest::advice_on(name) {
            error.hint(advice)
        } else if let Some(nearest) = nearest(name, functions) {
            self.did_you_mean(error, nearest)
        } else {
            error
        }
    }

    fn name(&self) -> &str {
        self.source.slice(self.span)
    }

    fn text_before(&self) -> &str {
        self.source.text[..self.span.start as usize].trim_end()
    }

    fn text_after(&self, span: Span) -> &str {
        self.source.text[span.end as usize..].trim_start()
    }

    /// As by `+=`.
    fn is_updated(&self) -> bool {
        self.text_after(self.span).strip_prefix(['+', '-', '*', '/', '%']).is_some_and(|rest| rest.starts_with('='))
    }

    fn did_you_mean(&self, error: Diagnostic, name: &str) -> Diagnostic {
        error.hint(format!("did you mean `{name}`?")).mend(self.span, name)
    }

    /// Explains why a definition of the very name does not reach this place.
    fn out_of_reach(&self, error: &Diagnostic, candidates: impl Iterator<Item = Definition>) -> Option<Diagnostic> {
        let (tree, name, here) = (self.tree, self.name(), self.source.file_at(self.span.start));
        let is_namesake = |it: &Definition| self.source.slice(tree.name_of(*it)) == name;
        let is_here = |it: &Definition| is_namesake(it) && here.span.contains(tree.name_of(*it));
        if keywords().any(|keyword| keyword == name) {
            let (variables, functions) = (tree.variables.ids(), tree.functions.ids());
            let binding =
                variables.map(Definition::Variable).chain(functions.map(Definition::Function)).find(is_here)?;
            let error = error.clone().related(tree.name_of(binding), format!("the file binds `{name}` here"));
            return Some(
                error.hint(format!("that makes `{name}` a name in the whole file; for the keyword, rename it")),
            );
        }
        let Some(definition) =
            candidates.filter(is_here).min_by_key(|&it| tree.name_of(it).start.abs_diff(self.span.start))
        else {
            let place = tree.name_of(tree.modules.ids().flat_map(|it| tree.top_level_of(it)).find(is_namesake)?);
            let error = error.clone().related(place, "defined here");
            return Some(match name.starts_with('_') {
                true => error.hint("a name that starts with `_` is private to its file"),
                false => error.hint("a file sees only the files that it imports itself, not what those import"),
            });
        };
        let place = tree.name_of(definition);
        let (label, hint) = match (definition, place.start < self.span.start) {
            (Definition::Variable(_), true) => ("defined here, in another scope", VARIABLE_SCOPE),
            (Definition::Variable(_), false) => ("it is bound only later", VARIABLE_SCOPE),
            (Definition::Function(_), true) => (
                "defined here, in another scope",
                "a function is visible in its own `def` and after that `def`'s `in`; move it further out",
            ),
            (Definition::Function(_), false) => (
                "it is defined only later",
                "move it up, or join the two definitions with `and def` so that they see each other",
            ),
        };
        let has_left_block = place.start < self.span.start
            && matches!(definition, Definition::Variable(_))
            && self.source.slice(place.to(self.span)).split_whitespace().take(1000).any(|word| word == "end");
        let hint = if has_left_block {
            "a name lasts only up to the `end` of its block; bind it before that block"
        } else {
            hint
        };
        Some(error.clone().related(place, label).hint(hint))
    }

    /// Ours for `in range(…):`.
    fn as_range(&self) -> Option<String> {
        let Exp::Call(_, arguments) = &self.tree.exps[self.exp] else { return None };
        let call = self.tree.spans[self.exp];
        let is_head = self.text_before().ends_with("in") && self.text_after(call).starts_with(':');
        if self.name() != "range" || !is_head {
            return None;
        }
        match arguments[..] {
            [stop] => Some(format!("0..{}", self.shifted(stop, -1)?)),
            [first, stop] => Some(format!("{}..{}", self.operand(first)?, self.shifted(stop, -1)?)),
            [first, stop, step] if let Exp::Num(step) = self.tree.exps[step] => {
                Some(format!("{}..{} by {step}", self.operand(first)?, self.shifted(stop, -step.signum())?))
            }
            _ => None,
        }
    }

    /// The text of an expression that needs no parentheses before a `+`.
    fn operand(&self, exp: ExpId) -> Option<&str> {
        use Prim::*;
        let is_plain = matches!(
            self.tree.exps[exp],
            Exp::Num(_)
                | Exp::Var(_)
                | Exp::Call(..)
                | Exp::Prim(Plus | Minus | Times | Divide | Remainder | HeapGet, _)
        );
        is_plain.then(|| self.source.slice(self.tree.spans[exp]))
    }

    /// The text of `exp` plus or minus one.
    fn shifted(&self, exp: ExpId, by: i64) -> Option<String> {
        let (undone, sign) = if by < 0 { (Prim::Plus, '-') } else { (Prim::Minus, '+') };
        Some(match &self.tree.exps[exp] {
            Exp::Num(number) => number.saturating_add(by).to_string(),
            Exp::Prim(prim, sides) if *prim == undone && matches!(self.tree.exps[sides[1]], Exp::Num(1)) => {
                self.operand(sides[0])?.to_owned()
            }
            _ => format!("{} {sign} 1", self.operand(exp)?),
        })
    }
}

const VARIABLE_SCOPE: &str =
    "a `let` name is visible after its own value and in the body; a parameter, in its function";
