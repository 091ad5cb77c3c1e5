//! Text that is no token at all: unclosed quotes, and characters that the language does not use.

use super::stuck::{Rule, Stuck};
use crate::syntax::token::{Lexeme, Token};
use crate::syntax::{Diagnostic, Span, literal, quote};

pub const RULES: &[Rule] = &[in_format_string, bad_token, after_run_on];

const CURLY_QUOTES: [char; 9] = ['“', '”', '„', '«', '»', '″', '‘', '’', '‚'];

/// `f"a}"`, `f"{a"`, `f"{t[\"a\"]}"` or `f"a`
fn in_format_string(at: &Stuck) -> Option<Diagnostic> {
    const DOUBLED: &str = "in a format string, a brace itself is written twice: `{{` or `}}`";
    if let Some(format) = at.inside(Token::OpenFormat) {
        return Some(match at.found {
            Some(_) => at.error("this `}` closes no hole").hint(DOUBLED).mend(at.span, "}}"),
            None => unclosed_string(at, format.span),
        });
    }
    if at.rest().starts_with("\\\"") && at.open.iter().any(|it| it.token == Token::OpenFormat) {
        let error = Diagnostic::syntax_error("a quote in a hole needs no backslash", first_character(at));
        return Some(error.hint("a hole holds ordinary code, as in `f\"{ages[\"Ann\"]}\"`"));
    }
    let hole = at.hole()?;
    // The quote that was meant to end the format string has started a string in its hole.
    let runs_on = at.follows(&[Token::OpenBrace, Token::String]) && at.found != Some(Token::Colon);
    (at.found.is_none() || at.rest().starts_with('"') || runs_on).then(|| {
        Diagnostic::syntax_error("unclosed `{` in a format string", hole.span).label("no `}` closes this").hint(DOUBLED)
    })
}

fn first_character(at: &Stuck) -> Span {
    let length = at.rest().chars().next().map_or(0, char::len_utf8);
    Span { end: at.span.start + length as u32, ..at.span }
}

fn bad_token(at: &Stuck) -> Option<Diagnostic> {
    (at.found? == Token::Invalid).then(|| bad_character(at))
}

fn bad_character(at: &Stuck) -> Diagnostic {
    let (text, start, span) = (at.source.text, at.span.start as usize, first_character(at));
    let (before, rest) = text.split_at(start);
    let character = rest.chars().next().unwrap_or_default();
    let after = &rest[character.len_utf8()..];
    let error = |what: &str| Diagnostic::syntax_error(what, span);
    let unexpected = || error(&format!("unexpected character `{character}`"));
    let is_digit = |c: char| c.is_ascii_digit();

    match character {
        '"' => unclosed_string(at, span),
        '\'' => bad_char(text, start),
        _ if CURLY_QUOTES.contains(&character) => curly_quote(at, span),
        '`' | '´' => error("a backtick is not a quote").hint("strings use `\"`, and may span lines"),
        '$' if after.starts_with(['"', '{']) => unexpected().hint("a format string is written `f\"n is {n}\"`"),
        '?' => unexpected().hint("a choice is written `if condition: a else: b`"),
        '\\' => unexpected().hint("an expression may go on over several lines without any mark"),
        '.' if after.starts_with(is_digit) && !before.ends_with(|c: char| c.is_ascii_alphabetic() || c == '.') => {
            error("a number cannot have a fraction").hint("all numbers are integers; count in a smaller unit")
        }
        '.' if before.ends_with('.') => unexpected().hint("a range has two dots, and includes both of its ends"),
        '.' if after.starts_with(|c: char| c.is_ascii_alphabetic()) => {
            error("values have no fields or methods").hint(instead_of_member(at))
        }
        '.' => unexpected().hint("a range has two dots, as in `s[1..3]`"),
        _ if let Some(ascii) = look_alike(character) => unexpected()
            .label(format!("this is U+{:04X}", character as u32))
            .hint(format!("write `{ascii}`"))
            .mend(span, ascii),
        _ if character.is_alphanumeric() || character == '$' => {
            unexpected().hint("a name may hold only ASCII letters, digits and `_`")
        }
        _ if character.is_control() || character.escape_debug().len() > 1 => {
            error(&format!("unexpected invisible character U+{:04X}", character as u32))
                .hint("delete it")
                .mend(span, "")
        }
        _ => unexpected(),
    }
}

fn curly_quote(at: &Stuck, opening: Span) -> Diagnostic {
    let error = Diagnostic::syntax_error("a curly quote cannot start a string or a char", opening)
        .hint("word processors put these in; use straight quotes, as in `\"text\"` and `'c'`");
    let line = at.source.text[opening.end as usize..].lines().next().unwrap_or_default();
    match line.find(['”', '"']) {
        Some(length) if at.rest().starts_with('“') && line[length..].starts_with('”') => {
            let closing = opening.end as usize + length;
            error.mend(opening, "\"").mend((closing..closing + '”'.len_utf8()).into(), "\"")
        }
        _ => error,
    }
}

