//! The symbols and forms of other languages.

use super::stuck::{Rule, Stuck};
use crate::syntax::token::Lexeme;
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, Span, quote};

pub const RULES: &[Rule] =
    &[comment, dashed_comment, lisp, operator, increment, number, string, slice, comprehension, membership];

const COMMENT: &str = "a comment starts with `#`, and runs to the end of the line";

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
    let error = Diagnostic::syntax_error(format!("`{mark}` does not start a comment"), span).hint(COMMENT);
    let is_first = at.line_of(span).trim_start().as_ptr() == rest.as_ptr();
    let may_divide = !is_first
        && start < at.span.start
        && rest[2..].split_whitespace().next().is_some_and(|word| {
            word.starts_with(|first: char| first.is_numeric() || first == '(' || first == '=') || word.len() == 1
        });
    Some(match mark {
        "//" if may_divide => error.hint("to divide integers, a single `/` does"),
        "//" | ";" if is_first => error.mend(span, "#"),
        _ => error,
    })
}

/// `-- like this`, which reads as two signs and a name.
fn dashed_comment(at: &Stuck) -> Option<Diagnostic> {
    let [first, second, word] = *at.before.last_chunk()?;
    let span = first.span.to(second.span);
    let is_prose = word.token == Name && word.span.start > span.end && at.on_one_line(span, word.span);
    (at.source.slice(span) == "--" && is_prose && !at.on_new_line() && at.found == Some(Name))
        .then(|| Diagnostic::syntax_error("`--` does not start a comment", span).hint(COMMENT).mend(span, "#"))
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
    let pairs = [at.previous(1).map(|first| first.span.to(at.span)), at.ahead.get(1).map(|it| at.span.to(it.span))];
    pairs.into_iter().flatten().find_map(|span| {
        let operator = at.source.slice(span);
        let error = Diagnostic::syntax_error(format!("`{}` is not an operator", quote(operator)), span);
        Some(match operator {
            "===" => error.hint("`==` compares values, and `equal(a, b)` compares the content of strings and arrays"),
            "!==" | "<>" | "~=" => error.hint("\"not equal\" is `!=`").mend(span, "!="),
            "=>" if at.inside(OpenBrace).is_some() => error.hint("a table is written `{key: value}`").mend(span, ":"),
            "=>" => error.hint("\"at least\" is `>=`"),
            "=<" => error.hint("\"at most\" is `<=`").mend(span, "<="),
            "**" => error.hint("there is no operator for powers; multiply in a loop, or write `1 << n` for 2ⁿ"),
            ">>>" => error.hint("`>>` keeps the sign; to drop it, mask the result with `&`"),
            "&=" | "|=" | "^=" | "<<=" | ">>=" | "&&=" | "||=" => {
                error.hint(format!("write it in full: `x := x {} y`", operator.trim_end_matches('=')))
            }
            "..=" => error.hint("`..` includes both of its ends already").mend(span, ".."),
            "..<" => error.hint("`..` includes both of its ends, so to stop short of `n` write `0..n - 1`"),
            "->" => error.hint("a function is defined by `def f(x): body in …`, and declares no types"),
            _ => return None,
        })
    })
}

/// `i++`, which reads as a sum that stops after the sign of its right side.
fn increment(at: &Stuck) -> Option<Diagnostic> {
    let span = at.previous(2)?.span.to(at.previous(1)?.span);
    let operator = at.source.slice(span);
    let sign = matches!(operator, "++" | "--").then(|| &operator[1..])?;
    let target = at.previous(3).filter(|it| matches!(it.token, Name | CloseBracket));
    let name = target.filter(|it| it.token == Name).map_or("x".to_owned(), |it| quote(at.text(it)));
    let error = Diagnostic::syntax_error(format!("`{operator}` is not an operator"), span)
        .hint(format!("write `{name} {sign}= 1`"));
    // Where its value is used, that would be the new one.
    let is_statement = target.is_some() && matches!(at.found, None | Some(Semicolon | End));
    Some(if is_statement { error.mend(span, format!(" {sign}= 1")) } else { error })
}

