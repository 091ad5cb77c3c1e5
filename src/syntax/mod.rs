//! From the bytes of a file to a syntax tree.

pub mod tree;

/// A stretch of the decoded source text, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}