/// For `a.push(1)` or `point.x`.
fn instead_of_member(at: &Stuck) -> String {
    let owner = at.previous(1).filter(|it| it.token == Token::Name).map_or("s".to_owned(), |it| quote(at.text(it)));
    let member = quote(at.ahead.get(1).map_or("", |&it| at.text(it)));
    match at.ahead.get(2).map(|it| it.token) {
        _ if member == "append" || member == "push" => format!("call a function instead: `push({owner}, value)`"),
        _ if ["length", "len", "size"].contains(&&member[..]) => format!("call a function instead: `length({owner})`"),
        Some(Token::OpenParen) => format!("call a function instead, with `{owner}` as its first argument"),
        _ => format!("a table has keys instead: `{owner}[\"{member}\"]`"),
    }
}

/// What a typeset or full-width character stands for.
fn look_alike(character: char) -> Option<String> {
    let ascii = match character {
        '‐'..='―' | '−' => "-",
        '×' | '·' | '∗' => "*",
        '÷' | '∕' => "/",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '…' => "..",
        '\u{37E}' => ";",
        '！'..='～' => return char::from_u32(character as u32 - '！' as u32 + '!' as u32).map(String::from),
        _ => return None,
    };
    Some(ascii.to_owned())
}

fn unclosed_string(at: &Stuck, opening: Span) -> Diagnostic {
    let error = Diagnostic::syntax_error("unclosed string", opening).label("no `\"` closes this");
    let line = at.source.text[opening.end as usize..].lines().next().unwrap_or_default();
    if line.contains(CURLY_QUOTES) {
        error.hint("a curly quote does not close a string; use a straight one")
    } else if line.contains("\\\"") {
        error.hint(r#"`\"` is a quote inside the string; for a backslash at its end, write `\\"`"#)
    } else {
        strings(&at.before).find_map(|string| run_on(at, string)).unwrap_or(error)
    }
}

/// The whole of each string and format string, in the order of their ends.
fn strings(tokens: &[Lexeme]) -> impl Iterator<Item = Span> {
    let mut formats = Vec::new();
    tokens.iter().filter_map(move |&Lexeme { token, span }| match token {
        Token::String => Some(span),
        Token::CloseFormat => formats.pop().map(|opening: Span| opening.to(span)),
        _ => {
            formats.extend((token == Token::OpenFormat).then_some(span));
            None
        }
    })
}

fn after_run_on(at: &Stuck) -> Option<Diagnostic> {
    let last = at.previous(1)?.span;
    run_on(at, strings(&at.before).last().filter(|string| string.end == last.end)?)
}

/// Strings may span lines, so one that lacks its closing quote ends at the next string's opening quote. Whatever goes
/// wrong after that is only a symptom.
fn run_on(at: &Stuck, string @ Span { start, end }: Span) -> Option<Diagnostic> {
    let ends_well = at.source.text[end as usize..].chars().next().is_none_or(|next| ")]},:; \n".contains(next));
    (!ends_well && at.source.slice(string).contains('\n')).then(|| {
        Diagnostic::syntax_error("this string seems to be unclosed", Span { start, end: start + 1 })
            .label("is its closing quote missing?")
            .related(Span { start: end - 1, end }, "a string may span lines, so it runs on to here")
    })
}

fn bad_char(text: &str, start: usize) -> Diagnostic {
    let line = text[start + 1..].lines().next().unwrap_or_default();
    let Some((inside, _)) = line.split_once('\'') else {
        let error = Diagnostic::syntax_error("unclosed char", (start..start + 1).into()).label("no `'` closes this");
        return match line.contains(CURLY_QUOTES) {
            true => error.hint("a curly quote does not close a char; use a straight one"),
            false => error.hint(r"a char is one character in single quotes, such as `'a'` or `'\n'`"),
        };
    };
    let span = Span::from(start..start + inside.len() + 2);
    if inside.is_empty() {
        Diagnostic::syntax_error("a char cannot be empty", span).hint("the empty string is `\"\"`")
    } else if inside.starts_with("\\x") && inside.len() <= 4 {
        literal::bad_escape(text, start + 1)
    } else {
        let error = Diagnostic::syntax_error("single quotes hold exactly one ASCII character", span)
            .hint(format!("a string has double quotes: `\"{}\"`", quote(inside).replace('"', "\\\"")));
        if inside.contains(['"', '\\']) { error } else { error.mend(span, format!("\"{inside}\"")) }
    }
}
