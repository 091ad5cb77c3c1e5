//! The files that a session has imported, as they were then.
//!
//! Each entry is checked together with all the definitions before it, so their imports are followed again each time. They
//! get the answers that they got at first, in the same order, whatever has become of the files since.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::rc::Rc;

use crate::syntax::imports::{Disk, Files, Found, Identity};

#[derive(Clone, Default)]
pub struct Answers {
    found: Vec<Option<Found>>,
    contents: Vec<Rc<[u8]>>,
}

/// Gives the answers so far, and then adds to them from the disk.
pub struct Replay<'a> {
    answers: &'a mut Answers,
    finds: usize,
    reads: usize,
}

impl Answers {
    pub fn replay(&mut self) -> Replay<'_> {
        Replay { answers: self, finds: 0, reads: 0 }
    }
}

impl Files for Replay<'_> {
    fn find(&mut self, path: &Path) -> io::Result<Found> {
        self.finds += 1;
        if let Some(found) = self.answers.found.get(self.finds - 1) {
            return found.clone().ok_or(io::ErrorKind::NotFound.into());
        }
        let found = find_version(path);
        self.answers.found.push(found.as_ref().ok().cloned());
        found
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        if self.reads == self.answers.contents.len() {
            self.answers.contents.push(Disk.read(path)?.into());
        }
        self.reads += 1;
        Ok(self.answers.contents[self.reads - 1].to_vec())
    }
}

/// A file that has been changed counts as another, so that to import it again gives what it holds now.
fn find_version(path: &Path) -> io::Result<Found> {
    let (found, file) = (Disk.find(path)?, path.metadata()?);
    let version = format!("{:?}", (file.dev(), file.ino(), file.len(), file.modified()?));
    Ok(Found { identity: Identity::Path(version.into()), ..found })
}
