//! Diagnostics as text for people, and as JSON for editors.

mod excerpt;
mod json;
mod text;

pub use json::json;
pub use text::text;
