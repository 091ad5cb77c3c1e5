//! A program of several files: each is read once, and all go into one [`Source`](super::Source) and one tree.

mod errors;
mod files;
mod load;

pub use files::{Disk, Files, Found, Identity, NoFiles};
pub use load::{Loaded, Main, load, paths_imported_by};
