//! What comes between a keyword and its body: the heads of `for`, `let`, `def` and `import`.

use super::foreign_words::{FUNCTION, IMPORT};
use super::stuck::{Rule, Stuck};
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, quote};

pub const RULES: &[Rule] = &[for_head, import, keyword_as_name, type_annotation, let_head, def_head];

/// `for (i = 0; i < n; i++)`, `for i = 1, n`, `for (k, v) in t` or `for x of a`
fn for_head(at: &Stuck) -> Option<Diagnostic> {
    let head = &at.around(at.inside(For)?).1[1..];
    if head.iter().any(|it| it.token == Colon) {
        return None;
    }
    let has_in = head.iter().any(|it| it.token == In);
    Some(match at.found? {
        OpenParen if head.is_empty() && at.comes(&[OpenParen, Name, Comma]) => at
            .error("a pattern has no parentheses")
            .hint("`for key, value in c:` takes each key with its element, and `for [a, b] in c:` takes pairs apart"),
        OpenParen if head.is_empty() && at.ahead.iter().take(5).any(|it| matches!(it.token, Bind | Semicolon)) => at
            .error("a `for` has no parentheses, and no three parts")
            .hint("write `for i in 0..n - 1: body end`; a range includes both of its ends")
            .hint("for any other test or step, use `while condition: body end`"),
        OpenParen if head.is_empty() => at.error("a `for` has no parentheses").hint("write `for x in items: body end`"),
        Bind | Assign if at.follows(&[For, Name]) => {
            let name = quote(at.text(head[0]));
            at.error("a `for` counts with `in` and `..`").hint(format!("write `for {name} in 1..n: body end`"))
        }
        Comma if has_in && at.expects("..") => {
            at.error("a range is written with `..`").hint("write `for i in 1..n: body end`")
        }
        Comma if !has_in && !at.expects(",") => at
            .error("a `for` binds one pattern, or a key and its element")
            .hint("to take each element apart, write `for [a, b, c] in rows:`"),
        Dots if head.iter().any(|it| it.token == Comma) && at.expects(":") && !at.expects("by") => {
            at.error("a range gives one number at a time").hint("write `for i in 1..n:`, with one name")
        }
        By if at.expects("..") => at.error("only a range has a step").hint("write `for i in 0..length(c) - 1 by 2:`"),
        Name | Colon if !has_in && at.expects("in") && !at.follows(&[For]) => {
            let error = at.error("missing `in` after `for`").hint("write `for x in items: body end`");
            if at.word() == Some("of") { error.mend(at.span, "in") } else { error }
        }
        _ => return None,
    })
}

/// `import math`, or `import "a.snek"` with no `in`
fn import(at: &Stuck) -> Option<Diagnostic> {
    if at.follows(&[Import]) {
        return Some(at.error("an `import` takes a path in double quotes").hint(IMPORT));
    }
    at.follows(&[Import, String]).then(|| match at.found {
        Some(Name) if at.word() == Some("as") => {
            at.error("an import has no name of its own").hint("the file's functions and variables are used as they are")
        }
        Some(Comma) => at.error("an `import` takes one path").hint("write `import \"a.snek\" in import \"b.snek\" in`"),
        Some(Semicolon) => at.error("missing `in` after `import`").label("write `in`").mend(at.span, " in"),
        _ => at.surely_missing("in", "missing `in` after `import`").hint("write `import \"file.snek\" in rest`"),
    })
}

/// `let in = 1`
fn keyword_as_name(at: &Stuck) -> Option<Diagnostic> {
    let word = at.found?.is_keyword().then(|| at.source.slice(at.span))?;
    let used_as_name = at.rest()[word.len()..].trim_start().starts_with(['=', ',', '(', ')', ']']);
    let wants_name = at.expects("name") && !at.expects("number");
    if wants_name && used_as_name {
        Some(at.error(format!("`{word}` is a keyword, so it cannot be a name")).hint(format!("try `{word}_`")))
    } else if at.follows(&[Comma]) && at.inside(Let).is_some() {
        let comma = at.previous(1)?.span;
        let error = Diagnostic::syntax_error("no binding follows this `,`", comma)
            .hint("one `let` binds several names as `let a = 1, b = 2 in …`");
        Some(if at.found == Some(In) { error.mend(comma, "") } else { error })
    } else {
        None
    }
}

/// `let x: int = …` or `def f(x: int)`
fn type_annotation(at: &Stuck) -> Option<Diagnostic> {
    let after_binder = at.follows(&[Name]) && !at.expects("*");
    let is_annotation = [Bind, Comma, CloseParen].iter().any(|&next| at.comes(&[Colon, Name, next]));
    (after_binder && is_annotation).then(|| {
        let annotation = at.span.to(at.ahead[1].span);
        at.unexpected().hint("variables have no declared types").mend(annotation, "")
    })
}

/// `let x := 1`, `let a, b = …`, `let (a, b) = …`, `let x in`, `let f(x) = …` or `let f x = …`
fn let_head(at: &Stuck) -> Option<Diagnostic> {
    let is_modified = at.previous(1).is_some_and(|it| ["mut", "rec"].contains(&at.text(it)));
    const PATTERN: &str = "to take an array apart, write `let [a, b] = value in …`";
    Some(match at.found? {
        Assign | Equal if at.expects("=") => at.error("a `let` binds with `=`").label("write `=`").mend(at.span, "="),
        Comma if at.follows(&[Let, Name]) => at.unexpected().hint(PATTERN),
        OpenParen if at.follows(&[Let]) => at.unexpected().hint(PATTERN),
        In | Semicolon if at.expects("=") => at.unexpected().hint("a variable needs a first value; `false` will do"),
        OpenParen | Name if at.follows(&[Let, Name]) && !is_modified => at.unexpected().hint(FUNCTION),
        OpenBracket if at.follows(&[Let, Name]) => at.unexpected().hint("to store an element, write `a[i] := value`"),
        _ => return None,
    })
}

/// `def f: …`, `def f([a, b])` or `def f(x = 1)`
fn def_head(at: &Stuck) -> Option<Diagnostic> {
    let in_parameters = || {
        let [.., def, paren] = at.open[..] else { return false };
        def.token == Def && at.around(def).1.get(2).is_some_and(|it| it.span == paren.span)
    };
    let hint = match at.found? {
        _ if at.follows(&[Def, Name]) => "even with no parameters, write `def f(): body`",
        OpenBracket if in_parameters() => "a parameter is a name; take it apart in the body, by `let [a, b] = pair in`",
        Bind if in_parameters() => "a parameter has no default: each call gives them all",
        _ => return None,
    };
    Some(at.unexpected().hint(hint))
}
