//! How large and how deep a program may be.

use super::scanner::Scanner;
use super::{Diagnostic, Input, Span};

/// What fits in a word beside the tag bit.
pub const NUMBERS: std::ops::RangeInclusive<i64> = i64::MIN >> 1..=i64::MAX >> 1;

/// The size of all the files of a program together.
pub const MAX_BYTES: usize = 128 << 20;

/// The names, literals, keywords and symbols of one program.
pub const MAX_TOKENS: usize = 20_000_000;

/// The constructs that may be open at once. See [`super::nesting`] for what counts.
pub const MAX_NESTING: usize = 50_000;

pub(super) fn check_size(Input { text, start, .. }: Input) -> Result<(), Box<Diagnostic>> {
    if text.len() > MAX_BYTES {
        return Err(too_many_bytes().into());
    }
    // Counting first takes no memory, whereas the tree of such a program would take gigabytes before it was refused.
    if text.len() > MAX_TOKENS
        && let Some(lexeme) = Scanner::new(text, start).nth(MAX_TOKENS)
    {
        let title = format!("the program is too large: the limit is {} million tokens", MAX_TOKENS / 1_000_000);
        return Err(Diagnostic::error(title, lexeme.span).label("it is reached here").hint(KEEP_DATA_OUT).into());
    }
    Ok(())
}

pub(super) fn too_many_bytes() -> Diagnostic {
    let title = format!("the file is too large: the limit is {} MiB", MAX_BYTES >> 20);
    Diagnostic::error(title, Span::default()).hint(KEEP_DATA_OUT)
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(format!("the program is nested too deeply: the limit is {MAX_NESTING} levels"), span)
        .label("this opens one level too many")
        .hint("name the inner parts with `let`: a chain of `let`, `;`, `elif` or operators is not nesting")
}

const KEEP_DATA_OUT: &str = "keep data in a file of its own, and read it with `read_file(path)`";
