//! Reading the program that a command names.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::failure::shown;
use super::{Failure, report, streams};
use crate::syntax::imports::{Disk, Main};
use crate::syntax::tree::Checked;
use crate::syntax::{Source, limits};

// `FILE [ARG]...`, for the commands that run a program. As a doc comment, this would replace their own summaries.
#[derive(clap::Args)]
pub struct Invocation {
    /// The program, or `-` for standard input. All that follows it is passed to the program
    // They are one argument to clap, which would otherwise take an option right after FILE as ours.
    #[arg(required = true, trailing_var_arg = true, num_args = 1.., value_names = ["FILE", "ARG"])]
    words: Vec<OsString>,
    /// For `sunbeam test`: the folder to run in. Messages still name the program as FILE does.
    #[arg(long, hide = true)]
    folder: Option<PathBuf>,
}

/// A program to load.
pub struct Request<'a> {
    path: &'a Path,
    /// Becomes the current folder once all of the program has been read.
    folder: Option<&'a Path>,
}

impl<'a, P: AsRef<Path> + ?Sized> From<&'a P> for Request<'a> {
    fn from(path: &'a P) -> Request<'a> {
        Request { path: path.as_ref(), folder: None }
    }
}

impl Invocation {
    pub fn file(&self) -> Request<'_> {
        Request { path: Path::new(&self.words[0]), folder: self.folder.as_deref() }
    }

    pub fn arguments(&self) -> &[OsString] {
        &self.words[1..]
    }
}

thread_local! {
    /// The imports of the program that was last loaded. They are noted here so that no command can forget to spare them.
    static IMPORTED: RefCell<Vec<PathBuf>> = const { RefCell::new(Vec::new()) };
}

/// The files that the command's program imports.
pub fn imported() -> Vec<PathBuf> {
    IMPORTED.with_borrow(Vec::clone)
}

/// Reads, parses and checks a program, and shows its errors. Warnings are shown only on a terminal.
pub fn load<'a>(request: impl Into<Request<'a>>) -> Result<(Source, Checked), Failure> {
    let Request { path, folder } = request.into();
    let mut source = read(path)?;
    let main = if is_standard_stream(path) { Main::NOWHERE } else { Main::file(path) };
    let tree = crate::load(&mut source, main, &mut Disk).map_err(|errors| report::errors(&source, &errors))?;
    IMPORTED.set(source.imports.iter().map(|file| file.path.clone()).collect());
    report::warnings_on_terminal(&source, &tree);
    if let Some(folder) = folder {
        std::env::set_current_dir(folder).map_err(|error| Failure::io("enter", folder, &error))?;
    }
    Ok((source, tree))
}

/// Reads and decodes a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Source, Failure> {
    Source::decode(name_of(path), &read_bytes(path)?).map_err(|bad| report::errors(&bad.source, &[bad.diagnostic]))
}

/// What messages call the file.
pub fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.to_string_lossy().into_owned() }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    read_up_to_limit(path).map_err(|error| {
        let failure = Failure::io("read", path, &error);
        let with_extension = path.with_added_extension("snek");
        match error.kind() {
            io::ErrorKind::IsADirectory => failure.hint("name one program in it; `sunbeam test` takes a folder"),
            io::ErrorKind::NotFound if with_extension.is_file() => {
                failure.hint(format!("did you mean `{}`?", shown(&with_extension)))
            }
            _ => failure,
        }
    })
}

/// Stops just past the size limit, since a device or a pipe may never end.
fn read_up_to_limit(path: &Path) -> io::Result<Vec<u8>> {
    let most = limits::MAX_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        streams::Input.take(most).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        bytes.reserve_exact(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
