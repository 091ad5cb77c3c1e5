//! Replacing a file whole or not at all.
//!
//! The content goes into a *draft* in the same folder, which has no name until it is complete, and then takes the old
//! file's in one step. So neither a kill nor a failed write leaves anything behind.

use std::ffi::{CStr, CString, OsStr};
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use libc::{AT_FDCWD, O_CREAT, O_EXCL, O_WRONLY, c_int};

use super::interrupt::refuse_to_wait_if_interrupted;
use super::transfer::write_all;

/// Has a link for each open descriptor. `/dev/stdout` and `/dev/fd` lead here.
const DESCRIPTORS: &str = "/proc/self/fd";

/// What a file is for, which decides how permissions count.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// It is refused if the old file is read-only.
    Data,
    /// It can be made again, so it replaces even a read-only file, as a linker's output does.
    Product,
    /// A product too. If it replaces a file that nobody could run, whoever could read that may run this.
    Executable,
}

/// Makes `pieces` the content of the file at `path`.
///
/// A regular file keeps its permissions and the symbolic links to it, and its owner where the system allows. A pipe, a
/// device or an open descriptor is written to directly.
pub fn replace(path: &Path, pieces: &[&[u8]], purpose: Purpose) -> io::Result<()> {
    // A write past `ulimit -f` then fails, and does not end the process.
    // SAFETY: ignoring a signal breaks no invariant.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let target = follow_links(path);
    let name = c_string(&target)?;
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    if let Some(descriptor) = descriptor_named(&target) {
        // To open it anew would lose the position in a file, and a socket cannot be opened.
        return write_pieces(descriptor, pieces);
    }
    if let Some(old) = &old {
        if !old.is_file() || is_in_proc(&target) {
            return write_pieces(open(&name, O_WRONLY | libc::O_TRUNC | libc::O_NOCTTY, 0)?.as_raw_fd(), pieces);
        }
        if purpose == Purpose::Data {
            // SAFETY: the name ends with NUL.
            checked(unsafe { libc::faccessat(AT_FDCWD, name.as_ptr(), libc::W_OK, libc::AT_EACCESS) })?;
        }
    }
    Replacement { folder: folder_of(&target), name, old, pieces, purpose }.carry_out()
}

/// The file that a symbolic link leads to, even if it does not exist yet. The links in `/proc` are not really paths.
pub fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_in_proc(&path) => path = folder_of(&path).join(target),
            _ => break,
        }
    }
    path
}

/// The descriptor of this process that `target` stands for, once links have been followed.
pub fn descriptor_named(target: &Path) -> Option<c_int> {
    let descriptor = target.file_name().and_then(OsStr::to_str)?.parse().ok()?;
    let (folder, ours) = (fs::metadata(folder_of(target)).ok()?, fs::metadata(DESCRIPTORS).ok()?);
    ((folder.dev(), folder.ino()) == (ours.dev(), ours.ino())).then_some(descriptor)
}

struct Replacement<'a> {
    folder: &'a Path,
    name: CString,
    old: Option<Metadata>,
    pieces: &'a [&'a [u8]],
    purpose: Purpose,
}

