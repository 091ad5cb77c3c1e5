//! `=` and `:=` where they cannot be.

use super::stuck::{Rule, Stuck};
use crate::syntax::token::Token::{self, *};
use crate::syntax::{Diagnostic, Lexeme, quote};

pub const RULES: &[Rule] = &[several_places, named_argument, single_equals, bad_place];

/// `[a, b] := [b, a]` or `a, b = b, a`
fn several_places(at: &Stuck) -> Option<Diagnostic> {
    let is_assignment = |token: Token| token == Bind || token.assigns();
    let span = match at.found? {
        Comma => {
            let is_place = |token| matches!(token, Name | Comma | Number | OpenBracket | CloseBracket | Plus | Minus);
            at.ahead.iter().find(|it| !is_place(it.token)).filter(|it| is_assignment(it.token) && at.expects("*"))?.span
        }
        found if is_assignment(found) && at.follows(&[CloseBracket]) && at.expects("*") && !at.in_condition() => {
            let is_literal = at.around(at.opener_of_previous()?).0.is_none_or(|before| !before.ends_operand());
            is_literal.then_some(at.span)?
        }
        _ => return None,
    };
    Some(
        Diagnostic::syntax_error("an assignment changes one place at a time", span)
            .hint("to bind new variables, write `let [a, b] = value in …`")
            .hint("to change old ones, write `let [x, y] = value in a := x; b := y`"),
    )
}

/// `print(x, end="")`
fn named_argument(at: &Stuck) -> Option<Diagnostic> {
    let is_named = at.found? == Bind && at.follows(&[Comma, Name]) && at.inside(OpenParen).is_some();
    is_named.then(|| {
        at.error("an argument has no name").hint(match at.previous(1).map(|name| at.text(name)) {
            Some("end") => "`write(v)` prints with no newline",
            Some("key" | "reverse") => "to sort by a key, sort pairs of `[key, item]`; `reverse(a)` turns the order",
            _ => "give the arguments in order; to compare, write `==`",
        })
    })
}

/// `a[0] = 1`, `x = 1` or `if x = 1`
fn single_equals(at: &Stuck) -> Option<Diagnostic> {
    let last = at.previous(1).filter(|_| at.found == Some(Bind) && at.expects("*"))?;
    let error = at.error("`=` only binds a name in a `let`");
    let compare = "to compare, write `==`";
    let is_argument = |opener| at.around(opener).0 == Some(Name);
    let is_operand =
        |&it: &Lexeme| matches!(it.token, OpenBracket | OpenBrace) || it.token == OpenParen && is_argument(it);
    // `x =- 1` may well be meant as `-=`.
    let has_sign = at.rest().starts_with("=-");
    let is_certain = !at.open.last().is_some_and(is_operand) && !has_sign;
    let assigns = |error: Diagnostic| if is_certain { error.mend(at.span, ":=") } else { error };
    Some(match last.token {
        _ if at.expects(":") => error.hint(compare).mend(at.span, "=="),
        _ if !at.expects(":=") => error.hint(compare),
        Name => {
            let name = quote(at.text(last));
            let [change, bind] = [
                format!("to change the variable, write `{name} := …`"),
                format!("to make a new variable, write `let {name} = … in`"),
            ];
            match at.before.iter().rev().skip(1).any(|&it| at.text(it) == at.text(last)) {
                true => assigns(error.hint(change).hint(bind).hint(compare)),
                false => error.hint(bind).hint(change),
            }
        }
        _ => assigns(error.hint("to store an element, write `:=`").hint(compare)),
    })
}

/// `s[0..1] := "ab"`, `f(x) := 1` or `1 + x := 2`
fn bad_place(at: &Stuck) -> Option<Diagnostic> {
    let target = at.previous(1).filter(|_| at.found.is_some_and(Token::assigns) && at.expects("*"))?;
    let operator = at.source.slice(at.span);
    let dots = at.opener_of_previous().and_then(|bracket| at.directly_in(bracket, Dots));
    let error = at.error(format!("the left side of `{operator}` must be a variable or an element, such as `a[i]`"));
    Some(match (target.token, dots) {
        (CloseBracket, Some(dots)) => at
            .error("a range cannot be assigned to")
            .related(dots.span, "this makes a copy")
            .hint("`overwrite(c, i, x)` copies `x` into `c` from position `i` on"),
        (Name | CloseBracket, _) => error
            .hint(format!("`{operator}` binds more loosely than any operator; as an operand, it needs parentheses")),
        _ if at.found == Some(SlashAssign) => error.hint("\"not equal\" is `!=`"),
        _ => error,
    })
}
