//! Braces, which make a table or a hole of a format string, and never a block.

use super::stuck::{Rule, Stuck};
use crate::syntax::Diagnostic;
use crate::syntax::token::Token::{self, *};

pub const RULES: &[Rule] = &[hole, instead_of_colon, table];

/// `f"{}"` or `f"{x:5}"`
fn hole(at: &Stuck) -> Option<Diagnostic> {
    let opener = at.hole()?;
    let error = match at.found? {
        CloseBrace if at.follows(&[OpenBrace]) => {
            Diagnostic::syntax_error("this hole of a format string is empty", opener.span.to(at.span))
                .hint("put the value itself there, as in `f\"n is {n}\"`")
        }
        Colon | Not | Bind if at.expects("}") => at
            .error("a hole holds only an expression, and no format")
            .hint("for a width, write `{align_right(x, 5)}` or `{align_left(x, 5)}`; a table there is `{ {1: 2} }`"),
        _ if at.expects("}") => {
            at.missing("}", "unclosed `{` in a format string").related(opener.span, "it was opened here")
        }
        _ => return None,
    };
    Some(error.hint("in a format string, a brace itself is written twice: `{{` or `}}`"))
}

/// `while c { … }`
fn instead_of_colon(at: &Stuck) -> Option<Diagnostic> {
    let opener = at.open.last().map(|it| it.token);
    let wants_body = at.follows(&[Else]) || (at.expects(":") && opener != Some(OpenBrace));
    (at.found? == OpenBrace && wants_body).then(|| not_a_block(at.error(NOT_A_BLOCK), opener))
}

const NOT_A_BLOCK: &str = "braces make a table, not a block";

fn not_a_block(error: Diagnostic, opener: Option<Token>) -> Diagnostic {
    error.hint(match opener {
        Some(While) => "write `while condition: body end`",
        Some(For) => "write `for x in items: body end`",
        Some(Def) => "write `def f(x): body in rest`",
        _ => "write `when condition: body end`, or `if condition: a else: b`",
    })
}

/// `if c: { a; b }`, `{1, 2}`, `{x = 1}` or `{"a" 1}`
fn table(at: &Stuck) -> Option<Diagnostic> {
    let brace = at.inside(OpenBrace).filter(|_| at.expects(":"))?;
    let around = at.open.iter().rev().nth(1).map(|it| it.token);
    let is_body = at.around(brace).0 == Some(Colon) && around != Some(OpenBrace);
    let no_value = || at.missing(":", "missing `:` after a key").related(brace.span, "in this table");
    Some(match at.found? {
        Bind if at.follows(&[Name]) && !is_body => {
            let key = at.previous(1)?;
            at.error("a `:` follows a key, not `=`")
                .hint("write `{\"name\": value}`; without its quotes, the key is the value of a variable")
                .mend(key.span.to(at.span), format!("\"{}\":", at.text(key)))
        }
        Comma => no_value().hint("an array is `[a, b]`, and a set is a table such as `{a: true, b: true}`"),
        _ if at.directly_in(brace, Colon).is_some() => no_value(),
        _ if is_body || at.directly_in(brace, Semicolon).is_some() => {
            not_a_block(Diagnostic::syntax_error(NOT_A_BLOCK, brace.span), around)
                .hint("parentheses group expressions, as in `(a; b)`")
        }
        _ => no_value().hint("a table is written `{key: value}`, and an array `[a, b]`"),
    })
}
