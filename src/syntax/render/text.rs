//! Diagnostics as people read them.

use std::fmt::Write;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use super::excerpt::{Excerpt, excerpts};
use crate::syntax::{Diagnostic, Position, Positions, Severity, Source};

/// So many diagnostics are shown with their source. Later ones get a line each.
const IN_FULL: usize = 25;
/// Beyond so many, they are only counted.
const LISTED: usize = 200;

/// All of a run's diagnostics, with ANSI colours if `colour` is set.
pub fn text(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    let Some(first) = diagnostics.first() else { return String::new() };
    let positions = Positions::new(&source.text);
    let name = source.shown_name();
    // The excerpts are cut already, so the renderer must not cut them again.
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() }.term_width(1000);

    let mut out = String::new();
    for (index, diagnostic) in diagnostics.iter().take(LISTED).enumerate() {
        if (1..=IN_FULL).contains(&index) {
            out.push('\n');
        }
        if index < IN_FULL {
            out += &in_full(&renderer, &name, &source.text, &positions, diagnostic);
        } else {
            let Position { line, column } = positions.of(diagnostic.primary.span.start);
            _ = writeln!(out, "{name}:{line}:{column}: {}: {}", diagnostic.severity.name(), diagnostic.title);
        }
    }
    let (count, kind) = (diagnostics.len(), first.severity.name());
    if count > LISTED {
        _ = writeln!(out, "\n{count} {kind}s, of which {LISTED} are shown; `sunbeam check --format json` lists all");
    } else if count > 1 {
        _ = writeln!(out, "\n{count} {kind}s");
    }
    out
}

fn in_full(renderer: &Renderer, name: &str, text: &str, positions: &Positions, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    // The place is given apart from the excerpts, which may lack the start of its line.
    let Position { line, column } = positions.of(diagnostic.primary.span.start);
    let origin = Origin::path(name).line(line).char_column(column);

    let labels = [&diagnostic.primary].into_iter().chain(&diagnostic.related).collect();
    let excerpts = if text.is_empty() { Vec::new() } else { excerpts(text, positions, labels) };
    let snippets = excerpts.into_iter().map(|Excerpt { first_line, text, marks }| {
        let annotations = marks.into_iter().map(|(range, label)| {
            let is_primary = std::ptr::eq(label, &diagnostic.primary);
            let kind = if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(range).label(Some(label.text.as_str()).filter(|text| !text.is_empty()))
        });
        Snippet::source(text).line_start(first_line).fold(false).annotations(annotations)
    });
    let hints = diagnostic.hints.iter().map(|hint| Level::HELP.message(hint));
    let group = level.primary_title(&diagnostic.title).element(origin).elements(snippets).elements(hints);

    // The renderer heads each excerpt with `:::` and its path, and ours have none to show.
    let is_empty_heading = |line: &str| line.contains("::: ") && !line.contains(['|', '=', '>', '`']);
    renderer.render(&[group]).lines().filter(|line| !is_empty_heading(line)).flat_map(|line| [line, "\n"]).collect()
}
