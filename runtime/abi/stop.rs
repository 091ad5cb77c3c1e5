//! The ways in which a program can stop early.

/// Why a program did not reach its end.
#[derive(Debug, PartialEq)]
pub enum Stop {
    /// `trace` is the place and the calls that led there. It is filled in as the program's stack is left.
    Error {
        message: Vec<u8>,
        trace: String,
        help: Option<String>,
    },
    Exit(u8),
    Interrupted,
}

/// The result of a step of the runtime. The box keeps it in two registers.
pub type Outcome<T> = Result<T, Box<Stop>>;

impl Stop {
    #[cold]
    pub fn error(message: impl Into<Vec<u8>>) -> Box<Stop> {
        Box::new(Stop::Error { message: message.into(), trace: String::new(), help: None })
    }

    #[cold]
    pub fn error_with_help(message: String, help: String) -> Box<Stop> {
        Box::new(Stop::Error { message: message.into(), trace: String::new(), help: Some(help) })
    }

    #[cold]
    pub fn memory_refused() -> Box<Stop> {
        let help = "free some memory or raise `ulimit -v` and `-d`; SUNBEAM_STACK=8M would leave more for the heap";
        Stop::error_with_help("out of memory: the system refused to give more".into(), help.into())
    }
}
