//! The answer to each request about a file. None of them changes anything.

/// The value of an `Option`, or else the request is answered with nothing.
macro_rules! or_nothing {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(serde_json::Value::Null),
        }
    };
}

mod completion;
mod describe;
mod formatting;
mod hover;
mod references;
mod rename;
mod symbols;

use std::path::PathBuf;

pub use completion::{completion, signature_help};
pub use formatting::formatting;
pub use hover::hover;
pub use references::{definition, highlights, references};
pub use rename::{prepare_rename, rename};
pub use symbols::{document_symbols, workspace_symbols};

use super::analysis::{Analysis, Mention};
use super::protocol::{Error, Params};
use super::workspace::Workspace;

/// The place that a request is about.
struct Cursor {
    path: PathBuf,
    /// That of the file, decoded.
    text: String,
    offset: u32,
}

impl Cursor {
    /// None if there is no such file or line.
    fn of(workspace: &Workspace, params: Params) -> Result<Option<Cursor>, Error> {
        let (path, position) = (workspace.path_of(params.uri()?), params.position("/position")?);
        Ok(workspace.source(&path).and_then(|source| {
            let offset = position.offset_in(&source.text, workspace.client.unit)? as u32;
            Some(Cursor { path, text: source.text, offset })
        }))
    }
}

/// None if the request is not about a name that means something.
fn name_at(workspace: &Workspace, params: Params) -> Result<Option<(Analysis, Mention)>, Error> {
    Ok(Cursor::of(workspace, params)?.and_then(|cursor| {
        let analysis = Analysis::of(workspace, &cursor.path)?;
        let mention = analysis.mention_at(cursor.offset)?;
        Some((analysis, mention))
    }))
}
