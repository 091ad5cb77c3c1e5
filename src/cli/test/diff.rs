//! Output as a failure shows it: short however much there is, and with every byte that matters made visible.

use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

use crate::cli::style::{ADDED, REMOVED};

const MOST_LINES: usize = 40;
const CONTEXT_LINES: usize = 2;
/// Lines further than this past the first difference are not compared, which bounds the time.
const COMPARED_LINES: usize = 1000;
/// The bytes shown of one line.
const WIDTH: usize = 120;

/// The lines that differ, each with its number. The two must not be equal.
pub fn diff(expected: &[u8], actual: &[u8]) -> String {
    let common = &expected[..expected.iter().zip(actual).take_while(|(one, other)| one == other).count()];
    let equal_lines = memchr::memchr_iter(b'\n', common).count();
    let column = common.len() - memchr::memrchr(b'\n', common).map_or(0, |newline| newline + 1);

    let skipped = equal_lines.saturating_sub(CONTEXT_LINES);
    let [old, new] = [expected, actual].map(|text| lines(text).skip(skipped).take(COMPARED_LINES).collect::<Vec<_>>());
    let mut rows = Vec::new();
    for hunk in group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT_LINES) {
        if !rows.is_empty() {
            rows.push("       …\n".to_owned());
        }
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            let index = skipped + change.old_index().or(change.new_index()).unwrap_or_default();
            // Of a long line, the part to show is the part that differs.
            let start = if index == equal_lines && column >= WIDTH { column - WIDTH / 2 } else { 0 };
            let (number, line) = (index + 1, change.value());
            let (sign, style) = match change.tag() {
                ChangeTag::Equal => (' ', anstyle::Style::new()),
                ChangeTag::Delete => ('-', REMOVED),
                ChangeTag::Insert => ('+', ADDED),
            };
            let note = match line {
                [.., b' ', b'\n'] => "⏎",
                [.., b'\n'] => "",
                _ => "  (no newline at the end)",
            };
            rows.push(format!("{style}{sign}{number:>4} │ {}{note}{style:#}\n", visible(line, start)));
        }
    }
    format!("{REMOVED}- expected{REMOVED:#}  {ADDED}+ actual{ADDED:#}\n{}", first_rows(rows.into_iter()))
}

/// The start of `output` under a heading, or nothing if it is empty.
pub fn excerpt(heading: &str, output: &[u8]) -> String {
    let rows = first_rows(lines(output).map(|line| format!("  │ {}\n", visible(line, 0))));
    if rows.is_empty() { rows } else { format!("{heading}:\n{rows}") }
}

/// The same with the end of `output`, which is where a program that was stopped had got to.
pub fn ending(heading: &str, output: &[u8]) -> String {
    let before_last_byte = &output[..output.len().saturating_sub(1)];
    match memchr::memrchr_iter(b'\n', before_last_byte).nth(MOST_LINES / 2 - 1) {
        Some(newline) if lines(output).nth(MOST_LINES).is_some() => {
            let start: Vec<u8> = lines(output).take(MOST_LINES / 4).flatten().copied().collect();
            excerpt(heading, &start) + &excerpt("… and at its end", &output[newline + 1..])
        }
        _ => excerpt(heading, output),
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

fn first_rows(mut rows: impl Iterator<Item = String>) -> String {
    let shown: String = rows.by_ref().take(MOST_LINES).collect();
    if rows.next().is_some() { shown + "… and more\n" } else { shown }
}

/// A line from byte `start` on, with an escape for what is invisible or is not UTF-8.
fn visible(line: &[u8], start: usize) -> String {
    let line = line.strip_suffix(b"\n").unwrap_or(line);
    // A character is at most four bytes, and is not cut in two.
    let boundary = |from: usize| {
        let starts_character = |&at: &usize| line.get(at).is_none_or(|byte| byte & 0xC0 != 0x80);
        (from..from + 4).find(starts_character).unwrap_or(from).min(line.len())
    };
    let (start, end) = (if start == 0 { 0 } else { boundary(start) }, boundary(start + WIDTH));
    let mut text = String::from(if start > 0 { "…" } else { "" });
    for chunk in line[start..end].utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' | '"' | '\'' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    if end < line.len() { text + "…" } else { text }
}
