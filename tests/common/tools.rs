//! Outside programs that some tests need.

use std::env;
use std::fs::File;
use std::io::{self, Write};

/// Whether `tool` is installed. If not, it says that the calling test is left out, and how to get it back.
///
/// With `CI=true`, a missing tool fails the test instead.
#[must_use]
pub fn have(tool: &str) -> bool {
    if env::split_paths(&env::var_os("PATH").unwrap_or_default()).any(|folder| folder.join(tool).is_file()) {
        return true;
    }
    let package = match tool {
        "cc" => "gcc",
        "objdump" | "readelf" | "nm" => "binutils",
        _ => tool,
    };
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    let problem = format!("{test} needs {tool}; install it with `sudo apt install {package}`");
    assert!(env::var_os("CI").is_none_or(|ci| ci != "true"), "{problem}");
    let notice = format!("LEFT OUT: {problem}\n");
    match env::var_os("SUNBEAM_LEFT_OUT") {
        // `make test` shows this file last, where it is seen.
        Some(list) => File::options().append(true).open(list).and_then(|mut list| list.write_all(notice.as_bytes())),
        // The test runner would capture `eprintln!`, and hide it for a test that passes.
        None => io::stderr().write_all(notice.as_bytes()),
    }
    .unwrap();
    false
}
