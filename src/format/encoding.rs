//! Undoes what decoding does, so that a formatted file is saved as its author's editor saved it.

const CTRL_Z: char = '\x1a';

pub struct Encoding<'a> {
    form: Form,
    byte_order_mark: &'a [u8],
    /// The one that most lines have.
    line_end: &'static str,
    ends_with_ctrl_z: bool,
    /// The bytes behind each U+FFFD of the text, which in a comment may be anything. Formatting keeps their order.
    replaced: Vec<&'a [u8]>,
}

#[derive(Clone, Copy)]
enum Form {
    Utf8,
    Utf16 { from_bytes: fn([u8; 2]) -> u16, to_bytes: fn(u16) -> [u8; 2] },
}

impl<'a> Encoding<'a> {
    pub fn of(bytes: &'a [u8]) -> Self {
        let (form, length_of_mark) = match bytes {
            [0xFF, 0xFE, ..] => (Form::Utf16 { from_bytes: u16::from_le_bytes, to_bytes: u16::to_le_bytes }, 2),
            [0xFE, 0xFF, ..] => (Form::Utf16 { from_bytes: u16::from_be_bytes, to_bytes: u16::to_be_bytes }, 2),
            [0xEF, 0xBB, 0xBF, ..] => (Form::Utf8, 3),
            _ => (Form::Utf8, 0),
        };
        let (byte_order_mark, mut rest) = bytes.split_at(length_of_mark);
        let (mut text, mut replaced) = (String::new(), Vec::new());
        form.read(rest, |character, length| {
            let (own, later) = rest.split_at(length);
            replaced.extend((character == char::REPLACEMENT_CHARACTER).then_some(own));
            text.push(character);
            rest = later;
        });
        let ends_with_ctrl_z = text.trim_end().ends_with(CTRL_Z);
        Encoding { form, byte_order_mark, line_end: commonest_line_end(&text), ends_with_ctrl_z, replaced }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let (mut bytes, mut replaced) = (self.byte_order_mark.to_vec(), self.replaced.iter());
        for character in text.chars().chain(self.ends_with_ctrl_z.then_some(CTRL_Z)) {
            match character {
                '\n' => self.line_end.chars().for_each(|it| self.form.write(it, &mut bytes)),
                char::REPLACEMENT_CHARACTER if let Some(own) = replaced.next() => bytes.extend(*own),
                _ => self.form.write(character, &mut bytes),
            }
        }
        bytes
    }
}

impl Form {
    /// Gives each character, or U+FFFD for what is none, with the number of its bytes.
    fn read(self, bytes: &[u8], mut visit: impl FnMut(char, usize)) {
        let Form::Utf16 { from_bytes, .. } = self else {
            return bytes.utf8_chunks().for_each(|chunk| {
                chunk.valid().chars().for_each(|it| visit(it, it.len_utf8()));
                chunk.invalid().iter().for_each(|_| visit(char::REPLACEMENT_CHARACTER, 1));
            });
        };
        for character in char::decode_utf16(bytes.as_chunks().0.iter().copied().map(from_bytes)) {
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            visit(character, 2 * character.len_utf16());
        }
    }

    fn write(self, character: char, bytes: &mut Vec<u8>) {
        match self {
            Form::Utf8 => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            Form::Utf16 { to_bytes, .. } => {
                bytes.extend(character.encode_utf16(&mut [0; 2]).iter().flat_map(|&unit| to_bytes(unit)));
            }
        }
    }
}

pub fn commonest_line_end(text: &str) -> &'static str {
    let pairs = text.matches("\r\n").count();
    let counts =
        [("\r", text.matches('\r').count() - pairs), ("\r\n", pairs), ("\n", text.matches('\n').count() - pairs)];
    counts.into_iter().max_by_key(|&(_, count)| count).map_or("\n", |(line_end, _)| line_end)
}
