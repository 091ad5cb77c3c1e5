//! From the bytes that an editor saved to the one form of text that the rest of the compiler sees.

use memchr::memchr;

use super::scanner::Scanner;
use super::token::{Lexeme, Token};
use super::{Diagnostic, Source, Span, limits};

/// Why a file is not source text, along with as much of it as is worth showing.
#[derive(Debug)]
pub struct Undecodable {
    pub source: Source,
    pub diagnostic: Diagnostic,
}

impl Source {
    /// Accepts UTF-8 with or without a byte-order mark, UTF-16 with one, any line ends, and any bytes in a comment.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Box<Undecodable>> {
        let name = name.into();
        let (text, problem) = match transcode(bytes) {
            Err(diagnostic) => (String::new(), Some(*diagnostic)),
            Ok(decoded) if decoded.is_binary() => (String::new(), Some(not_text(bytes))),
            Ok(decoded) => {
                let problem = decoded.first_damage();
                (decoded.text, problem)
            }
        };
        let source = Source::new(name, text);
        match problem {
            None => Ok(source),
            Some(diagnostic) => Err(Box::new(Undecodable { source, diagnostic })),
        }
    }
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8";
const CTRL_Z: char = '\x1a';

struct Decoded {
    encoding: &'static str,
    text: String,
    /// In order, where `text` has U+FFFD for something that the encoding does not allow, and that byte or unit.
    damage: Vec<(u32, u16)>,
}

fn transcode(bytes: &[u8]) -> Result<Decoded, Box<Diagnostic>> {
    let mut decoded = match bytes {
        _ if bytes.len() > limits::MAX_BYTES => return Err(limits::too_many_bytes().into()),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Diagnostic::error("the file is in UTF-32", Span::default()).hint(SAVE_AS_UTF8).into());
        }
        [0xFF, 0xFE, rest @ ..] => Decoded::from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => Decoded::from_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => Decoded::from_utf8(rest),
    };
    if let Some(before) = decoded.text.trim_end().strip_suffix(CTRL_Z) {
        decoded.text.truncate(before.trim_end_matches(CTRL_Z).len());
    }
    Ok(decoded)
}

impl Decoded {
    fn from_utf8(bytes: &[u8]) -> Decoded {
        let mut decoded = Decoded { encoding: "UTF-8", text: String::with_capacity(bytes.len()), damage: Vec::new() };
        // The same as the loop below, which validates several times more slowly.
        if let Ok(text) = str::from_utf8(bytes) {
            decoded.push_text(text);
            return decoded;
        }
        for chunk in bytes.utf8_chunks() {
            decoded.push_text(chunk.valid());
            chunk.invalid().iter().for_each(|&byte| decoded.push_damage(byte.into()));
        }
        decoded
    }

    fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
        let mut decoded = Decoded { encoding: "UTF-16", text: String::new(), damage: Vec::new() };
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut valid = String::new();
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            match character {
                Ok(character) => valid.push(character),
                Err(error) => {
                    decoded.push_text(&std::mem::take(&mut valid));
                    decoded.push_damage(error.unpaired_surrogate());
                }
            }
        }
        decoded.push_text(&valid);
        if let [byte] = *odd_byte
            && char::from(byte) != CTRL_Z
        {
            decoded.push_damage(byte.into());
        }
        decoded
    }

    /// Appends `text` with LF for each CRLF or CR.
    fn push_text(&mut self, mut text: &str) {
        while let Some((line, rest)) = text.split_once('\r') {
            self.text.push_str(line);
            self.text.push('\n');
            text = rest.strip_prefix('\n').unwrap_or(rest);
        }
        self.text.push_str(text);
    }

    fn push_damage(&mut self, unit: u16) {
        self.damage.push((self.text.len() as u32, unit));
        self.text.push(char::REPLACEMENT_CHARACTER);
    }

    /// A NUL may be in a comment or a literal. Anywhere else, no text editor put it there.
    fn is_binary(&self) -> bool {
        let bytes = self.text.as_bytes();
        memchr(0, bytes).is_some()
            && Scanner::new(&self.text, 0).any(|it| it.token == Token::Invalid && bytes[it.span.range()].contains(&0))
    }

    /// The error for the first damage that is not in a comment.
    fn first_damage(&self) -> Option<Diagnostic> {
        let mut damage = self.damage.iter().peekable();
        for Lexeme { token, span } in Scanner::new(&self.text, 0) {
            let range = span.range();
            while damage.next_if(|(offset, _)| (*offset as usize) < range.start).is_some() {}
            let &&(start, unit) = damage.peek()?;
            if range.contains(&(start as usize)) {
                let span = Span { start, end: start + char::REPLACEMENT_CHARACTER.len_utf8() as u32 };
                let place = if matches!(token, Token::String | Token::FormatText) { "a string" } else { "the program" };
                let error = Diagnostic::syntax_error(format!("invalid {} in {place}", self.encoding), span);
                return Some(match u8::try_from(unit) {
                    Ok(byte @ 0xA1..) if self.encoding == "UTF-8" => error
                        .label(format!("the byte 0x{byte:02X}, which is `{}` in Latin-1", char::from(byte)))
                        .hint(format!(r"{SAVE_AS_UTF8}; or, for this very byte in a string, write `\x{byte:02X}`")),
                    Ok(byte @ 0x91..=0x94) if self.encoding == "UTF-8" => error
                        .label(format!("the byte 0x{byte:02X}, which is a curly quote in Windows-1252"))
                        .hint(format!("{SAVE_AS_UTF8}, with straight quotes around strings and chars")),
                    Ok(byte) => error.label(format!("the byte 0x{byte:02X}")).hint(SAVE_AS_UTF8),
                    Err(_) => error.label(format!("0x{unit:04X} is half of a surrogate pair")).hint(SAVE_AS_UTF8),
                });
            }
        }
        None
    }
}

fn not_text(bytes: &[u8]) -> Diagnostic {
    let error = |title| Diagnostic::error(title, Span::default());
    match bytes {
        [1..0x7F, 0, 1..0x7F, 0, ..] | [0, 1..0x7F, 0, 1..0x7F, ..] => {
            error("the file looks like UTF-16 without a byte-order mark").hint(SAVE_AS_UTF8)
        }
        [0x7F, b'E', b'L', b'F', ..] => error("this is a binary file, not source text")
            .hint("it is an executable: run it by itself, or give the `.snek` file that it was built from"),
        _ => error("this is a binary file, not source text").hint("a program is plain text, in UTF-8 or UTF-16"),
    }
}
