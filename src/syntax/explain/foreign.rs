//! Habits from other languages.

use super::{Rule, Stuck};
use crate::syntax::token::Lexeme;
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, Span, quote};

pub const RULES: &[Rule] =
    &[comment, lisp, operator, increment, number, string, keyword, slice, function_header, type_annotation];

/// `// like this`, `/* like this */`, `(* like this *)` or `; like this`
fn comment(at: &Stuck) -> Option<Diagnostic> {
    let start = match at.previous(1) {
        Some(last) if matches!(last.token, Slash | OpenParen) && last.span.end == at.span.start => last.span.start,
        _ => at.span.start,
    };
    let rest = &at.source.text[start as usize..];
    let mark = ["//", "/*", "(*", ";"].into_iter().find(|mark| rest.starts_with(mark)).filter(|&mark| match mark {
        // Without its end, it is a product in Lisp.
        "(*" => rest.contains("*)"),
        ";" => at.before.is_empty(),
        _ => true,
    })?;
    let span = Span { start, end: start + mark.len() as u32 };
    let error = Diagnostic::syntax_error(format!("`{mark}` does not start a comment"), span)
        .hint("a comment starts with `#`, and runs to the end of the line");
    let may_divide = mark == "//" && start < at.span.start && rest[2..].trim_start().starts_with(char::is_numeric);
    Some(if may_divide { error.hint("to divide integers, a single `/` does") } else { error })
}

/// `(let ((x 1)) x)`, `(+ 1 2)`, `(* 2 3)` or `(fun (f x) x)`
fn lisp(at: &Stuck) -> Option<Diagnostic> {
    let groups = at.open.iter().rev().take(2).filter(|opener| opener.token == OpenParen);
    let is_form = |(before, tokens): (Option<_>, &[Lexeme])| match (before, &tokens[1..]) {
        (Some(Name), _) => false,
        (_, []) => matches!(at.found, Some(Star | Less | LessOrEqual | Greater | GreaterOrEqual | Bind | Equal)),
        (_, [head]) if head.token == Let => matches!(at.found, Some(OpenParen | OpenBracket)),
        (_, [head, _]) if matches!(head.token, Plus | Minus | If) => at.two_expressions_meet() && !at.on_new_line(),
        (None, [head, rest @ ..]) if head.token == Name => {
            at.source.text[head.span.end as usize..].starts_with(' ')
                && rest.first().is_none_or(|next| next.token == OpenParen)
                && at.found != Some(Comma)
        }
        _ => false,
    };
    groups.map(|&opener| at.around(opener)).any(is_form).then(|| {
        at.error("this looks like Lisp, but Sunbeam does not use s-expressions")
            .hint("write `let x = 1 in x + 2` for `(let ((x 1)) (+ x 2))`, and `f(a, b)` for `(f a b)`")
    })
}

/// Two tokens that touch, and that another language reads as one operator.
fn operator(at: &Stuck) -> Option<Diagnostic> {
    let first = at.previous(1).filter(|first| first.span.end == at.span.start)?;
    let span = Span { start: first.span.start, ..at.span };
    let operator = at.source.slice(span);
    let hint = match operator {
        "===" => "`==` compares values, and `equal(a, b)` compares the content of strings and arrays",
        "!==" | "<>" | "/=" => "\"not equal\" is `!=`",
        "**" => "there is no operator for powers; multiply, or define a function",
        "<<" | ">>" => "there are no shifts; multiply or divide by a power of two",
        "+=" | "-=" | "*=" | "%=" => ONLY_ELEMENTS_CHANGE,
        "->" => "a function is defined by `def f(x): body in …`",
        _ => return None,
    };
    Some(Diagnostic::syntax_error(format!("`{operator}` is not an operator"), span).hint(hint))
}

/// `i++`, which reads as a sum that stops after the sign of its right side.
fn increment(at: &Stuck) -> Option<Diagnostic> {
    let span = Span { start: at.previous(2)?.span.start, end: at.previous(1)?.span.end };
    let operator = at.source.slice(span);
    matches!(operator, "++" | "--")
        .then(|| Diagnostic::syntax_error(format!("`{operator}` is not an operator"), span).hint(ONLY_ELEMENTS_CHANGE))
}

/// `0xFF`, `1e6`, `1_000` or `2x`
fn number(at: &Stuck) -> Option<Diagnostic> {
    let digits = at.previous(1).filter(|it| it.token == Number && it.span.end == at.span.start)?;
    let span = Span { start: digits.span.start, ..at.span };
    (at.found? == Name).then(|| {
        Diagnostic::syntax_error(format!("`{}` is neither a number nor a name", quote(at.source.slice(span))), span)
            .hint("a number has only decimal digits, and a name cannot start with one")
    })
}

