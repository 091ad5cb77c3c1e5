//! Sessions in the real gdb, on the executables of both ways of building.

use snapbox::cmd::Command;

use crate::builds;
use crate::common::{Folder, tools};

/// The optimiser cannot know what `args` gives.
const SUM: &str = "\
def square(n):
  n * n
in
def sum(n):
  if n == 0:
    0
  else:
    let here = square(n) in
    let rest = sum(n - 1) in
    here + rest
in
let total = sum(length(args()) + 3) in
print(total);
write([total, total + 1]);
total
";

/// All that gdb prints.
pub fn session(folder: &Folder, commands: &[&str]) -> String {
    let gdb = Command::new("gdb").current_dir(folder.path("")).args(["-nx", "-batch", "x"]);
    // That variable would send gdb to the network.
    let gdb = gdb.env_remove("DEBUGINFOD_URLS").env("SUNBEAM_STACK", "1M");
    let ran = gdb.args(commands.iter().flat_map(|command| ["-ex", command])).stdin("").output().unwrap();
    let (shown, complaints) = (String::from_utf8(ran.stdout).unwrap(), String::from_utf8(ran.stderr).unwrap());
    println!("{shown}{complaints}");
    assert!(ran.status.success() && !shown.contains("Backtrace stopped") && !shown.contains("??"));
    assert!(!complaints.to_lowercase().contains("dwarf") && !complaints.contains("auto-load"));
    shown
}

/// Each stop and each frame that gdb shows, as `function:line`. `#` starts a frame of a backtrace.
fn places(folder: &Folder, commands: &[&str]) -> Vec<String> {
    let place = |line: &str| {
        let (before, number) = line.split_once(") at x.snek:")?;
        let (before, _arguments) = before.split_once(" (")?;
        Some(format!("{}{}:{number}", if line.starts_with('#') { "#" } else { "" }, before.rsplit(' ').next()?))
    };
    session(folder, commands).lines().filter_map(place).collect()
}

#[track_caller]
fn assert_session(program: &str, level: &str, commands: &[&str], expected: &str) {
    if tools::have("gdb") {
        // With this setting, each stop names its function, even if that has not changed.
        let commands = [&["set print frame-info location"], commands].concat();
        builds(program, level).iter().for_each(|folder| assert_eq!(places(folder, &commands).join(" "), expected));
    }
}

#[test]
fn a_breakpoint_stops_at_its_line_with_the_calls_so_far() {
    let commands = ["break x.snek:10", "run", "bt", "continue", "bt"];
    let expected = "sum:10 #sum:10 #sum:9 #sum:9 #top_level:12 sum:10 #sum:10 #sum:9 #top_level:12";
    assert_session(SUM, "-O0", &commands, expected);
}

#[test]
fn next_steps_over_calls_and_the_runtime() {
    let commands = ["tbreak sum", "run", "next", "next", "next", "next", "next", "next"];
    assert_session(SUM, "-O0", &commands, "sum:5 sum:8 sum:9 sum:10 top_level:13 top_level:14 top_level:15");
}

#[test]
fn step_goes_into_a_call_and_finish_comes_out() {
    let commands = ["start", "step", "step", "step", "bt", "finish"];
    let expected = "top_level:12 sum:5 sum:8 square:2 #square:2 #sum:8 #top_level:12 sum:8";
    assert_session(SUM, "-O0", &commands, expected);
}

#[test]
fn optimised_code_shows_inlined_calls_as_if_they_were_made() {
    for place in ["square", "x.snek:2"] {
        let commands = [&format!("break {place}"), "run", "bt"];
        assert_session(SUM, "-O1", &commands, "square:2 #square:2 #sum:8 #top_level:12");
    }
    assert_session(SUM, "-O1", &["break x.snek:13", "run", "next"], "top_level:13 top_level:14");
}

#[test]
fn a_tail_call_leaves_no_frame_at_either_level() {
    let program = "def inner(n):\n  print(n) + 1 in\ndef outer(n): inner(n) in\n[outer(length(args()))]";
    for level in ["-O0", "-O1"] {
        assert_session(program, level, &["break x.snek:2", "run", "bt"], "inner:2 #inner:2 #top_level:4");
    }
}

#[test]
fn a_backtrace_is_right_after_every_instruction() {
    if !tools::have("gdb") {
        return;
    }
    let program = SUM.replace("length(args()) + 3", "ord(read_all() + '\\x04')");
    let commands = [&["tbreak x.snek:2", "run"][..], &["nexti", "bt"].repeat(12), &["stepi", "bt"].repeat(40)].concat();
    for folder in ["-O0", "-O1"].into_iter().flat_map(|level| builds(&program, level)) {
        let places = places(&folder, &commands);
        assert_eq!(places.iter().filter(|place| place.starts_with("#top_level:")).count(), 52);
    }
}

/// By the time that it reads, the collector has swapped some return addresses for watermarks.
#[test]
fn a_backtrace_leads_from_the_runtime_through_a_deep_stack() {
    let program = "\
def down(n):
  if n == 0: [read_all()]
  else: [repeat('x', 20000), down(n - 1)]
in
length(down(400))";
    let expected = format!("top_level:5 #down:2 {}#top_level:5", "#down:3 ".repeat(400));
    for level in ["-O0", "-O1"] {
        assert_session(program, level, &["start", "catch syscall read", "continue", "bt"], &expected);
    }
}

#[test]
fn a_stack_overflow_stops_in_the_function_at_fault() {
    let expected = "f:1 #f:1 #f:1 #top_level:2";
    assert_session("def f(n): 1 + f(n) in\nf(0)", "-O0", &["run", "bt 1", "bt -2"], expected);
}

#[test]
fn every_kind_of_error_stops_at_one_symbol_with_its_calls() {
    let once = ["1 / n", "!n", "fail(n)", "{}[n]", "array(1 << 50, n)"].map(|body| (body, 1));
    for (body, stops) in once.into_iter().chain([("1 + f(n)", 2)]) {
        let program = format!("def f(n):\n  {body} in\n[f(length(args()))]");
        // gdb stops at a stack overflow by itself first.
        let commands =
            [&["break sunbeam_error"], &["run", "continue"][..stops], &["bt -1", "frame function f"]].concat();
        for folder in builds(&program, "-O0").iter().filter(|_| tools::have("gdb")) {
            assert!(session(folder, &commands).contains(" in sunbeam_error ()"), "{body}");
            assert!(places(folder, &commands).join(" ").ends_with("#top_level:3 #f:2"), "{body}");
        }
    }
}

#[test]
fn each_file_has_its_own_lines() {
    let files = [
        ("x.snek", "import \"lib/a.snek\" in\n[twice(length(args()))]"),
        ("lib/a.snek", "\ndef twice(n):\n  print(n) * 2 in 0"),
    ];
    for level in ["-O0", "-O1"].into_iter().filter(|_| tools::have("gdb")) {
        let folder = Folder::with(&files);
        folder.sunbeam(&["build", level, "x.snek"]).assert().success();
        let shown = session(&folder, &["break a.snek:3", "run", "bt"]);
        for part in ["3\t  print(n) * 2 in 0", ") at lib/a.snek:3\n#1 ", "top_level () at x.snek:2"] {
            assert!(shown.contains(part), "{level}: {part}");
        }
    }
}
