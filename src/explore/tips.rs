//! The explanations. The page has each of them once, and a word that can be pointed at has its number.

use std::fmt::Write;

use serde_json::json;

use super::html::with_code;
use super::sheet::Numbered;

#[derive(Clone, PartialEq, Eq, Hash)]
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
pub struct Tips(Numbered<Tip>);

impl Tips {
    pub fn number(&mut self, tip: &Tip) -> u32 {
        self.0.number(tip)
    }

    pub fn into_json(self) -> String {
        self.0
            .into_json(|json, tip| _ = write!(json, "{}", json!([with_code(&tip.text), tip.kind.unwrap_or_default()])))
    }
}
