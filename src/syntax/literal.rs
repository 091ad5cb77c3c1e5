//! The values of number, char and string tokens.

use std::borrow::Cow;

use memchr::memchr;

use super::{Diagnostic, Span, quote};

/// A number token without the space or comments that may follow its sign.
pub fn spelling(token: &str) -> Cow<'_, str> {
    let digits = token.rsplit(|it: char| !it.is_ascii_alphanumeric() && it != '_').next().unwrap_or(token);
    if token.len() - digits.len() <= 1 { token.into() } else { format!("-{digits}").into() }
}

/// A number beyond 64 bits becomes one that is beyond 63, which the checker reports along with the other errors.
pub fn number(token: &str) -> i64 {
    let spelling = spelling(token);
    let (sign, unsigned) = spelling.strip_prefix('-').map_or((1, &spelling[..]), |unsigned| (-1, unsigned));
    let (radix, digits) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, unsigned),
    };
    let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
    sign * digits.fold(0_i64, |number, digit| number.saturating_mul(radix.into()).saturating_add(digit.into()))
}

pub fn char(text: &str, span: Span) -> Result<u8, Box<Diagnostic>> {
    let inside = span.start as usize + 1..span.end as usize - 1;
    match text[inside.clone()].as_bytes() {
        [byte] => Ok(*byte),
        [b'\\', ..] => Ok(escape(text, inside.start)?.0),
        bytes => Err(Diagnostic::syntax_error("a char must be ASCII", span)
            .label(format!("this takes {} bytes, and a char is one byte", bytes.len()))
            .hint(format!("a string can hold any text: `\"{}\"`", quote(&text[inside])))
            .into()),
    }
}

pub fn string(text: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    let (mut at, end) = (span.start as usize + 1, span.end as usize - 1);
    let mut bytes = Vec::with_capacity(end - at);
    while let Some(plain) = memchr(b'\\', &text.as_bytes()[at..end]) {
        bytes.extend_from_slice(&text.as_bytes()[at..at + plain]);
        let (byte, length) = escape(text, at + plain)?;
        bytes.push(byte);
        at += plain + length;
    }
    bytes.extend_from_slice(&text.as_bytes()[at..end]);
    Ok(bytes)
}

/// What lies between the holes of a format string, where each brace is written twice.
pub fn format_text(text: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    let (mut at, mut bytes) = (span.start as usize, Vec::new());
    while at < span.end as usize {
        let (byte, length) = match text.as_bytes()[at] {
            b'\\' => escape(text, at)?,
            brace @ (b'{' | b'}') => (brace, 2),
            byte => (byte, 1),
        };
        bytes.push(byte);
        at += length;
    }
    Ok(bytes)
}

/// The value and the length of the escape whose backslash is at `start`.
fn escape(text: &str, start: usize) -> Result<(u8, usize), Box<Diagnostic>> {
    let digit = |byte: u8| (byte as char).to_digit(16);
    match text.as_bytes()[start + 1..] {
        [b'n', ..] => Ok((b'\n', 2)),
        [b't', ..] => Ok((b'\t', 2)),
        [b'r', ..] => Ok((b'\r', 2)),
        [b'0', ..] => Ok((0, 2)),
        [itself @ (b'\\' | b'"' | b'\''), ..] => Ok((itself, 2)),
        [b'x', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
            Ok(((high * 16 + low) as u8, 4))
        }
        _ => Err(bad_escape(text, start).into()),
    }
}

pub fn bad_escape(text: &str, start: usize) -> Diagnostic {
    let letter = text[start + 1..].chars().next().unwrap_or('\n');
    let span = Span::from(start..text.len().min(start + 1 + letter.len_utf8()));
    match letter {
        'x' => Diagnostic::syntax_error(r"`\x` needs two hexadecimal digits", span).hint(r"`\x41` is the letter A"),
        '\n' => Diagnostic::syntax_error("a backslash cannot end a line", span)
            .hint(r"a string may span lines as it is; for a backslash itself, write `\\`"),
        '{' | '}' => Diagnostic::syntax_error(format!(r"unknown escape `\{letter}`"), span)
            .hint("a brace needs no escape, but in a format string it is written twice: `{{` or `}}`"),
        'u' | 'U' => Diagnostic::syntax_error(format!(r"unknown escape `\{letter}`"), span)
            .hint(r"a string may hold any Unicode character as it is; for a backslash itself, write `\\`"),
        _ => Diagnostic::syntax_error(format!(r"unknown escape `\{letter}`"), span)
            .hint(r#"the escapes are \n \t \r \0 \\ \" \' and \xHH; for a backslash itself, write `\\`"#),
    }
}
