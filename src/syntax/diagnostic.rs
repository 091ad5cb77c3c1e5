//! Errors and warnings as data, which the same compiler run can turn into text or JSON.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// One thing to tell the author of a program.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// What is wrong, in one line. It holds the phrase that the language fixes, if there is one.
    pub title: String,
    /// The place itself. Its start is the `file:line:column` of the message.
    pub primary: Label,
    /// Other places that explain it, such as a first definition.
    pub related: Vec<Label>,
    /// What to do about it.
    pub hints: Vec<String>,
    /// Replacements that together mend it, where that is certain. They are in order, and do not overlap.
    pub mend: Vec<(Span, String)>,
}

/// A marked stretch of source, and the words beside the mark.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn error(title: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            title: title.into(),
            primary: Label { span, text: String::new() },
            related: Vec::new(),
            hints: Vec::new(),
            mend: Vec::new(),
        }
    }

    /// An error in the form of the source. They all open with the same fixed phrase.
    pub fn syntax_error(what: impl AsRef<str>, span: Span) -> Diagnostic {
        Diagnostic::error(format!("Error parsing input: {}", what.as_ref()), span)
    }

    pub fn warning(title: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(title, span) }
    }

    /// Puts words beside the mark of the place itself.
    pub fn label(mut self, text: impl Into<String>) -> Diagnostic {
        self.primary.text = text.into();
        self
    }

    /// Marks another place.
    pub fn related(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.related.push(Label { span, text: text.into() });
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Diagnostic {
        self.hints.push(text.into());
        self
    }

    /// Adds a replacement to the mend. With an empty span, it inserts.
    pub fn mend(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.mend.push((span, text.into()));
        self
    }
}
