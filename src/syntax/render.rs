//! A diagnostic as text.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Diagnostic, Severity, Source};

pub fn render(source: &Source, diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let primary = AnnotationKind::Primary.span(diagnostic.primary.span.range()).label(&diagnostic.primary.text);
    let related = diagnostic.related.iter().map(|it| AnnotationKind::Context.span(it.span.range()).label(&it.text));
    let snippet = Snippet::source(&source.text).path(&source.name).annotation(primary).annotations(related);
    let hints = diagnostic.hints.iter().map(|hint| Level::HELP.message(hint));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    renderer.render(&[level.primary_title(&diagnostic.title).element(snippet).elements(hints)])
}