/// `0xZZ`, `1e6`, `1__000` or `2x`
fn number(at: &Stuck) -> Option<Diagnostic> {
    let digits = at.previous(1).filter(|it| it.token == Number && it.span.end == at.span.start)?;
    let span = digits.span.to(at.span);
    let is_word = at.rest().starts_with(|next: char| next.is_ascii_alphanumeric() || next == '_');
    is_word.then(|| {
        Diagnostic::syntax_error(format!("`{}` is neither a number nor a name", quote(at.source.slice(span))), span)
            .hint("a number is written `1000`, `1_000`, `0x3E8` or `0b101`, and a name cannot start with a digit")
    })
}

/// `F"{x}"`, `r"\d"` or `"""text"""`
fn string(at: &Stuck) -> Option<Diagnostic> {
    let prefix = at.previous(1).filter(|_| at.found == Some(String))?;
    let error = |what| Diagnostic::syntax_error(what, prefix.span);
    let touches = prefix.span.end == at.span.start;
    Some(match at.text(prefix) {
        "f" | "F" if !at.on_new_line() => error("a format string starts with `f\"`")
            .hint("write `f\"n is {n}\"`, with a small `f` and no blank")
            .mend(prefix.span.to(at.span.before()), "f"),
        "r" | "b" | "u" if touches => {
            error("the only prefix of a string is `f`").hint(r"any string holds bytes, and a backslash is written `\\`")
        }
        "\"\"" | "\"" if touches => {
            error("a string has one quote at each end").hint("any string may span lines; a comment starts with `#`")
        }
        _ => return None,
    })
}

/// `s[1:3]`, `s[1..]`, `s[..3]`, `[1..3]` or `"a" .. "b"`
fn slice(at: &Stuck) -> Option<Diagnostic> {
    let is_index = at.inside(OpenBracket).is_some_and(|it| at.around(it).0.is_some_and(|it| it.ends_operand()));
    let is_string = |it: Option<&Lexeme>| it.is_some_and(|it| matches!(it.token, String | OpenFormat | CloseFormat));
    Some(match at.found? {
        Colon if is_index => {
            at.error("a range is written with `..`").hint("`s[1..3]` has both ends included, so three elements")
        }
        Dots if is_index && at.follows(&[OpenBracket]) => {
            at.error("a range needs both of its ends").hint("start at 0, or use `left(s, n)` for the first `n`")
        }
        CloseBracket if at.follows(&[Dots]) => {
            at.error("a range needs both of its ends").hint("`drop(s, i)` is all of `s` from position `i` on")
        }
        Colon if at.follows(&[Dots]) => {
            at.error("a range needs both of its ends").hint("to count without an end, use `while true:`")
        }
        Dots if is_string(at.before.last()) || is_string(at.ahead.get(1)) => {
            at.error("`..` does not join strings").hint("write `a + b`, or `f\"{a}{b}\"` for values of any type")
        }
        Dots if !is_index => at
            .error("a range is not a value")
            .hint("it can only count, as in `for i in 1..3:`, or index, as in `s[1..3]`"),
        _ => return None,
    })
}

/// `[x * 2 for x in a]`, or `a if c else b`
fn comprehension(at: &Stuck) -> Option<Diagnostic> {
    if !at.expects("*") || at.on_new_line() {
        return None;
    }
    let mut later = at.ahead.iter().map(|it| it.token).skip(1);
    match (at.found?, later.find(|&it| matches!(it, Colon | Else | Semicolon))) {
        (If, Some(Else)) => Some(at.error("the condition comes first").hint("write `if condition: a else: b`")),
        (For, _) if at.inside(OpenBracket).or(at.inside(OpenBrace)).is_some() => Some(
            at.error("there are no comprehensions")
                .hint("fill it in a loop: `let out = [] in for x in items: push(out, x * 2) end`"),
        ),
        _ => None,
    }
}

/// `if key in t:` or `if key not in t:`
fn membership(at: &Stuck) -> Option<Diagnostic> {
    let is_negated = at.word() == Some("not") && at.comes(&[Name, In]);
    let not = if is_negated { "!" } else { "" };
    (is_negated || (at.found? == In && at.in_condition() && !at.on_new_line())).then(|| {
        at.error("`in` does not test membership").hint(format!(
            "write `{not}has(t, key)` for a table, or `find(c, x) {} 0` for a string or an array",
            if is_negated { "<" } else { ">=" }
        ))
    })
}
