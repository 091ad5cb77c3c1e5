//! The usual slips of someone who knows the language. The more particular rules come first.

use super::stuck::{Rule, Stuck};
use crate::syntax::Diagnostic;
use crate::syntax::token::Token::*;

pub const RULES: &[Rule] = &[
    empty_program,
    double_semicolon,
    construct_as_operand,
    missing_def,
    missing_colon,
    missing_body,
    call_of_value,
    call_without_parentheses,
    missing_separator,
    missing_in,
    missing_else,
    unclosed_bracket,
    stray_closer,
];

fn empty_program(at: &Stuck) -> Option<Diagnostic> {
    (at.found.is_none() && at.before.is_empty())
        .then(|| at.error("the program is empty").hint("a program is one expression, such as `\"Hello, world\"`"))
}

/// `a;; b` or `let x = 1 in; x`
fn double_semicolon(at: &Stuck) -> Option<Diagnostic> {
    let is_needless = at.found? == Semicolon && matches!(at.previous(1)?.token, Semicolon | In | Colon);
    is_needless.then(|| at.error("no expression comes before this `;`").label("remove it").mend(at.span, ""))
}

/// `1 + if c: 2 else: 3`, or `done and break`
fn construct_as_operand(at: &Stuck) -> Option<Diagnostic> {
    let word = at.source.slice(at.span);
    let (article, form) = match at.found? {
        If => ("an", "if … else: …"),
        Let => ("a", "let … in …"),
        Def => ("a", "def … in …"),
        Return => ("a", "return …"),
        Break | Continue => ("a", word),
        _ => return None,
    };
    let operator = at.previous(1).filter(|_| at.expects("number"))?;
    let error = at.error(format!("{article} `{word}` needs parentheses when it is an operand"));
    Some(match operator.token {
        And | Or | LogicalAnd | LogicalOr if at.found?.jumps() => {
            error.hint(format!("to leave on a condition, write `when condition: {form} end`"))
        }
        _ => error.hint(format!("write `{} ({form})`, to show where it ends", at.text(operator))),
    })
}

/// `def f(): 1 and g(): 2`, which reads as far as the colon as the operator `and`.
fn missing_def(at: &Stuck) -> Option<Diagnostic> {
    at.inside(Def).filter(|_| at.found == Some(Colon) && at.follows(&[CloseParen]))?;
    let parameters = at.around(at.opener_of_previous()?).1.len();
    let (and, name) = (at.previous(parameters + 2)?, at.previous(parameters + 1)?);
    (and.token == And && name.token == Name).then(|| {
        Diagnostic::syntax_error("`and` must be followed by `def`", name.span)
            .label("expected `def` before this")
            .hint("functions that call each other are joined by `and def`")
            .mend(name.span.before(), "def ")
    })
}

fn missing_colon(at: &Stuck) -> Option<Diagnostic> {
    if at.follows(&[Else]) && matches!(at.found, Some(If | When)) && !at.on_new_line() {
        let error = at.missing(":", "missing `:` after `else`").hint("for a further condition, write `elif`");
        return Some(error.mend(at.previous(1)?.span.to(at.span), "elif"));
    }
    let body_follows = at.found.is_none_or(|found| found.starts_expression() || found.closes());
    let (after, form) = match at.open.last().map(|it| it.token) {
        _ if at.follows(&[Else]) => ("`else`", "else: …"),
        _ if !at.expects(":") => return None,
        Some(Def) => ("the parameters", "def f(x): body"),
        _ if !body_follows => return None,
        Some(If) => ("the condition", "if condition: a else: b"),
        Some(When) => ("the condition", "when condition: body end"),
        Some(For) => ("the head of the loop", "for x in items: body end"),
        Some(Let) => ("the head of the loop", "while let x = value: body end"),
        _ => ("the condition", "while condition: body end"),
    };
    let what = format!("missing `:` after {after}");
    let error = match at.found {
        Some(Bind) => at.missing(":", what).mend(at.previous(1)?.span.after().to(at.span), ":"),
        Some(found) if found.starts_expression() => at.surely_missing(":", what),
        _ => at.missing(":", what),
    };
    Some(error.hint(format!("write `{form}`")))
}

/// `let x = 1 in`
fn missing_body(at: &Stuck) -> Option<Diagnostic> {
    (at.follows(&[In]) && at.expects("let") && at.found.is_none_or(|found| found.closes())).then(|| {
        let error = at
            .error("expected an expression after `in`")
            .hint("the names are for use in that expression, and its value is the value of the whole");
        match at.found {
            None => error.hint("a file that is only for importing needs one too: `true` will do"),
            Some(_) => error,
        }
    })
}

/// `f(1)(2)`
fn call_of_value(at: &Stuck) -> Option<Diagnostic> {
    let touches = at.previous(1)?.span.end == at.span.start;
    (at.found? == OpenParen && touches && at.expects("*")).then(|| {
        at.error("only a name can be called").hint("a function is not a value; if this is a product, write `*`")
    })
}

/// `print "hi"`
fn call_without_parentheses(at: &Stuck) -> Option<Diagnostic> {
    let word = at.text(at.previous(1)?);
    let name = ["print", "write"].into_iter().find(|name| word.eq_ignore_ascii_case(name))?;
    (at.two_expressions_meet() && !at.on_new_line())
        .then(|| at.missing("(", "a call needs parentheses").hint(format!("write `{name}(…)`")))
}

