//! Searching, splitting, trimming and reading numbers, a byte at a time.

use unicode_width::UnicodeWidthStr;

use crate::interp::value::Value;

/// The positions of `needle` in `text`, from left to right and never overlapping. The needle is not empty.
///
/// This is the search of Knuth, Morris and Pratt, which is linear in the worst case too.
fn matches<'a>(text: &'a [u8], needle: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    // A longer needle cannot match, so there is no need to study all of it.
    let needle = &needle[..needle.len().min(text.len() + 1)];
    // After `n` bytes have matched and the next does not, the last `fallback[n]` of them still do.
    let mut fallback = vec![0; needle.len() + 1];
    let advance = move |fallback: &[usize], mut matched: usize, byte: u8| {
        while matched > 0 && needle[matched] != byte {
            matched = fallback[matched];
        }
        matched + usize::from(needle[matched] == byte)
    };
    for n in 1..needle.len() {
        fallback[n + 1] = advance(&fallback, fallback[n], needle[n]);
    }

    let mut matched = 0;
    text.iter().enumerate().filter_map(move |(position, &byte)| {
        matched = advance(&fallback, matched % needle.len(), byte);
        (matched == needle.len()).then(|| position + 1 - needle.len())
    })
}

/// The memory that a search takes.
pub fn search_bytes(text: &[u8], needle: &[u8]) -> usize {
    needle.len().min(text.len()) * size_of::<usize>()
}

/// The first position of `needle` from `start` on.
pub fn find(text: &[u8], needle: &[u8], start: usize) -> Option<usize> {
    let rest = text.get(start..)?;
    if needle.is_empty() { Some(start) } else { Some(start + matches(rest, needle).next()?) }
}

/// The pieces of `text` between the separators. The separator is not empty.
pub fn split<'a>(text: &'a [u8], separator: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    let mut start = 0;
    let ends = matches(text, separator).chain([text.len()]);
    ends.map(move |end| &text[std::mem::replace(&mut start, end + separator.len())..end])
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&code| is_space(code)).filter(|word| !word.is_empty())
}

pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&code| code == b'\n').map(without_line_end)
}

pub fn without_line_end(line: &[u8]) -> &[u8] {
    let ([rest @ .., b'\r', b'\n'] | [rest @ .., b'\n'] | rest) = line;
    rest
}

/// The UTF-8 characters, and each byte that is part of none.
pub fn characters(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.utf8_chunks()
        .flat_map(|chunk| chunk.valid().split_inclusive(|_| true).map(str::as_bytes).chain(chunk.invalid().chunks(1)))
}

/// How wide the text is on a terminal.
pub fn columns(text: &[u8]) -> usize {
    let of_valid = |valid: &str| valid.split(char::is_control).map(str::width).sum::<usize>();
    text.utf8_chunks().map(|chunk| of_valid(chunk.valid()) + chunk.invalid().len()).sum()
}

pub fn is_space(code: u8) -> bool {
    matches!(code, b' ' | b'\t' | b'\r' | b'\n')
}

pub fn trim_start(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&code| is_space(code)).count()..]
}

pub fn trim_end(text: &[u8]) -> &[u8] {
    &text[..text.len() - text.iter().rev().take_while(|&&code| is_space(code)).count()]
}

/// The optional sign and the digits that `text` starts with, or nothing if there are no digits.
pub fn leading_numeral(text: &[u8]) -> Option<&[u8]> {
    let sign = usize::from(matches!(text, [b'+' | b'-', ..]));
    let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    (digits > 0).then(|| &text[..sign + digits])
}

/// The number, if `text` is exactly one that fits.
pub fn parse_number(text: &[u8]) -> Option<Value> {
    Value::number(str::from_utf8(text).ok()?.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All the words of `a` and `b` up to this length.
    fn all_words(longest: usize) -> impl Iterator<Item = Vec<u8>> {
        let word = |length, bits: u32| (0..length).map(|bit| b'a' + (bits >> bit & 1) as u8).collect();
        (0..=longest).flat_map(move |length| (0..1 << length).map(move |bits| word(length, bits)))
    }

    #[test]
    fn the_search_agrees_with_trying_each_position() {
        for text in all_words(9) {
            for needle in all_words(5) {
                let first = (0..=text.len()).find(|&position| text[position..].starts_with(&needle));
                assert_eq!(find(&text, &needle, 0), first);
            }
        }
    }

    #[test]
    fn separators_do_not_overlap() {
        assert_eq!(split(b"aaaaa", b"aa").collect::<Vec<_>>(), [&b""[..], b"", b"a"]);
    }
}
