//! The one way in which text enters the page.

use std::fmt::{self, Display, Write};

use crate::syntax::printable;

/// Text that stays text, in an element or in a quoted attribute.
pub struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\t' => out.write_char('\t'),
            _ => out.write_char(printable(character)),
        })
    }
}

/// Adds `text`, in an element if it has a class.
pub fn span(html: &mut String, class: Option<&str>, text: &str) {
    _ = match class {
        Some(class) => write!(html, r#"<span class="{class}">{}</span>"#, Escaped(text)),
        None => write!(html, "{}", Escaped(text)),
    };
}
