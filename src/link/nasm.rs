//! Makes an executable from the assembly text, with the real nasm and the system's linker.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The runtime as one object file. Its `main` runs the program at the symbol `sunbeam_image`.
pub static RUNTIME_OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
/// How `cc` links it, as `build.rs` has found to work.
const LINK_FLAGS: &str = env!("SUNBEAM_LINK_FLAGS");

#[derive(Debug)]
pub enum Error {
    NoNasm,
    NoLinker,
    /// The name of a tool, and what it said.
    Tool(&'static str, String),
    Scratch(io::Error),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Scratch(error)
    }
}

/// # Safety
/// No other thread uses the environment: nasm-rs is made for build scripts, and insists on one of their variables.
pub unsafe fn executable(assembly_text: &str) -> Result<Vec<u8>, Error> {
    let scratch = tempfile::Builder::new().prefix("sunbeam-").tempdir()?;
    let folder = std::path::absolute(scratch.path())?;
    fs::write(folder.join("program.s"), assembly_text)?;
    fs::write(folder.join("runtime.o"), RUNTIME_OBJECT)?;
    // SAFETY: the caller's promise.
    unsafe { std::env::set_var("CARGO_MANIFEST_DIR", &folder) };
    let objects = assemble(&folder)?;

    // Discarding the local symbols leaves out the labels inside functions, and the name of this folder.
    let mut linker = Command::new("cc");
    linker.current_dir(&folder).arg("runtime.o").args(objects).args(LINK_FLAGS.split(' ')).args([
        "-Wl,--discard-all",
        "-o",
        "program",
    ]);
    let linked = linker.output().map_err(|_| Error::NoLinker)?;
    if !linked.status.success() {
        return Err(Error::Tool("cc", String::from_utf8_lossy(&linked.stderr).into_owned()));
    }
    Ok(fs::read(folder.join("program"))?)
}

fn assemble(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut build = nasm_rs::Build::new();
    build.file("program.s").target("x86_64-unknown-linux-gnu").out_dir(folder).debug(false).min_version(2, 14, 0);
    build.compile_objects().map_err(|message| {
        if message.starts_with("nonzero exit") { Error::Tool("nasm", message) } else { Error::NoNasm }
    })
}
