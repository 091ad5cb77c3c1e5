//! Searching, trimming and reading numbers, a byte at a time.

use super::value::Value;

/// The positions of `needle` in `text`, from left to right and never overlapping. The needle is not empty.
///
/// This is the search of Knuth, Morris and Pratt, which is linear in the worst case too.
fn matches<'a>(text: &'a [u8], needle: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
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

/// The first position of `needle` from `start` on.
pub fn find(text: &[u8], needle: &[u8], start: usize) -> Option<usize> {
    let rest = text.get(start..)?;
    if needle.is_empty() { Some(start) } else { Some(start + matches(rest, needle).next()?) }
}

/// The pieces of `text` between the separators. The separator is not empty.
pub fn split<'a>(text: &'a [u8], separator: &[u8]) -> Vec<&'a [u8]> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for end in matches(text, separator).chain([text.len()]) {
        pieces.push(&text[start..end]);
        start = end + separator.len();
    }
    pieces
}

pub fn trim_start(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] = text {
        text = rest;
    }
    text
}

pub fn trim_end(mut text: &[u8]) -> &[u8] {
    while let [rest @ .., b' ' | b'\t' | b'\r' | b'\n'] = text {
        text = rest;
    }
    text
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
    fn words(longest: usize) -> impl Iterator<Item = Vec<u8>> {
        let word = |length, bits: u32| (0..length).map(|bit| b'a' + (bits >> bit & 1) as u8).collect();
        (0..=longest).flat_map(move |length| (0..1 << length).map(move |bits| word(length, bits)))
    }

    #[test]
    fn the_search_agrees_with_trying_each_position() {
        for text in words(9) {
            for needle in words(5) {
                let first = (0..=text.len()).find(|&position| text[position..].starts_with(&needle));
                assert_eq!(find(&text, &needle, 0), first);
            }
        }
    }

    #[test]
    fn separators_do_not_overlap() {
        assert_eq!(split(b"aaaaa", b"aa"), [&b""[..], b"", b"a"]);
    }
}
