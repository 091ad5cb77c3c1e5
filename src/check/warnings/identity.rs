//! A comparison that is never true: of a char with a string, or by identity with an object that is new.

use super::facts::{Facts, Kind};
use crate::runtime::abi::library::Builtin;
use crate::runtime::abi::spelling;
use crate::runtime::abi::tags::Tags;
use crate::runtime::abi::value::Value;
use crate::syntax::tree::{Exp, ExpId, Prim};
use crate::syntax::{Diagnostic, Span};

pub fn find(facts: &Facts) -> Vec<Diagnostic> {
    let Facts { source, tree, .. } = facts;
    let mut names = tree.variables.values().copied().chain(tree.functions.values().map(|function| function.name));
    let is_equal_shadowed = names.any(|name| source.slice(name) == "equal");
    let warning = |(id, exp): (ExpId, &Exp<_, _>)| {
        let Exp::Prim(prim @ (Prim::Equal | Prim::NotEqual | Prim::Library(Builtin::Equal)), operands) = exp else {
            return None;
        };
        let comparison = Comparison { facts, id, prim: *prim, sides: [operands[0], operands[1]], is_equal_shadowed };
        comparison.char_with_string().or_else(|| comparison.by_identity())
    };
    facts.tree.exps.iter().filter_map(warning).collect()
}

struct Comparison<'a> {
    facts: &'a Facts<'a>,
    id: ExpId,
    prim: Prim,
    sides: [ExpId; 2],
    is_equal_shadowed: bool,
}