/// `[1 2]`, or two statements with no `;`
fn missing_separator(at: &Stuck) -> Option<Diagnostic> {
    if !at.two_expressions_meet() {
        return None;
    }
    let Some(&opener) = at.open.last() else { return Some(missing_semicolon(at)) };
    let still_inside = at.looks_inside(opener);
    match opener.token {
        Let if at.comes(&[Name, Bind]) => Some(at.surely_missing(",", "missing `,` between two bindings")),
        OpenParen | OpenBracket | OpenBrace if still_inside && at.expects(",") => {
            let (items, list) = match opener.token {
                OpenParen => ("arguments", "list"),
                OpenBracket => ("elements", "list"),
                _ => ("entries", "table"),
            };
            let what = format!("missing `,` between two {items}");
            let error = if at.on_new_line() { at.surely_missing(",", what) } else { at.missing(",", what) };
            Some(error.related(opener.span, format!("in this {list}")))
        }
        OpenParen if still_inside => Some(missing_semicolon(at)),
        When | While | For => Some(missing_semicolon(at)),
        Let | Def | If if still_inside && at.on_new_line() && !(opener.token == Let && at.found == Some(Let)) => {
            Some(missing_semicolon(at))
        }
        _ => None,
    }
}

fn missing_semicolon(at: &Stuck) -> Diagnostic {
    const WHAT: &str = "two expressions with nothing between them";
    match at.on_new_line() {
        true => at
            .surely_missing(";", WHAT)
            .hint("the end of a line does not end an expression; `a; b` runs one after the other"),
        false => at.missing(";", WHAT).hint("join them with an operator, or run one after the other with `;`"),
    }
}

fn missing_in(at: &Stuck) -> Option<Diagnostic> {
    let opener = *at.open.last().filter(|it| matches!(it.token, Let | Def) && at.expects("in") && ends_here(at))?;
    let keyword = at.text(opener);
    let (what, semicolon) = (format!("missing `in` after `{keyword}`"), at.directly_in(opener, Semicolon));
    let rest_follows = at.found.is_some_and(|found| found.starts_expression()) && at.on_new_line();
    let is_sure = rest_follows && (opener.token == Def || semicolon.is_none());
    let error = if is_sure { at.surely_missing("in", what) } else { at.missing("in", what) };
    let mut error = error.related(opener.span, format!("this `{keyword}` has no `in`"));
    if opener.token == Def {
        error = error.hint("write `def f(x): body in rest`, where `rest` is the code that uses `f`");
        if at.found == Some(Def) {
            error = error.hint("functions that call each other are joined by `and def`");
        }
    } else if let Some(semicolon) = semicolon {
        error = error.related(semicolon.span, "should this be `in`?").mend(semicolon.span, " in");
        error = error.hint("`;` does not end a `let`: write `let x = value in rest`");
    } else {
        error = error.hint("write `let x = value in rest`, where `rest` is the code that uses `x`");
    }
    Some(error)
}

fn missing_else(at: &Stuck) -> Option<Diagnostic> {
    let opener = at.inside(If).filter(|_| at.expects("else") && (ends_here(at) || at.found == Some(Comma)))?;
    let error = at.missing("else:", "missing `else` after `if`").related(opener.span, "this `if` has no `else`");
    let tokens = at.around(opener).1.len();
    let continues_when = at.open.iter().rev().nth(1).is_some_and(|it| it.token == When)
        && at.previous(tokens + 2).is_some_and(|it| it.token == Else);
    Some(match continues_when {
        true => error.hint("to give the `when` a further condition, write `elif` for `else: if`"),
        false => error.hint("an `if` needs both arms; with only one, write `when condition: body end`"),
    })
}

fn unclosed_bracket(at: &Stuck) -> Option<Diagnostic> {
    let opener = *at.open.last()?;
    let closer = match opener.token {
        OpenParen => ")",
        OpenBracket => "]",
        OpenBrace => "}",
        _ => return None,
    };
    let complete = at.expects(closer) || at.found.is_none();
    let ends = at.found.is_none_or(|found| found.closes() || found == Colon) || (ends_here(at) && at.on_new_line());
    let last = at.previous(1).filter(|_| complete && ends)?;
    let is_sure = at.expects(closer)
        && at.on_one_line(opener.span, last.span)
        && at.directly_in(opener, Semicolon).is_none()
        && !matches!(at.found, Some(CloseParen | CloseBracket | CloseBrace));
    let what = format!("unclosed `{}`", at.text(opener));
    let error = if is_sure { at.surely_missing(closer, what) } else { at.missing(closer, what) };
    Some(error.related(opener.span, "it was opened here"))
}

fn stray_closer(at: &Stuck) -> Option<Diagnostic> {
    let opener = match at.found? {
        CloseParen => "`(`",
        CloseBracket => "`[`",
        CloseBrace => "`{`",
        In => "`let` or `def`",
        Else | Elif => "`if` or `when`",
        AndBeforeDef => "`def`",
        _ => return None,
    };
    (at.open.is_empty() && (at.expects(";") || at.follows(&[Semicolon]))).then(|| {
        let error = at.error(format!("this `{}` has no {opener} to match", at.source.slice(at.span)));
        match at.found {
            Some(AndBeforeDef) => error.hint("`and def` goes before the `in` of the first `def`"),
            _ => error,
        }
    })
}

/// Whether what was found suggests that the author took the open construct to be over.
fn ends_here(at: &Stuck) -> bool {
    at.found.is_none_or(|found| found.closes() || found.starts_expression())
}