/// `f"{x}"` or `"""text"""`
fn string(at: &Stuck) -> Option<Diagnostic> {
    let prefix = at.previous(1).filter(|it| at.found == Some(String) && it.span.end == at.span.start)?;
    let (what, hint) = match at.text(prefix) {
        "f" => ("a string cannot hold expressions", "join the pieces, as in `\"n is \" + to_string(n)`"),
        "\"\"" => ("a string has one quote at each end", "any string may span lines; a comment starts with `#`"),
        _ => return None,
    };
    Some(Diagnostic::syntax_error(what, prefix.span).hint(hint))
}

/// A word that is an ordinary name here. The parser stops at it, after it, or at the end of what looks like a call.
fn keyword(at: &Stuck) -> Option<Diagnostic> {
    let found = matches!(at.found, Some(Name | And)).then_some(at.span);
    let previous = at.previous(1).filter(|it| it.token == Name && !at.on_new_line()).map(|it| it.span);
    let between_operands = found.filter(|_| at.expects("*")).and_then(|span| {
        let hint = match at.source.slice(span) {
            "and" if !at.rest()[3..].trim_start().starts_with("def") => AND,
            "or" => "logical or is `||`",
            "mod" | "rem" => "the remainder is `%`",
            "div" => "`/` divides integers",
            "then" => "a colon follows the condition: `if condition: a else: b`",
            "elif" | "elsif" | "elseif" => "write `else: if`",
            "end" | "endif" | "fi" => "nothing marks the end of `if`, `let` or `def`; use parentheses to end one early",
            _ => return None,
        };
        Some((span, hint))
    });
    let (span, hint) = between_operands.or_else(|| {
        let hint = match at.source.slice(previous?) {
            "rec" if at.follows(&[Let, Name]) && at.found == Some(Name) => FUNCTION,
            "mut" if at.follows(&[Let, Name]) && at.found == Some(Name) => super::slips::VARIABLES_NEVER_CHANGE,
            _ if !at.two_expressions_meet() => return None,
            "not" => "logical not is `!`",
            "return" => "a function's value is that of its body, so leave `return` out",
            "while" | "for" | "loop" => "loop with a function that calls itself last, which uses no stack",
            "fn" | "fun" | "func" | "function" | "lambda" => FUNCTION,
            "var" | "val" | "const" | "int" | "local" => "a variable is bound by `let x = value in …`",
            "import" | "use" | "require" => "a program is one file, and every library function is already in scope",
            _ => return None,
        };
        Some((previous?, hint))
    })?;
    let word = at.source.slice(span);
    let what = if word == "and" { "joins only definitions" } else { "is not a keyword in Sunbeam" };
    Some(Diagnostic::syntax_error(format!("`{word}` {what}"), span).hint(hint))
}

pub const AND: &str = "logical and is `&&`";
const ONLY_ELEMENTS_CHANGE: &str = "a variable never changes, but an element can: `a[i] := a[i] + 1`";
const FUNCTION: &str = "a function is defined by `def f(x): body in …`, and may call itself";

/// `s[1:3]`, `s[1..]`, `s[..3]` or `[1..3]`
fn slice(at: &Stuck) -> Option<Diagnostic> {
    let is_index = at.inside(OpenBracket).is_some_and(|it| at.around(it).0.is_some_and(|it| it.ends_operand()));
    match at.found? {
        Colon if is_index => {
            Some(at.error("a range is written with `..`").hint("`s[1..3]` has both ends included, so three elements"))
        }
        Dots if is_index && at.follows(&[OpenBracket]) => {
            Some(at.error("a range needs both of its ends").hint("start at 0, or use `left(s, n)` for the first `n`"))
        }
        CloseBracket if at.follows(&[Dots]) => {
            Some(at.error("a range needs both of its ends").hint("`drop(s, i)` is all of `s` from position `i` on"))
        }
        Dots if !is_index => Some(at.error("a range is not a value").hint("it can only index, as in `s[1..3]`")),
        _ => None,
    }
}

/// `let f(x) = …`, `let f x = …` or `def f: …`
fn function_header(at: &Stuck) -> Option<Diagnostic> {
    match at.found? {
        OpenParen | Name if at.follows(&[Let, Name]) => Some(at.unexpected().hint(FUNCTION)),
        _ if at.follows(&[Def, Name]) => Some(at.unexpected().hint("even with no parameters, write `def f(): body`")),
        _ => None,
    }
}

/// `let x: int = …` or `def f(x: int)`
fn type_annotation(at: &Stuck) -> Option<Diagnostic> {
    let after_binder = at.follows(&[Name]) && !at.expects("*");
    let after_type = at.rest().strip_prefix(':')?.trim_start().trim_start_matches(char::is_alphanumeric).trim_start();
    (at.found? == Colon && after_binder && after_type.starts_with(['=', ',', ')']))
        .then(|| at.unexpected().hint("variables have no declared types"))
}
