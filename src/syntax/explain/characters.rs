//! Text that is no token at all: unclosed quotes, and characters that the language does not use.

use logos::Logos;

use crate::syntax::token::{Lexeme, Token};
use crate::syntax::{Diagnostic, Span, literal, quote};

const CURLY_QUOTES: [char; 9] = ['“', '”', '„', '«', '»', '″', '‘', '’', '‚'];

/// Explains the text at `start`, which matches no token.
pub fn bad_token(text: &str, start: usize) -> Diagnostic {
    let (before, rest) = text.split_at(start);
    let character = rest.chars().next().unwrap_or_default();
    let after = &rest[character.len_utf8()..];
    let span = Span::from(start..start + character.len_utf8());
    let error = |what: &str| Diagnostic::syntax_error(what, span);
    let unexpected = || error(&format!("unexpected character `{character}`"));
    let is_digit = |c: char| c.is_ascii_digit();

    match character {
        '"' => unclosed_string(text, span),
        '\'' => bad_char(text, start),
        _ if CURLY_QUOTES.contains(&character) => error("a curly quote cannot start a string or a char")
            .hint("word processors put these in; use straight quotes, as in `\"text\"` and `'c'`"),
        '`' | '´' => error("a backtick is not a quote").hint("strings use `\"`, and may span lines"),
        '&' => unexpected().hint("logical and is `&&`; there are no bitwise operators"),
        '|' => unexpected().hint("logical or is `||`; there are no bitwise operators"),
        '{' | '}' => unexpected().hint("parentheses group expressions, as in `(a; b)`, and an array is `[a, b]`"),
        '^' => unexpected().hint("there is no operator for powers or for exclusive or"),
        '?' => unexpected().hint("a choice is written `if condition: a else: b`"),
        '\\' => unexpected().hint("an expression may go on over several lines without any mark"),
        '.' if after.starts_with(is_digit) && !before.ends_with(|c: char| c.is_ascii_alphabetic() || c == '.') => {
            error("a number cannot have a fraction").hint("all numbers are integers; count in a smaller unit")
        }
        '.' if after.starts_with(|c: char| c.is_ascii_alphabetic()) => {
            error("values have no fields or methods").hint("call a function instead: `length(s)`, not `s.length()`")
        }
        '.' => unexpected().hint("a range has two dots, as in `s[1..3]`"),
        _ if let Some(ascii) = look_alike(character) => {
            unexpected().label(format!("this is U+{:04X}", character as u32)).hint(format!("write `{ascii}`"))
        }
        _ if character.is_alphanumeric() || character == '$' => {
            unexpected().hint("a name may hold only ASCII letters, digits and `_`")
        }
        _ if character.is_control() || character.escape_debug().len() > 1 => {
            error(&format!("unexpected invisible character U+{:04X}", character as u32)).hint("delete it")
        }
        _ => unexpected(),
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

fn unclosed_string(text: &str, opening: Span) -> Diagnostic {
    let error = Diagnostic::syntax_error("unclosed string", opening).label("no `\"` closes this");
    let line = text[opening.end as usize..].lines().next().unwrap_or_default();
    let mut earlier = Token::lexer(&text[..opening.start as usize])
        .spanned()
        .filter_map(|(token, range)| Some(Lexeme { token: token.ok()?, span: range.into() }));
    if line.contains(CURLY_QUOTES) {
        error.hint("a curly quote does not close a string; use a straight one")
    } else if line.contains("\\\"") {
        error.hint(r#"`\"` is a quote inside the string; for a backslash at its end, write `\\"`"#)
    } else if let Some(string) = earlier.find(|&lexeme| may_have_run_on(text, lexeme)) {
        blame_run_on(string)
    } else {
        error
    }
}

/// Strings may span lines, so one that lacks its closing quote ends at the next string's opening quote.
pub fn may_have_run_on(text: &str, lexeme: Lexeme) -> bool {
    let (inside, after) = (&text[lexeme.span.range()], &text[lexeme.span.end as usize..]);
    lexeme.token == Token::String
        && inside.contains('\n')
        && !after.starts_with([')', ']', ',', ';', ' ', '\n'])
        && !after.is_empty()
}

/// Whatever went wrong after such a string is only a symptom.
pub fn blame_run_on(string: Lexeme) -> Diagnostic {
    let Span { start, end } = string.span;
    Diagnostic::syntax_error("this string seems to be unclosed", Span { start, end: start + 1 })
        .label("is its closing quote missing?")
        .related(Span { start: end - 1, end }, "a string may span lines, so it runs on to here")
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
        Diagnostic::syntax_error("single quotes hold exactly one ASCII character", span)
            .hint(format!("a string has double quotes: `\"{}\"`", quote(inside).replace('"', "\\\"")))
    }
}
