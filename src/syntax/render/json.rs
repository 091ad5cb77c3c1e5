//! Diagnostics as editors read them. `docs/command-line.md` describes the format.

use serde_json::{Value, json};

use crate::syntax::diagnostic::Label;
use crate::syntax::{Diagnostic, Position, Positions, Source};

/// An array with one diagnostic on each line.
pub fn json(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let positions = Positions::new(&source.text);
    let place = |label: &Label| {
        let Position { line, column } = positions.of(label.span.start);
        let end = positions.of(label.span.end);
        json!({ "line": line, "column": column, "end_line": end.line, "end_column": end.column, "label": label.text })
    };
    let objects = diagnostics.iter().map(|diagnostic| {
        let mut object = place(&diagnostic.primary);
        object["file"] = json!(source.name);
        object["severity"] = json!(diagnostic.severity.name());
        object["message"] = json!(diagnostic.title);
        object["related"] = diagnostic.related.iter().map(place).collect::<Value>();
        object["hints"] = json!(diagnostic.hints);
        format!("\n{object}")
    });
    let last_break = if diagnostics.is_empty() { "" } else { "\n" };
    format!("[{}{last_break}]\n", objects.collect::<Vec<_>>().join(","))
}
