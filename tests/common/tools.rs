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
        "node" => "nodejs",
        "nvim" => "neovim",
        "perf" => "linux-perf",
        _ => tool,
    };
    let problem = format!("needs {tool}; install it with `sudo apt install {package}`");
    assert!(env::var_os("CI").is_none_or(|ci| ci != "true"), "this test {problem}");
    leave_out(&problem);
    false
}

/// Says that the calling test is left out, because it `needs` something.
pub fn leave_out(needs: &str) {
    let notice = format!("LEFT OUT: {} {needs}\n", std::thread::current().name().unwrap_or("a test"));
    match env::var_os("SUNBEAM_LEFT_OUT") {
        // `make test` shows this file last, where it is seen.
        Some(list) => File::options().append(true).open(list).and_then(|mut list| list.write_all(notice.as_bytes())),
        // The test runner would capture `eprintln!`, and hide it for a test that passes.
        None => io::stderr().write_all(notice.as_bytes()),
    }
    .unwrap();
}
