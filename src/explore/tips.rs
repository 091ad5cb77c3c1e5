//! The explanations. The page has each of them once, and a word that can be pointed at has its number.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::html::Escaped;

#[derive(PartialEq, Eq, Hash)]
pub struct Tip {
    /// What stands in backquotes shows as code.
    text: String,
    /// The row of the picture of values that goes with it.
    kind: Option<&'static str>,
}

impl Tip {
    pub fn about(kind: &'static str, text: impl Into<String>) -> Tip {
        Tip { text: text.into(), kind: Some(kind) }
    }
}

impl From<String> for Tip {
    fn from(text: String) -> Tip {
        Tip { text, kind: None }
    }
}

impl From<&str> for Tip {
    fn from(text: &str) -> Tip {
        text.to_owned().into()
    }
}

#[derive(Default)]
pub struct Tips {
    numbers: FxHashMap<Tip, usize>,
    items: String,
}

impl Tips {
    pub fn number(&mut self, tip: Tip) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(tip).or_insert_with_key(|tip| {
            _ = write!(self.items, r#"<li data-kind="{}">"#, tip.kind.unwrap_or_default());
            for (part, tag) in tip.text.split('`').zip(["span", "code"].into_iter().cycle()) {
                _ = write!(self.items, "<{tag}>{}</{tag}>", Escaped(part));
            }
            self.items += "</li>\n";
            next
        })
    }

    pub fn items(&self) -> &str {
        &self.items
    }
}
