//! Line editing, and a history that lasts from one session to the next.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Names;
use crate::cli::Failure;

const MOST_REMEMBERED: usize = 1000;

pub enum Line {
    Text(String),
    /// By Ctrl-C.
    Cancelled,
    /// It is not UTF-8.
    Unreadable,
    End,
}

pub struct Terminal {
    editor: Editor<Names, FileHistory>,
    history_file: Option<PathBuf>,
}

impl Terminal {
    pub fn open() -> Result<Terminal, Failure> {
        // The editor and a running entry each catch Ctrl-C. It must not end the session in between them.
        // SAFETY: ignoring a signal installs no code.
        unsafe { libc::signal(libc::SIGINT, libc::SIG_IGN) };
        // The editor cannot wait for a terminal that another program has left non-blocking. Shells undo that too.
        // SAFETY: neither call touches memory.
        unsafe { libc::fcntl(0, libc::F_SETFL, libc::fcntl(0, libc::F_GETFL) & !libc::O_NONBLOCK) };
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(MOST_REMEMBERED);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(unusable)?;
        // A session works without its history, as it must the first time, or in a home that cannot be written.
        let history_file = state_folder().map(|folder| folder.join("history"));
        _ = history_file.as_ref().map(|file| editor.load_history(file));
        Ok(Terminal { editor, history_file })
    }

    /// Tab completes the `defined` names, and the predefined ones.
    pub fn read(&mut self, prompt: &str, defined: &[String]) -> Result<Line, Failure> {
        self.editor.set_helper(Some(Names::with(defined)));
        match self.editor.readline(prompt) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Line::Cancelled),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => Ok(Line::Unreadable),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(unusable(error)),
        }
    }

    /// Saves at once, since the entry may be the one that ends the session.
    pub fn remember(&mut self, text: &str) {
        _ = self.editor.add_history_entry(text);
        _ = self.history_file.as_ref().map(|file| self.editor.append_history(file));
    }
}

fn state_folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("sunbeam");
    fs::create_dir_all(&folder).is_ok().then_some(folder)
}

fn unusable(error: ReadlineError) -> Failure {
    Failure::new(format!("cannot use the terminal: {error}"))
}
