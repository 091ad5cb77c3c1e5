//! Indentation, which means nothing to the grammar, but tells a message what the author meant.

/// The blanks that open `line`.
pub fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(|it: char| it != '\n' && it.is_whitespace()).len()]
}

/// The width of the margin.
pub fn indentation(line: &str) -> usize {
    const TAB: usize = 8;
    margin(line).chars().fold(0, |width, blank| if blank == '\t' { (width / TAB + 1) * TAB } else { width + 1 })
}