impl Replacement<'_> {
    fn carry_out(&self) -> io::Result<()> {
        let Ok((draft, handle)) = self.nameless_draft() else {
            // Not every file system has nameless files. Any other trouble will come up again.
            return self.by_temporary_name(|name| self.fill(open(name, O_WRONLY | O_CREAT | O_EXCL, self.mode())?));
        };
        self.fill(draft)?;
        let link = link_to(&handle)?;
        // SAFETY: both names end with NUL.
        let give_name = |name: &CStr| unsafe {
            checked(libc::linkat(AT_FDCWD, link.as_ptr(), AT_FDCWD, name.as_ptr(), libc::AT_SYMLINK_FOLLOW)).map(drop)
        };
        if self.old.is_none() && give_name(&self.name).is_ok() { Ok(()) } else { self.by_temporary_name(give_name) }
    }

    /// The draft, and a handle that outlasts it: Linux will not run a file that is still open for writing.
    fn nameless_draft(&self) -> io::Result<(File, File)> {
        let draft = open(&c_string(self.folder)?, O_WRONLY | libc::O_TMPFILE, self.mode())?;
        let handle = open(&link_to(&draft)?, libc::O_PATH, 0)?;
        Ok((draft, handle))
    }

    /// A draft is private until it has the old file's permissions.
    fn mode(&self) -> u32 {
        match (&self.old, self.purpose) {
            (Some(_), _) => 0o600,
            (None, Purpose::Data | Purpose::Product) => 0o666,
            (None, Purpose::Executable) => 0o777,
        }
    }

    fn fill(&self, draft: File) -> io::Result<()> {
        write_pieces(draft.as_raw_fd(), self.pieces)?;
        let Some(old) = &self.old else { return Ok(()) };
        self.inherit(old, &draft);
        // Otherwise the new name could reach the disk before the content, and a power cut would leave neither version.
        // The wait is longer than compiling a small program, so it is spared where there is no old file to lose.
        draft.sync_all()
    }

    /// Does what it can: some file systems have no owners or permissions, and only root may give a file away.
    fn inherit(&self, old: &Metadata, draft: &File) {
        let mut mode = old.mode() & 0o7777;
        if fchown(draft, Some(old.uid()), Some(old.gid())).is_err() {
            _ = fchown(draft, None, Some(old.gid()));
            mode &= !(libc::S_ISUID | libc::S_ISGID);
        }
        if self.purpose == Purpose::Executable && mode & 0o111 == 0 {
            mode |= (mode & 0o444) >> 2;
        }
        copy_access_list(&self.name, draft);
        _ = draft.set_permissions(Permissions::from_mode(mode));
    }

    /// Has `create` make the file under a name that is free, and renames that. Signals wait until the name is gone.
    fn by_temporary_name(&self, create: impl Fn(&CStr) -> io::Result<()>) -> io::Result<()> {
        let _held = HeldSignals::new();
        let mut number = std::process::id();
        loop {
            let temporary = c_string(&self.folder.join(format!(".sunbeam-{number}")))?;
            // SAFETY: both names end with NUL.
            let rename = |()| checked(unsafe { libc::rename(temporary.as_ptr(), self.name.as_ptr()) });
            match create(&temporary) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number = number.wrapping_add(1),
                created => {
                    // SAFETY: the name ends with NUL.
                    let remove = |_: &io::Error| _ = unsafe { libc::unlink(temporary.as_ptr()) };
                    return created.and_then(rename).map(drop).inspect_err(remove);
                }
            }
        }
    }
}

/// The permissions that `setfacl` gives. Without them, the bits of the mode would mean something else.
fn copy_access_list(old: &CStr, draft: &File) {
    let (attribute, mut list) = (c"system.posix_acl_access".as_ptr(), [0_u8; 4096]);
    // SAFETY: the names end with NUL, and each length is at most that of `list`.
    unsafe {
        match usize::try_from(libc::getxattr(old.as_ptr(), attribute, list.as_mut_ptr().cast(), list.len())) {
            Ok(length) => libc::fsetxattr(draft.as_raw_fd(), attribute, list.as_ptr().cast(), length, 0),
            Err(_) => libc::fremovexattr(draft.as_raw_fd(), attribute),
        };
    }
}

/// Blocks every signal while it lives. It holds the mask to go back to.
struct HeldSignals(libc::sigset_t);

impl HeldSignals {
    fn new() -> HeldSignals {
        // SAFETY: all zeros is a valid set, and the calls write only the two sets.
        unsafe {
            let [mut all, mut before]: [libc::sigset_t; 2] = std::mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
            HeldSignals(before)
        }
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        // SAFETY: this is the mask that the kernel gave us.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, std::ptr::null_mut()) };
    }
}

/// Unlike `File::open`, this lets Ctrl-C end the wait for a pipe's reader.
fn open(name: &CStr, flags: c_int, mode: u32) -> io::Result<File> {
    refuse_to_wait_if_interrupted()?;
    // SAFETY: the name ends with NUL, and the new descriptor has no other owner.
    unsafe { Ok(File::from_raw_fd(checked(libc::open(name.as_ptr(), flags | libc::O_CLOEXEC, mode))?)) }
}

fn write_pieces(descriptor: c_int, pieces: &[&[u8]]) -> io::Result<()> {
    pieces.iter().try_for_each(|piece| write_all(descriptor, piece))
}

fn is_in_proc(path: &Path) -> bool {
    matches!((fs::symlink_metadata(path), fs::metadata(DESCRIPTORS)), (Ok(file), Ok(proc)) if file.dev() == proc.dev())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn link_to(file: &File) -> io::Result<CString> {
    c_string(format!("{DESCRIPTORS}/{}", file.as_raw_fd()).as_ref())
}

fn c_string(path: &Path) -> io::Result<CString> {
    CString::new(path.as_os_str().as_bytes()).map_err(|_| io::Error::other("the path contains a NUL"))
}

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
