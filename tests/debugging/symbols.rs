//! What binutils and perf make of an executable.

use snapbox::cmd::Command;

use crate::builds;
use crate::common::{Folder, tools};

/// Two functions have one name, and the others have those of C's library.
const NAMES: &str = "\
def main(n): if n == 0: 0 else: 1 + main(n - 1) in
def exit(n): if n == 0: main(length(args())) else: 1 + exit(n - 1) in
def twin(n): if n == 0: exit(n) else: 1 + twin(n - 1) in
let first = twin(2) in
def twin(n): if n == 0: first else: 1 + twin(n - 1) in
twin(3)";

/// It spends all its time in one function, and on one line.
const BUSY: &str = "\
def spin(n, x):
  if n == 0: x else: spin(n - 1, (x * 7 + n) % 1000003)
in
spin(20000000, 1)";

/// The tool must have no complaint.
#[track_caller]
fn output_of(folder: &Folder, command: &str) -> String {
    let mut words = command.split(' ');
    let tool = Command::new(words.next().unwrap()).args(words).current_dir(folder.path(""));
    let ran = tool.env_remove("DEBUGINFOD_URLS").assert().success().stderr_eq("");
    String::from_utf8_lossy(&ran.get_output().stdout).into_owned()
}

#[test]
fn objdump_names_each_function_and_each_call() {
    if !tools::have("objdump") {
        return;
    }
    for folder in builds(NAMES, "-O0") {
        let listing = output_of(&folder, "objdump -d -j .sunbeam x");
        let mut names: Vec<&str> =
            listing.lines().filter_map(|line| line.strip_suffix(">:")?.split('<').nth(1)).collect();
        // What is before the first function is the image's header.
        names.remove(0);
        names.sort();
        assert_eq!(names, ["exit", "main", "top_level", "twin", "twin.2"]);
        assert!(listing.lines().any(|line| line.contains("call") && line.ends_with("<exit>")), "{listing}");
    }
}

#[test]
fn readelf_finds_nothing_wrong() {
    if !tools::have("readelf") {
        return;
    }
    for folder in builds(include_str!("../../examples/json_format.snek"), "-O1") {
        let dump = output_of(&folder, "readelf --all --debug-dump=info,decodedline,Ranges,frames x");
        for part in ["DW_TAG_inlined_subroutine", "x.snek", "Contents of the .debug_frame section"] {
            assert!(dump.contains(part), "{part}");
        }
    }
}

#[test]
fn perf_names_the_busy_function_and_its_line() {
    if !tools::have("perf") {
        return;
    }
    for folder in builds(BUSY, "-O0") {
        // This clock needs neither hardware counters nor the right to watch the kernel.
        let record = |program: &str| {
            let perf = Command::new("perf").args("record -q -N -o perf.data -e cpu-clock:u".split(' ')).arg(program);
            perf.current_dir(folder.path("")).output().unwrap().status.success()
        };
        if !record("true") {
            return tools::leave_out("needs a kernel that lets perf record; see kernel.perf_event_paranoid");
        }
        assert!(record("./x"));
        for (key, busiest) in [("symbol", " spin"), ("srcline", " x.snek:2")] {
            let report = output_of(&folder, &format!("perf report -i perf.data --stdio -q --sort {key}"));
            assert!(report.lines().next().unwrap().contains(busiest), "{report}");
        }
    }
}

#[test]
fn the_library_and_the_collectors_have_names_and_take_little_room() {
    if !tools::have("nm") {
        return;
    }
    for folder in builds("1", "-O1") {
        let symbols = output_of(&folder, "nm x");
        let names: Vec<&str> = symbols.lines().filter_map(|line| line.splitn(3, ' ').nth(2)).collect();
        for name in ["sunbeam_split", "sunbeam_error", "heap::minor::collect", "heap::major::collect"] {
            assert!(names.contains(&name), "{name}");
        }
        assert!(!names.contains(&"write") && names.iter().map(|name| name.len() + 25).sum::<usize>() < 40_000);
    }
}
