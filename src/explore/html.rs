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

/// What stands in backquotes shows as code, and each newline starts a line.
pub fn with_code(text: &str) -> String {
    let line = |line: &str| -> String {
        let parts = line.split('`').map(Escaped).zip([false, true].into_iter().cycle());
        parts.map(|(part, is_code)| if is_code { format!("<code>{part}</code>") } else { part.to_string() }).collect()
    };
    text.lines().map(line).collect::<Vec<String>>().join("<br>")
}

pub fn preformatted(texts: &[&str]) -> String {
    let mut html = String::new();
    for text in texts {
        html += "<pre>";
        text.lines().for_each(|line| _ = writeln!(html, "{}", Escaped(line)));
        html += "</pre>";
    }
    html
}
