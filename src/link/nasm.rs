//! Makes an executable from the assembly text, with the real nasm and the system's linker.
//!
//! nasm finds shorter encodings than dynasmrt, so the debug data cannot use our offsets. The text gets a label, a *mark*,
//! before each line, and the object's symbols then say where each has ended up.

use std::fmt::Write;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use object::LittleEndian as LE;
use object::elf::SHT_SYMTAB;

use super::appendix::{Appendix, parse};
use super::debug::Placed;
use crate::syntax::Source;
use crate::x64::assembly::Assembly;
use crate::x64::nasm::{LineId, rows};

/// The runtime as one object file. Its `main` runs the program at the symbol `sunbeam_image`.
pub static RUNTIME_OBJECT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.o"));
/// How `cc` links it, as `build.rs` has found to work.
const LINK_FLAGS: &str = env!("SUNBEAM_LINK_FLAGS");
/// A label that starts so does not end the scope of the local labels around it.
const MARK: &str = "..@";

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
pub unsafe fn executable(assembly: &Assembly, source: &Source) -> Result<Vec<u8>, Error> {
    let scratch = tempfile::Builder::new().prefix("sunbeam-").tempdir()?;
    let folder = std::path::absolute(scratch.path())?;
    fs::write(folder.join("program.s"), marked_text(assembly, source))?;
    fs::write(folder.join("runtime.o"), RUNTIME_OBJECT)?;
    // SAFETY: the caller's promise.
    unsafe { std::env::set_var("CARGO_MANIFEST_DIR", &folder) };
    let object = assemble(&folder)?;
    let mut file = link(&folder, &object)?;

    let offsets = read_marks(assembly, &fs::read(object)?).map_err(|error| Error::Tool("nasm", error.to_string()))?;
    let appendix = Appendix::to(&file);
    let program = Placed::new(assembly, source, appendix.image_address(), &offsets);
    let (header, rest) = appendix.finish(&program);
    file[..header.len()].copy_from_slice(&header);
    file.extend(rest);
    Ok(file)
}

fn assemble(folder: &Path) -> Result<PathBuf, Error> {
    let mut build = nasm_rs::Build::new();
    build.file("program.s").target("x86_64-unknown-linux-gnu").out_dir(folder).debug(false).min_version(2, 14, 0);
    match build.compile_objects() {
        Ok(mut objects) => Ok(objects.remove(0)),
        Err(message) if message.starts_with("nonzero exit") => Err(Error::Tool("nasm", message)),
        Err(_) => Err(Error::NoNasm),
    }
}

fn link(folder: &Path, object: &Path) -> Result<Vec<u8>, Error> {
    let mut cc = Command::new("cc");
    // The symbols that `-s` strips include the marks, and the name of this folder.
    cc.current_dir(folder).arg("runtime.o").arg(object).args(LINK_FLAGS.split(' ')).args(["-s", "-o", "program"]);
    let linked = cc.output().map_err(|_| Error::NoLinker)?;
    if !linked.status.success() {
        return Err(Error::Tool("cc", String::from_utf8_lossy(&linked.stderr).into_owned()));
    }
    Ok(fs::read(folder.join("program"))?)
}

/// The assembly text, with a mark before each line of a function.
fn marked_text(assembly: &Assembly, source: &Source) -> String {
    let (mut text, mut marked) = (String::new(), None);
    rows(assembly, source, &mut |row| {
        if let Some(LineId { function, index }) = row.line.filter(|&line| marked.replace(line) != Some(line)) {
            _ = writeln!(text, "{MARK}{function}.{index}:");
        }
        row.write_to(&mut text);
    });
    text
}

/// For each function, the offset at which nasm put each line, and then its end.
fn read_marks(assembly: &Assembly, object: &[u8]) -> object::Result<Vec<Vec<u32>>> {
    let line_marked_by = |name: &[u8]| {
        let (function, index) = str::from_utf8(name).ok()?.strip_prefix(MARK)?.split_once('.')?;
        Some(LineId { function: function.parse().ok()?, index: index.parse().ok()? })
    };
    // A line that is not in the text is a label that nothing uses, so nothing asks for its offset.
    let mut offsets: Vec<Vec<u32>> = assembly.functions.iter().map(|code| vec![0; code.lines.len() + 1]).collect();
    let symbols = parse(object)?.1.symbols(LE, object, SHT_SYMTAB)?;
    for symbol in symbols.iter() {
        if let Some(LineId { function, index }) = line_marked_by(symbols.symbol_name(LE, symbol)?) {
            offsets[function][index] = symbol.st_value.get(LE) as u32;
        }
    }
    Ok(offsets)
}