impl Comparison<'_> {
    fn char_with_string(&self) -> Option<Diagnostic> {
        let facts = self.facts;
        let (char, string) = self.either_way().find(|&(char, string)| {
            // What is cut out of a string or an array, and is compared with a char, is meant to be a string.
            let tags = facts.kinds[string].tags - Tags::FALSE;
            facts.kinds[char].tags == Tags::CHAR && (tags == Tags::STRING || tags == Tags::SEQUENCE)
        })?;
        let title = format!("a char never equals a string, so this is always {}", self.outcome());
        let warning = Diagnostic::warning(title, facts.tree.spans[self.id])
            .related(facts.tree.spans[char], "this is a char")
            .related(facts.tree.spans[string], "this is a string");
        let not = self.negation();
        Some(if let Some(literal) = self.as_char(string) {
            let hint = format!("write `{} {} {literal}`, with single quotes", facts.quote(char), self.operator());
            warning.hint(hint).mend(facts.tree.spans[string], literal)
        } else if let Exp::Char(code) = facts.tree.exps[char] {
            let literal = spelling::string(&[code]).to_string();
            let hint = format!("write `{not}equal({}, {literal})`, with double quotes", facts.quote(string));
            self.mend_by_content(warning.hint(hint), Some((char, &literal)))
        } else if self.literal(string) == Some(&[]) {
            warning.hint("a char is never empty; to see whether a string has ended, compare with its `length`")
        } else if self.literal(string).is_some() {
            warning.hint("a char is one byte; for more, write `equal(substr(s, i, n), t)` or `starts_with(s, t)`")
        } else {
            warning.hint(format!("write `{not}equal(to_string({}), {})`", facts.quote(char), facts.quote(string)))
        })
    }

    fn by_identity(&self) -> Option<Diagnostic> {
        let facts = self.facts;
        if matches!(self.prim, Prim::Library(_)) {
            return None;
        }
        let operator = self.operator();
        let fresh = self.either_way().find_map(|(other, fresh)| Some((fresh, other, self.fresh_object(fresh)?)));
        let title = match fresh {
            Some((.., what)) => format!("`{operator}` with {what} is always {}", self.outcome()),
            None if self.are_two_strings() => {
                format!("`{operator}` is always {} of two strings that were made apart", self.outcome())
            }
            None => return None,
        };
        let warning = Diagnostic::warning(title, facts.tree.spans[self.id]);
        let [left, right] = self.sides.map(|side| facts.kinds[side].tags);
        if !left.overlaps(right) {
            let warning = warning.label("the two sides have different types");
            let is_number_and_text = (left | right).within(Tags::NUMBER | Tags::STRING | Tags::FALSE)
                && (left | right).overlaps(Tags::NUMBER);
            return Some(if is_number_and_text {
                warning.hint("`to_number(s)` reads the number in a string")
            } else {
                warning
            });
        }
        let warning = warning.label("this compares identity, not content");
        let [left, right] = self.sides.map(|side| facts.quote(side));
        let by_content = format!("to compare content, write `{}equal({left}, {right})`", self.negation());
        let perhaps_char = fresh.filter(|&(_, other, _)| facts.kinds[other].tags.overlaps(Tags::CHAR));
        Some(match perhaps_char.and_then(|(fresh, other, _)| Some((other, self.as_char(fresh)?))) {
            Some((other, literal)) => warning
                .hint(format!(
                    "if `{0}` is a char, as each element of a string is, write `{0} {operator} {literal}`",
                    facts.quote(other)
                ))
                .hint("if it is a string, compare the content with `equal`"),
            None => self.mend_by_content(warning.hint(by_content), None),
        })
    }

    /// What to call an expression that makes an object on the spot.
    fn fresh_object(&self, exp: ExpId) -> Option<&'static str> {
        let Kind { tags, maker } = self.facts.kinds[exp];
        let Exp::Prim(prim, _) = self.facts.tree.exps[exp] else { return None };
        (maker == Some(exp) && tags != Tags::NONE && tags.within(Tags::WITH_IDENTITY)).then_some(match prim {
            Prim::MakeString(_) => "a string literal",
            Prim::MakeArray => "an array literal",
            Prim::MakeTable => "a table literal",
            Prim::Format => "a format string",
            Prim::Range => "a range",
            _ if tags == Tags::STRING => "a fresh string",
            _ if tags == Tags::ARRAY => "a fresh array",
            _ => "a fresh copy",
        })
    }

    fn are_two_strings(&self) -> bool {
        let [left, right] = self.sides.map(|side| self.facts.kinds[side]);
        [left, right].iter().all(|kind| kind.tags - Tags::FALSE == Tags::STRING && kind.maker.is_some())
            && left.maker != right.maker
    }

    /// Turns the comparison into a call of `equal`, with the `changed` text for one side.
    fn mend_by_content(&self, mut warning: Diagnostic, changed: Option<(ExpId, &str)>) -> Diagnostic {
        let (facts, whole) = (self.facts, self.facts.tree.spans[self.id]);
        if self.is_equal_shadowed && !matches!(self.prim, Prim::Library(_)) {
            return warning
                .hint("this program has an `equal` of its own, which hides the library's; rename that first");
        }
        if let Some((side, text)) = changed {
            warning = warning.mend(facts.tree.spans[side], text);
        }
        if !matches!(self.prim, Prim::Library(_)) {
            let operator = facts.operator(self.sides[0], self.sides[1]);
            let start = facts.source.text[..operator.start as usize].trim_end_matches(' ').len() as u32;
            warning = warning
                .mend(whole.before(), format!("{}equal(", self.negation()))
                .mend(Span { start, ..operator }, ",")
                .mend(whole.after(), ")");
            warning.mend.sort_by_key(|(span, _)| (span.start, span.end));
        }
        warning
    }

    fn either_way(&self) -> impl Iterator<Item = (ExpId, ExpId)> {
        let [left, right] = self.sides;
        [(left, right), (right, left)].into_iter()
    }

    fn literal(&self, exp: ExpId) -> Option<&[u8]> {
        let Exp::Prim(Prim::MakeString(string), _) = self.facts.tree.exps[exp] else { return None };
        Some(&self.facts.tree.strings[string])
    }

    /// The char literal for a string literal of one char.
    fn as_char(&self, exp: ExpId) -> Option<String> {
        let &[code] = self.literal(exp)? else { return None };
        Some(spelling::constant(Value::char(code)).to_string())
    }

    fn outcome(&self) -> bool {
        self.prim == Prim::NotEqual
    }

    fn operator(&self) -> &'static str {
        if self.outcome() { "!=" } else { "==" }
    }

    fn negation(&self) -> &'static str {
        if self.outcome() { "!" } else { "" }
    }
}
