//! Makes an executable from the assembly text, with the real nasm and the system's linker.
//!
//! nasm finds shorter encodings than dynasmrt, so the debug data cannot use our offsets. The text gets a label, a *mark*,
//! before each line, and the object's symbols then say where each has ended up.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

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
/// The oldest nasm that takes the assembly text.
pub const OLDEST: (u32, u32) = (2, 14);

#[derive(Debug)]
pub enum Error {
    NoNasm,
    /// The version that this file says it is.
    OldNasm(PathBuf, String),
    /// The first line of what this file answered, when asked for its version.
    NotNasm(PathBuf, String),
    CannotStart(PathBuf, io::Error),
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
/// No other thread uses the environment. nasm-rs is made for build scripts: it insists on one of their variables, and
/// passes all the others on.
pub unsafe fn executable(assembly: Assembly, source: &Source) -> Result<Vec<u8>, Error> {
    let scratch = tempfile::Builder::new().prefix("sunbeam-").tempdir()?;
    let folder = std::path::absolute(scratch.path())?;
    fs::write(folder.join("program.s"), marked_text(&assembly, source))?;
    fs::write(folder.join("runtime.o"), RUNTIME_OBJECT)?;
    // SAFETY: the caller's promise.
    unsafe {
        env::set_var("CARGO_MANIFEST_DIR", &folder);
        // These hold options that were meant for the user's own assembly and linking.
        ["NASMENV", "GNUTARGET", "LDEMULATION", "LD_RUN_PATH"].into_iter().for_each(|name| env::remove_var(name));
    }
    let object = assemble(&find_nasm()?, &folder)?;
    let offsets = fs::read(&object).ok().and_then(|object| read_marks(&assembly, &object).ok());
    let offsets = offsets.ok_or_else(|| Error::Tool("nasm", "it wrote no ELF object".into()))?;
    let mut file = link(&folder, &object)?;

    let appendix = Appendix::to(&file);
    let program = Placed::new(assembly, source, appendix.image_address(), offsets);
    let kept = appendix.start();
    let (header, rest) = appendix.finish(&program);
    file.truncate(kept);
    file[..header.len()].copy_from_slice(&header);
    file.extend(rest);
    Ok(file)
}

/// The first nasm on the path that will do, or else what is wrong with the first of all. nasm-rs searches too, but it
/// tells no cause from another, and it panics at some answers.
fn find_nasm() -> Result<PathBuf, Error> {
    let path = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    let mut first_error = None;
    for file in env::split_paths(&path).map(|folder| Path::new(".").join(folder).join("nasm")) {
        match file.is_file().then(|| vet(file)) {
            Some(Ok(nasm)) => return Ok(nasm),
            Some(Err(error)) => _ = first_error.get_or_insert(error),
            None => {}
        }
    }
    Err(first_error.unwrap_or(Error::NoNasm))
}

fn vet(file: PathBuf) -> Result<PathBuf, Error> {
    let answer = match Command::new(&file).arg("-v").output() {
        Ok(answer) => answer,
        Err(error) => return Err(Error::CannotStart(file, error)),
    };
    let said = String::from_utf8_lossy(if answer.stdout.is_empty() { &answer.stderr } else { &answer.stdout });
    let line = said.lines().next().unwrap_or_default();
    let version = line.strip_prefix("NASM version ").and_then(|rest| rest.split(' ').next()).unwrap_or_default();
    match major_and_minor(version).filter(|_| answer.status.success()) {
        Some(numbers) if numbers >= OLDEST => Ok(file),
        Some(_) => Err(Error::OldNasm(file, version.to_owned())),
        None => Err(Error::NotNasm(file, line.to_owned())),
    }
}

/// Of a version such as `2.16.01` or `2.14rc2`.
fn major_and_minor(version: &str) -> Option<(u32, u32)> {
    let (major, rest) = version.split_once('.')?;
    Some((major.parse().ok()?, rest.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok()?))
}

fn assemble(nasm: &Path, folder: &Path) -> Result<PathBuf, Error> {
    let mut build = nasm_rs::Build::new();
    build.nasm(nasm).file("program.s").target("x86_64-unknown-linux-gnu").out_dir(folder).debug(false);
    let mut objects = build.compile_objects().map_err(|message| Error::Tool("nasm", message))?;
    Ok(objects.remove(0))
}

fn link(folder: &Path, object: &Path) -> Result<Vec<u8>, Error> {
    let mut cc = Command::new("cc");
    cc.current_dir(folder).arg("runtime.o").arg(object).args(LINK_FLAGS.split(' ')).args([
        "-Wl,--strip-debug",
        "-o",
        "program",
    ]);
    let linked = cc.output().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::NoLinker,
        _ => Error::CannotStart("cc".into(), error),
    })?;
    if !linked.status.success() {
        let said = String::from_utf8_lossy(&linked.stderr).into_owned();
        return Err(Error::Tool("cc", if said.trim().is_empty() { linked.status.to_string() } else { said }));
    }
    let file = fs::read(folder.join("program")).ok().filter(|file| parse(file).is_ok());
    file.ok_or_else(|| Error::Tool("cc", "it wrote no ELF executable".into()))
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
