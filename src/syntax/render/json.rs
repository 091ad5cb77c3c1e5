//! Diagnostics as editors read them. `docs/command-line.md` describes the format.

use serde_json::{Value, json};

use crate::syntax::diagnostic::Label;
use crate::syntax::{Diagnostic, Position, Positions, Source, Span};

/// An array with one diagnostic on each line.
pub fn json(source: &Source, diagnostics: &[Diagnostic]) -> String {
    let positions = Positions::new(source);
    let objects = diagnostics.iter().map(|diagnostic| {
        let main_file = source.file_at(diagnostic.primary.span.start);
        let place = |span: Span, key: &str, text: &str| {
            let (Position { line, column }, end) = (positions.of(span.start), positions.of(span.end));
            let file = source.file_at(span.start);
            let mut place =
                json!({ "line": line, "column": column, "end_line": end.line, "end_column": end.column, key: text });
            if file != main_file {
                place["file"] = json!(file.name);
            }
            place
        };
        let labelled = |label: &Label| place(label.span, "label", &label.text);
        let mut object = labelled(&diagnostic.primary);
        object["file"] = json!(main_file.name);
        object["severity"] = json!(diagnostic.severity.name());
        object["message"] = json!(diagnostic.title);
        object["related"] = diagnostic.related.iter().map(labelled).collect::<Value>();
        object["hints"] = json!(diagnostic.hints);
        if !diagnostic.mend.is_empty() {
            object["mend"] = diagnostic.mend.iter().map(|(span, text)| place(*span, "text", text)).collect::<Value>();
        }
        format!("\n{object}")
    });
    let last_break = if diagnostics.is_empty() { "" } else { "\n" };
    format!("[{}{last_break}]\n", objects.collect::<Vec<_>>().join(","))
}
