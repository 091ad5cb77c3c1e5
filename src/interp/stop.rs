//! The ways in which a program ends early.

use crate::syntax::Span;

#[derive(Debug, PartialEq)]
pub enum Stop {
    Error { message: Vec<u8>, place: Option<Span> },
    OutOfMemory,
    MemoryRefused,
    StackOverflow,
    Exit(u8),
}

pub type Outcome<T> = Result<T, Stop>;

impl Stop {
    pub(super) fn error(message: impl Into<Vec<u8>>) -> Stop {
        Stop::Error { message: message.into(), place: None }
    }

    /// Blames an error on the expression at `span`.
    pub(super) fn at(self, span: Span) -> Stop {
        match self {
            Stop::Error { message, .. } => Stop::Error { message, place: Some(span) },
            other => other,
        }
    }
}
