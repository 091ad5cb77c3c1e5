//! `"n is {n}"`, where the braces hold names that are in scope, but the string lacks its `f`.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use crate::check::predefined;
use crate::runtime::abi::library::Builtin;
use crate::syntax::tree::{Definition, Exp, ExpId, Parsed, Prim};
use crate::syntax::{Diagnostic, Input, Lexer, Span, parse_tokens, quote};

const LONGEST_HOLE: usize = 80;

/// Adds the words in the braces to `meant`.
pub fn find<'a>(facts @ Facts { tree, .. }: &Facts<'a>, meant: &mut FxHashSet<&'a str>) -> Vec<Diagnostic> {
    let is_suspect = |&id: &ExpId| {
        // The pieces of a format string have no quotes of their own.
        matches!(tree.exps[id], Exp::Prim(Prim::MakeString(_), _))
            && facts.text(id).starts_with('"')
            && facts.text(id).contains('{')
    };
    let (scopes, sought) = (LazyCell::new(|| Scopes::of(facts)), LazyCell::new(|| sought(facts)));
    let warning = |id: ExpId| {
        let (span, text) = (tree.spans[id], facts.text(id));
        let is_meant = |hole: &&str| !sought.contains(hole) && scopes.know(&hole[1..hole.len() - 1], span);
        let holes: Vec<_> = holes(text).filter(|(_, hole)| is_meant(hole)).collect();
        let &(offset, first) = holes.first()?;
        meant.extend(holes.iter().flat_map(|(_, hole)| hole.split(|it: char| !it.is_alphanumeric() && it != '_')));
        let start = span.start + offset as u32;
        let title = format!("`{}` stays as it is written, since this is not a format string", quote(first));
        let warning = Diagnostic::warning(title, Span { start, end: start + first.len() as u32 });
        if text.matches(['{', '}']).count() > 2 * holes.len() {
            return Some(warning.hint("to put the value in, write `f` before the string, and double its other braces"));
        }
        let warning = warning.hint(format!("to put the value in, write `f{}`", quote(text)));
        Some(if text.contains("${") { warning } else { warning.mend(span.before(), "f") })
    };
    tree.exps.ids().filter(is_suspect).filter_map(warning).collect()
}

/// Each pair of single braces with its offset.
fn holes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('{').filter_map(|(start, _)| {
        let length = text[start + 1..].bytes().take(LONGEST_HOLE).position(|byte| b"{}".contains(&byte))?;
        let hole = &text[start..start + length + 2];
        (hole.ends_with('}') && !hole.contains('#') && !text[..start].ends_with('{')).then_some((start, hole))
    })
}

/// The literals that the program looks for in other text, as it does to fill in a template.
fn sought<'a>(facts: &Facts<'a>) -> FxHashSet<&'a str> {
    use Builtin::*;
    let needles = facts.tree.exps.values().filter_map(|exp| match exp {
        Exp::Prim(Prim::Library(Replace | Find | FindFrom | Split | StartsWith | EndsWith), operands) => {
            Some(operands[1])
        }
        _ => None,
    });
    needles.map(|needle| facts.text(needle).trim_matches('"')).collect()
}

struct Scopes<'a> {
    /// The stretches in which each name is a variable, in order and apart.
    variables: FxHashMap<&'a str, Vec<Span>>,
    functions: FxHashSet<&'a str>,
}

impl<'a> Scopes<'a> {
    fn of(Facts { source, tree, variables, .. }: &Facts<'a>) -> Self {
        let own = variables.iter().map(|(id, variable)| {
            (
                id,
                if variable.lasts {
                    tree.variables[id].to(source.file_at(tree.variables[id].start).span)
                } else {
                    variable.scope
                },
            )
        });
        let imported = tree.imports.iter().flat_map(|(&import, &module)| {
            tree.exports(module, source).filter_map(move |it| match it {
                Definition::Variable(id) => Some((id, tree.spans[import])),
                Definition::Function(_) => None,
            })
        });
        let mut variables: FxHashMap<_, Vec<Span>> = FxHashMap::default();
        for (id, scope) in own.chain(imported) {
            variables.entry(source.slice(tree.variables[id])).or_default().push(scope);
        }
        for scopes in variables.values_mut() {
            scopes.sort_by_key(|scope| (scope.start, !scope.end));
            scopes.dedup_by(|inner, outer| outer.contains(*inner));
        }
        let defined = tree.functions.values().map(|function| source.slice(function.name));
        Scopes { variables, functions: defined.chain(predefined::all().map(|(name, _)| name)).collect() }
    }

    /// Whether `code` is an expression that uses names, and only those that are known at `place`.
    fn know(&self, code: &str, place: Span) -> bool {
        let (input, mut tree) = (Input::whole(code), Parsed::default());
        let is_variable = |name| {
            let scopes = self.variables.get(name).map_or(&[][..], Vec::as_slice);
            scopes[..scopes.partition_point(|it| it.start <= place.start)].last().is_some_and(|it| it.contains(place))
        };
        if code.contains(';') || parse_tokens(input, Lexer::new(input).for_parser(), &mut tree).is_err() {
            return false;
        }
        let names = tree.exps.values().filter_map(|exp| match *exp {
            Exp::Var(name) => Some(is_variable(input.slice(name))),
            Exp::Call(name, _) => Some(self.functions.contains(input.slice(name))),
            _ => None,
        });
        names.reduce(|all, known| all && known).unwrap_or(false)
    }
}
