//! Cuts out the source that a message shows, so that its size does not depend on the size of the file or of a line.

use std::ops::Range;

use crate::syntax::diagnostic::Label;
use crate::syntax::{Positions, printable};

/// A line is shown whole up to this many bytes.
const LONGEST_LINE: usize = 120;
/// On a longer line, the bytes shown on each side of a mark, and the most that are shown of the mark itself.
const CONTEXT: usize = 36;
/// Marked lines that are this close are shown with the lines between them.
const NEARBY_LINES: usize = 3;

/// Consecutive lines of source.
pub struct Excerpt<'a> {
    pub first_line: usize,
    pub text: String,
    /// Where each label lies in `text`. A label that spans lines marks only its first.
    pub marks: Vec<(Range<usize>, &'a Label)>,
}

/// The excerpts that show `labels`, which are of one file, in the order of the source.
pub fn excerpts<'a>(text: &str, positions: &Positions, mut labels: Vec<&'a Label>) -> Vec<Excerpt<'a>> {
    labels.sort_by_key(|label| label.span.start);
    let line_of = |label: &Label| positions.of(label.span.start).line;
    let groups = labels.chunk_by(|one, next| line_of(next) - line_of(one) <= NEARBY_LINES);
    groups.map(|group| Excerpt::of(text, line_of(group[0]), group)).collect()
}

impl<'a> Excerpt<'a> {
    fn of(text: &str, first_line: usize, mut labels: &[&'a Label]) -> Self {
        let mut excerpt = Excerpt { first_line, text: String::new(), marks: Vec::new() };
        let mut start = text[..labels[0].span.start as usize].rfind('\n').map_or(0, |newline| newline + 1);
        while !labels.is_empty() {
            let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
            let (here, later) = labels.split_at(labels.partition_point(|label| label.span.start as usize <= end));
            excerpt.push_line(text, start..end, here);
            (start, labels) = (end + 1, later);
        }
        excerpt
    }

    fn push_line(&mut self, text: &str, line: Range<usize>, labels: &[&'a Label]) {
        let reach = if line.len() <= LONGEST_LINE { LONGEST_LINE } else { CONTEXT };
        let onward = |from: usize| text.floor_char_boundary(line.end.min(from + reach));
        let marks: Vec<_> =
            labels.iter().map(|it| it.span.range()).map(|it| it.start..it.end.min(onward(it.start))).collect();

        // The stretches of the line to show.
        let mut shown: Vec<Range<usize>> = Vec::new();
        for mark in &marks {
            let start = text.ceil_char_boundary(line.start.max(mark.start.saturating_sub(reach)));
            match shown.last_mut() {
                Some(last) if start <= last.end => last.end = last.end.max(onward(mark.end)),
                _ => shown.push(start..onward(mark.end)),
            }
        }
        if shown.is_empty() {
            shown.push(line.start..onward(line.start));
        }

        for stretch in &shown {
            if stretch.start > line.start {
                self.text.push('…');
            }
            let base = self.text.len();
            let place = |offset: usize| base + harmless(&text[stretch.start..offset]).len();
            for (mark, label) in marks.iter().zip(labels) {
                if stretch.start <= mark.start && mark.end <= stretch.end {
                    self.marks.push((place(mark.start)..place(mark.end), label));
                }
            }
            self.text += &harmless(&text[stretch.clone()]);
        }
        if shown.last().is_some_and(|last| last.end < line.end) {
            self.text.push('…');
        }
        self.text.push('\n');
    }
}

/// Tabs are kept, since the renderer widens them.
fn harmless(text: &str) -> String {
    text.chars().map(|character| if character == '\t' { character } else { printable(character) }).collect()
}
