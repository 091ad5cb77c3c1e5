//! The words of a row, for whatever colours or explains them.

use super::{Row, RowKind};
use crate::x64::reg::Reg;

const KEYWORDS: [&str; 11] =
    ["byte", "word", "dword", "qword", "short", "near", "rel", "equ", "global", "section", "function"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Mnemonic,
    /// At any width.
    Register(Reg),
    /// `xmm0`
    Vector,
    Number,
    /// A label, or a name for an offset.
    Name,
    /// Bytes in backquotes.
    Text,
    /// A keyword, a space or a sign.
    Other,
}

impl<'a> Row<'a> {
    /// Together they make up [`Row::code`].
    pub fn tokens(&self) -> impl Iterator<Item = (Token, &'a str)> + use<'a> {
        let (code, has_mnemonic) = (self.code, matches!(self.kind, RowKind::Instruction | RowKind::Data));
        let mut rest = code;
        std::iter::from_fn(move || {
            let is_first = rest.len() == code.len();
            let (token, length) = first_token(rest)?;
            let text;
            (text, rest) = rest.split_at(length);
            Some((if is_first && has_mnemonic { Token::Mnemonic } else { token }, text))
        })
    }
}

/// The code of a row is all ASCII.
fn first_token(code: &str) -> Option<(Token, usize)> {
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || b"_.".contains(&byte);
    let length = 1 + code.bytes().skip(1).take_while(|&byte| is_in_word(byte)).count();
    Some(match *code.as_bytes() {
        [] => return None,
        [b'`', ..] => (Token::Text, code.len()),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => (Token::Number, length),
        [first, ..] if is_in_word(first) => (word(&code[..length]), length),
        _ => (Token::Other, 1),
    })
}

fn word(text: &str) -> Token {
    let is_named = |reg: &Reg| [reg.name(), reg.dword_name(), reg.byte_name()].contains(&text);
    match (0..Reg::COUNT as u8).map(Reg).find(is_named) {
        Some(reg) => Token::Register(reg),
        None if text.starts_with("xmm") => Token::Vector,
        None if KEYWORDS.contains(&text) => Token::Other,
        None => Token::Name,
    }
}
