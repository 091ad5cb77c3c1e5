//! The usual slips of someone who knows the language. The more particular rules come first.

use super::{Rule, Stuck, foreign};
use crate::syntax::token::Token::*;
use crate::syntax::{Diagnostic, Span, nearest, quote};

pub const RULES: &[Rule] = &[
    empty_program,
    keyword_as_name,
    misspelt_closer,
    misspelt_opener,
    trailing_semicolon,
    construct_as_operand,
    single_equals,
    bad_assignment,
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

pub const VARIABLES_NEVER_CHANGE: &str =
    "a variable never changes: bind a new one with `let`, or keep the value in an array and write `box[0] := value`";

fn empty_program(at: &Stuck) -> Option<Diagnostic> {
    (at.found.is_none() && at.before.is_empty())
        .then(|| at.error("the program is empty").hint("a program is one expression, such as `\"Hello, world\"`"))
}

/// `let in = 1`
fn keyword_as_name(at: &Stuck) -> Option<Diagnostic> {
    let is_keyword = matches!(at.found?, Let | In | If | Else | Def | And | True | False);
    let word = at.source.slice(at.span);
    let used_as_name = at.rest()[word.len()..].trim_start().starts_with(['=', ',', '(', ')']);
    let wants_name = at.expects("name") && !at.expects("number");
    if is_keyword && wants_name && used_as_name {
        Some(at.error(format!("`{word}` is a keyword, so it cannot be a name")).hint(format!("try `{word}_`")))
    } else if is_keyword && at.follows(&[Comma]) && at.inside(Let).is_some() {
        let error = Diagnostic::syntax_error("no binding follows this `,`", at.previous(1)?.span);
        Some(error.hint("one `let` binds several names as `let a = 1, b = 2 in …`"))
    } else {
        None
    }
}

/// `lett x = 1`
fn misspelt_opener(at: &Stuck) -> Option<Diagnostic> {
    let word = at.previous(1).filter(|it| it.token == Name && at.two_expressions_meet() && !at.on_new_line())?;
    let is_new = at.before.iter().filter(|&&it| at.text(it) == at.text(word)).count() == 1;
    misspelt(at, word.span, ["let", "def", "if"].into_iter()).filter(|_| is_new)
}

/// `if c: 1 esle: 2`
fn misspelt_closer(at: &Stuck) -> Option<Diagnostic> {
    // What follows tells it from a name that starts the next expression.
    let after = at.source.text[at.span.end as usize..].trim_start();
    let stands_alone = at.found? == Name && after.starts_with(|next: char| next == ':' || next.is_alphanumeric());
    misspelt(at, at.span, ["in", "else", "and"].into_iter().filter(|it| at.expects(it))).filter(|_| stands_alone)
}

fn misspelt(at: &Stuck, span: Span, keywords: impl Iterator<Item = &'static str>) -> Option<Diagnostic> {
    let word = at.source.slice(span);
    let keyword = nearest(word, keywords)?;
    Some(
        Diagnostic::syntax_error(format!("`{word}` is not a keyword"), span).hint(format!("did you mean `{keyword}`?")),
    )
}

/// `print(1);`
fn trailing_semicolon(at: &Stuck) -> Option<Diagnostic> {
    let semicolon = at.previous(1).filter(|it| it.token == Semicolon)?;
    at.found.is_none_or(|found| found.closes() || found == Semicolon).then(|| {
        Diagnostic::syntax_error("no expression follows this `;`", semicolon.span)
            .label("remove it")
            .hint("`;` goes between two expressions, not after the last")
    })
}

/// `1 + if c: 2 else: 3`
fn construct_as_operand(at: &Stuck) -> Option<Diagnostic> {
    let (construct, form) = match at.found? {
        If => ("an `if`", "if … else: …"),
        Let => ("a `let`", "let … in …"),
        Def => ("a `def`", "def … in …"),
        _ => return None,
    };
    let operator = at.previous(1).filter(|_| at.expects("number")).map(|it| at.text(it))?;
    Some(
        at.error(format!("{construct} needs parentheses when it is an operand"))
            .hint(format!("write `{operator} ({form})`, to show where it ends")),
    )
}

/// `a[0] = 1`, `x = 1` or `if x = 1`
fn single_equals(at: &Stuck) -> Option<Diagnostic> {
    if at.found? != Bind || !at.expects("*") {
        return None;
    }
    let error = at.error("`=` only binds a name in a `let`");
    let compare = "to compare, write `==`";
    Some(match at.previous(1)? {
        _ if at.rest().starts_with("=>") => error.hint("\"at least\" is `>=`"),
        _ if at.rest().starts_with("=<") => error.hint("\"at most\" is `<=`"),
        _ if at.expects(":") => error.hint(compare),
        last if last.token == CloseBracket => error.hint("to store an element, write `:=`").hint(compare),
        last if last.token == Name => {
            let name = quote(at.text(last));
            error.hint(format!("a variable never changes, but `let {name} = … in` binds a new one")).hint(compare)
        }
        _ => error.hint(compare),
    })
}

/// `x := 1`, `let x := 1` or `s[0..1] := "ab"`
fn bad_assignment(at: &Stuck) -> Option<Diagnostic> {
    if matches!(at.found?, Assign | Equal) && at.expects("=") {
        return Some(at.error("a `let` binds with `=`").label("write `=`"));
    }
    let target = at.previous(1).filter(|_| at.found == Some(Assign) && at.expects("*"))?;
    Some(match target.token {
        CloseBracket if let Some(dots) = at.siblings(at.before.len() - 1, Dots).next() => at
            .error("a range cannot be assigned to")
            .related(dots.span, "this makes a copy")
            .hint("`overwrite(c, i, x)` copies `x` into `c` from position `i` on"),
        Name => at.error("a variable cannot be assigned to").hint(VARIABLES_NEVER_CHANGE),
        _ => at
            .error("the left side of `:=` must be an element, such as `a[i]`")
            .hint("`:=` binds more loosely than any operator; as an operand, it needs parentheses"),
    })
}

/// `def f(): 1 and g(): 2`
fn missing_def(at: &Stuck) -> Option<Diagnostic> {
    at.follows(&[And]).then(|| {
        at.missing("def", "`and` must be followed by `def`")
            .hint("functions that call each other are joined by `and def`")
            .hint(foreign::AND)
    })
}

fn missing_colon(at: &Stuck) -> Option<Diagnostic> {
    let (after, form) = if at.follows(&[Else]) {
        ("`else`", if at.found == Some(If) { "else: if …" } else { "else: …" })
    } else if at.expects(":") && at.inside(Def).is_some() {
        ("the parameters", "def f(x): body")
    } else if at.expects(":") && at.found.is_none_or(|found| found.starts_expression() || found == Else) {
        ("the condition", "if condition: a else: b")
    } else {
        return None;
    };
    Some(at.missing(":", format!("missing `:` after {after}")).hint(format!("write `{form}`")))
}

/// `let x = 1 in`
fn missing_body(at: &Stuck) -> Option<Diagnostic> {
    (at.follows(&[In]) && at.found.is_none_or(|found| found.closes())).then(|| {
        at.error("expected an expression after `in`")
            .hint("the names are for use in that expression, and its value is the value of the whole")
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
    // The layout tells whether the author thought that the construct was still open.
    let still_inside = !at.on_new_line() || indentation(at, at.span) > indentation(at, opener.span);
    let binds_next = at.found == Some(Name) && {
        let after = at.source.text[at.span.end as usize..].trim_start();
        after.starts_with('=') && !after.starts_with("==")
    };
    match opener.token {
        Let if binds_next => Some(at.missing(",", "missing `,` between two bindings")),
        OpenParen | OpenBracket if still_inside && at.expects(",") => {
            let items = if opener.token == OpenParen { "arguments" } else { "elements" };
            Some(at.missing(",", format!("missing `,` between two {items}")).related(opener.span, "in this list"))
        }
        OpenParen if still_inside => Some(missing_semicolon(at)),
        Let | Def | If if still_inside && at.on_new_line() && !(opener.token == Let && at.found == Some(Let)) => {
            Some(missing_semicolon(at))
        }
        _ => None,
    }
}

fn missing_semicolon(at: &Stuck) -> Diagnostic {
    let error = at.missing(";", "two expressions with nothing between them");
    match at.on_new_line() {
        true => error.hint("the end of a line does not end an expression; `a; b` runs one after the other"),
        false => error.hint("join them with an operator, or run one after the other with `;`"),
    }
}

/// The blanks that open the line on which `span` starts.
fn indentation(at: &Stuck, span: Span) -> usize {
    let line = at.source.text[..span.start as usize].rsplit('\n').next().unwrap_or_default();
    line.chars().take_while(|character| character.is_whitespace()).count()
}

fn missing_in(at: &Stuck) -> Option<Diagnostic> {
    let opener = *at.open.last().filter(|_| at.expects("in") && ends_here(at))?;
    let keyword = at.text(opener);
    let mut error = at
        .missing("in", format!("missing `in` after `{keyword}`"))
        .related(opener.span, format!("this `{keyword}` has no `in`"));
    if opener.token == Def {
        error = error.hint("write `def f(x): body in rest`, where `rest` is the code that uses `f`");
        if at.found == Some(Def) {
            error = error.hint("functions that call each other are joined by `and def`");
        }
    } else if let Some(semicolon) = at.siblings(at.before.len(), Semicolon).last() {
        error = error.related(semicolon.span, "should this be `in`?");
        error = error.hint("`;` does not end a `let`: write `let x = value in rest`");
    } else {
        error = error.hint("write `let x = value in rest`, where `rest` is the code that uses `x`");
    }
    Some(error)
}

fn missing_else(at: &Stuck) -> Option<Diagnostic> {
    let opener = at.inside(If).filter(|_| at.expects("else") && (ends_here(at) || at.found == Some(Comma)))?;
    Some(
        at.missing("else:", "missing `else` after `if`")
            .related(opener.span, "this `if` has no `else`")
            .hint("an `if` always has a value, so it needs both branches; `else: false` will do for nothing"),
    )
}

fn unclosed_bracket(at: &Stuck) -> Option<Diagnostic> {
    let opener = *at.open.last()?;
    let closer = match opener.token {
        OpenParen => ")",
        OpenBracket => "]",
        _ => return None,
    };
    let complete = at.expects(closer) || at.found.is_none();
    let ends = at.found.is_none_or(|found| found.closes() || found == Colon) || (ends_here(at) && at.on_new_line());
    (complete && ends).then(|| {
        at.missing(closer, format!("unclosed `{}`", at.text(opener))).related(opener.span, "it was opened here")
    })
}

fn stray_closer(at: &Stuck) -> Option<Diagnostic> {
    let opener = match at.found? {
        CloseParen => "`(`",
        CloseBracket => "`[`",
        In => "`let` or `def`",
        Else => "`if`",
        And => "`def`",
        _ => return None,
    };
    (at.open.is_empty() && at.expects("*")).then(|| {
        let error = at.error(format!("this `{}` has no {opener} to match", at.source.slice(at.span)));
        if at.found == Some(And) { error.hint("`and def` goes before the `in` of the first `def`") } else { error }
    })
}

/// Whether what was found suggests that the author took the open construct to be over.
fn ends_here(at: &Stuck) -> bool {
    at.found.is_none_or(|found| found.closes() || found.starts_expression())
}
