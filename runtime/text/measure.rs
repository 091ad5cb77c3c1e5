//! How wide a text is, and how far from another.

use unicode_width::UnicodeWidthStr;

/// The columns that `text` takes in a terminal: none for a control char, and one for a byte of no character.
pub fn columns(text: &[u8]) -> usize {
    if text.iter().all(|code| (b' '..=b'~').contains(code)) {
        return text.len();
    }
    let visible = |valid: &str| valid.split(char::is_control).map(UnicodeWidthStr::width).sum::<usize>();
    text.utf8_chunks().map(|chunk| visible(chunk.valid()) + chunk.invalid().len()).sum()
}

/// Whether up to `slips` chars added, dropped, changed or swapped make `a` into `b`, whatever the case of each letter.
pub fn is_near(a: &[u8], b: &[u8], slips: usize) -> bool {
    if a.len().abs_diff(b.len()) > slips {
        return false;
    }
    let common = a.iter().zip(b).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let (a, b) = (&a[common..], &b[common..]);
    let is_swapped = matches!((a, b), ([p, q, ..], [r, s, ..]) if (p, q) == (s, r));
    let goes_on_after = |(i, j): (usize, usize)| is_near(&a[i..], &b[j..], slips - 1);
    let mends = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swapped.then_some((2, 2)));
    a.is_empty() || b.is_empty() || slips > 0 && mends.into_iter().any(goes_on_after)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_those_of_a_terminal() {
        let texts: [&[u8]; 5] = [b"abc", "é".as_bytes(), "日本".as_bytes(), b"a\tb\r\n", b"\xff\xe6\x97"];
        assert_eq!(texts.map(columns), [3, 1, 4, 2, 3]);
    }

    #[test]
    fn a_slip_is_one_char_or_one_swap() {
        for near in ["NAME", "nam", "names", "nmae", "game"] {
            assert!(is_near(b"name", near.as_bytes(), 1), "{near}");
        }
        for far in ["na", "mane", "", "gamer"] {
            assert!(!is_near(b"name", far.as_bytes(), 1), "{far}");
        }
    }
}
