//! The ways in which a program ends early.

#[derive(Debug, PartialEq)]
pub enum Stop {
    Error {
        message: Vec<u8>,
        help: Option<String>,
    },
    /// A step that gives this has changed nothing, so the machine can collect and try it once more.
    OutOfMemory,
    MemoryRefused,
    StackOverflow,
    Interrupted,
    Exit(u8),
}

pub type Outcome<T> = Result<T, Stop>;

impl Stop {
    pub(super) fn error(message: impl Into<Vec<u8>>) -> Stop {
        Stop::Error { message: message.into(), help: None }
    }

    pub(super) fn advised(message: String, help: Option<impl Into<String>>) -> Stop {
        Stop::Error { message: message.into(), help: help.map(Into::into) }
    }

    pub(super) fn overflow(calculation: std::fmt::Arguments<'_>) -> Stop {
        Stop::error(format!("overflow: {calculation} does not fit in 63 bits"))
    }
}
