//! Diagnostics as people read them.

use std::fmt::Write;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::excerpt::{Excerpt, excerpts};
use crate::syntax::diagnostic::Label;
use crate::syntax::{Diagnostic, Position, Positions, Severity, Source};

/// So many diagnostics are shown with their source. Later ones get a line each.
const IN_FULL: usize = 25;
/// Beyond so many, they are only counted.
const LISTED: usize = 200;

/// All of a run's diagnostics, with ANSI colours if `colour` is set.
pub fn text(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    let Some(first) = diagnostics.first() else { return String::new() };
    let positions = Positions::new(source);
    // The excerpts are cut already, so the renderer must not cut them again.
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() }.term_width(1000);

    let mut out = String::new();
    for (index, diagnostic) in diagnostics.iter().take(LISTED).enumerate() {
        if (1..=IN_FULL).contains(&index) {
            out.push('\n');
        }
        if index < IN_FULL {
            out += &in_full(&renderer, source, &positions, diagnostic);
        } else {
            let Position { line, column } = positions.of(diagnostic.primary.span.start);
            let name = source.file_at(diagnostic.primary.span.start).shown_name();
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

fn in_full(renderer: &Renderer, source: &Source, positions: &Positions, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.title));
    let mut labels: Vec<_> = [&diagnostic.primary].into_iter().chain(&diagnostic.related).collect();
    // A file at a time, in the order in which they are first marked.
    while let Some(first) = labels.first() {
        // The place is given apart from the excerpts, which may lack the start of its line.
        let (file, Position { line, column }) = (source.file_at(first.span.start), positions.of(first.span.start));
        group = group.element(Origin::path(file.shown_name()).line(line).char_column(column));
        let here = labels.extract_if(.., |label| file.span.contains(label.span.before())).collect();
        if !source.slice(file.span).is_empty() {
            let excerpts = excerpts(&source.text, positions, here);
            group = group.elements(excerpts.into_iter().map(|excerpt| snippet(excerpt, &diagnostic.primary)));
        }
    }
    let group = group.elements(diagnostic.hints.iter().map(|hint| Level::HELP.message(hint)));

    // The renderer heads each excerpt with `:::` and its path, and ours have none to show.
    let is_empty_heading = |line: &str| {
        line.split_once("::: ").is_some_and(|(margin, path)| {
            !margin.contains(['|', '=', '>', '`']) && anstream::adapter::strip_str(path).to_string().is_empty()
        })
    };
    renderer.render(&[group]).lines().filter(|line| !is_empty_heading(line)).flat_map(|line| [line, "\n"]).collect()
}

fn snippet<'a>(Excerpt { first_line, text, marks }: Excerpt<'a>, primary: &Label) -> Snippet<'a, Annotation<'a>> {
    let annotations = marks.into_iter().map(|(range, label)| {
        let kind = if std::ptr::eq(label, primary) { AnnotationKind::Primary } else { AnnotationKind::Context };
        kind.span(range).label(Some(label.text.as_str()).filter(|text| !text.is_empty()))
    });
    Snippet::source(text).line_start(first_line).fold(false).annotations(annotations)
}
