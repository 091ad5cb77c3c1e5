//! Splits a generated program into the pieces that the shrinker moves.

use crate::generator::FILE_MARK;

/// A token, with the white space before it.
pub type Token = String;

const PAIRS: [&str; 15] = ["==", "!=", "<=", ">=", ":=", "&&", "||", "..", "+=", "-=", "*=", "/=", "%=", "<<", ">>"];

/// 1 for what opens a bracket, a block or a format string, and -1 for what closes one.
pub fn nesting(token: &str) -> i32 {
    match token.trim_start() {
        "(" | "[" | "{" | "f\"" | "when" | "while" | "for" => 1,
        ")" | "]" | "}" | "\"" | "end" => -1,
        _ => 0,
    }
}

/// A generated program has no comments, and no quotes inside the text of its literals.
pub fn tokens(program: &str) -> Vec<Token> {
    let (mut tokens, mut open) = (Vec::new(), Vec::new());
    let mut rest = program.trim_end();
    while !rest.is_empty() {
        let is_text = open.last() == Some(&"f\"");
        let (token, after) = rest.split_at(if is_text { piece_of_format(rest) } else { piece_of_code(rest) });
        match nesting(token) {
            1 => open.push(token.trim_start()),
            -1 => _ = open.pop(),
            _ => {}
        }
        tokens.push(token.to_owned());
        rest = after;
    }
    tokens
}

fn piece_of_format(text: &str) -> usize {
    match text.find(['{', '"']).expect("a format string is closed") {
        0 if text.starts_with("{{") => 2,
        length => length.max(1),
    }
}

fn piece_of_code(code: &str) -> usize {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let text = code.trim_start();
    let length = match text.chars().next().expect("the end has been trimmed") {
        _ if text.starts_with(FILE_MARK) => text.find('\n').map_or(text.len(), |end| end + 1),
        _ if text.starts_with("f\"") => 2,
        quote @ ('"' | '\'') => text[1..].find(quote).expect("a literal is closed") + 2,
        first if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
        _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
        _ => 1,
    };
    code.len() - text.len() + length
}
