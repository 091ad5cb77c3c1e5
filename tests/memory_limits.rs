//! Programs near the limits of the heap and the stack: they run within them, or end cleanly.

mod common;

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::{Command, Output, Stdio};

use common::Folder;
use common::routes::Route;

const ALL: &[Route] = &[Route::Run, Route::RunUnoptimised, Route::Build, Route::Interp];
const COMPILED: &[Route] = &[Route::Run, Route::RunUnoptimised, Route::Build];

const ENDLESS_RECURSION: &str = "def f(n): if f(n + 1): 1 else: 2 in print(\"start\"); f(0)";
const ENDLESS_DOUBLING: &str = "def f(s): if s[0] == 'y': s else: f(s + s) in print(\"start\"); f(\"x\")";
const ENDLESS_LIST: &str = "def f(list): if length(list) == 0: list else: f([list, list]) in print(\"start\"); f([0])";
const DEPTH: &str = "def depth(n): if n == 0: 0 else: (depth(n - 1) + 1) % 1000000007 in";

/// What the environment allows a program.
#[derive(Clone, Copy)]
enum Limit {
    Default,
    Heap(&'static str),
    Stack(&'static str),
    /// As by `ulimit -v`.
    AddressSpace {
        kilobytes: u64,
    },
    /// As by `ulimit -d`.
    Data {
        kilobytes: u64,
    },
}

impl Limit {
    fn apply(self, command: &mut Command) {
        match self {
            Limit::Default => {}
            Limit::Heap(size) => _ = command.env("SUNBEAM_HEAP", size),
            Limit::Stack(size) => _ = command.env("SUNBEAM_STACK", size),
            Limit::AddressSpace { kilobytes } | Limit::Data { kilobytes } => {
                let resource = if matches!(self, Limit::Data { .. }) { libc::RLIMIT_DATA } else { libc::RLIMIT_AS };
                let limit = libc::rlimit { rlim_cur: kilobytes << 10, rlim_max: kilobytes << 10 };
                let outcome = |status| if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) };
                // SAFETY: `setrlimit` only reads `limit`, and may be called between `fork` and `exec`.
                unsafe { command.pre_exec(move || outcome(libc::setrlimit(resource, &limit))) };
            }
        }
    }
}

fn run(route: Route, limit: Limit, program: &str) -> (Option<i32>, String, String) {
    let folder = Folder::new();
    let mut command = route.command_for(program, &folder);
    limit.apply(&mut command);
    let Output { status, stdout, stderr } = command.output().unwrap();
    (status.code(), String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap())
}

#[track_caller]
fn assert_gives(routes: &[Route], limit: Limit, program: &str, value: &str) {
    for &route in routes {
        assert_eq!(run(route, limit, program), (Some(0), format!("{value}\n"), String::new()), "by {route:?}");
    }
}

/// The program prints `start` first, and that must arrive.
#[track_caller]
fn assert_fails(routes: &[Route], limit: Limit, program: &str, phrases: &[&str]) {
    for &route in routes {
        let (status, stdout, stderr) = run(route, limit, program);
        assert_eq!((status, &stdout[..]), (Some(1), "start\n"), "by {route:?}: {stderr}");
        assert!(phrases.iter().all(|phrase| stderr.contains(phrase)), "by {route:?}: {stderr}");
    }
}

#[test]
fn recursion_goes_ten_million_deep_by_default() {
    assert_gives(ALL, Limit::Default, &format!("{DEPTH} depth(10000000)"), "10000000");
}

#[test]
fn endless_recursion_overflows_the_default_stack() {
    assert_fails(&[Route::Run, Route::Interp], Limit::Default, ENDLESS_RECURSION, &["stack overflow", "SUNBEAM_STACK"]);
}

#[test]
fn the_stack_limit_decides_the_depth() {
    let program = format!("{DEPTH} print(\"start\"); depth(1000000)");
    assert_fails(ALL, Limit::Stack("1M"), &program, &["stack overflow", "SUNBEAM_STACK"]);
    assert_gives(ALL, Limit::Stack("128M"), &program, "start\n1000000");
}

#[test]
fn the_stack_can_overflow_around_calls_of_the_runtime() {
    let program = "def f(n): [to_string(n), f(n + 1)] in print(\"start\"); f(0)";
    assert_fails(ALL, Limit::Stack("256K"), program, &["stack overflow"]);
}

#[test]
fn tail_calls_need_no_stack() {
    let program = "def two(n, sum): if n == 0: sum else: twelve(n, sum, 1, 2, 3, 4, 5, 6, 7, 8, 9, n)
                   and def twelve(n, sum, a, b, c, d, e, f, g, h, i, j): let k = j - a in k; two(k, sum + i - h)
                   in 1 + two(500000, 0)";
    assert_gives(ALL, Limit::Stack("64K"), program, "500001");
}

#[test]
fn the_heap_limit_decides_how_much_may_live() {
    let program = "print(\"start\"); length(to_string(array(4000000, 7)))";
    assert_fails(ALL, Limit::Heap("16M"), program, &["out of memory", "SUNBEAM_HEAP"]);
    assert_gives(ALL, Limit::Heap("128M"), program, "start\n12000000");
}

#[test]
fn endless_growth_runs_out_of_memory() {
    for program in [ENDLESS_LIST, ENDLESS_DOUBLING] {
        assert_fails(ALL, Limit::Heap("32M"), program, &["out of memory", "SUNBEAM_HEAP"]);
    }
}

#[test]
fn the_default_heap_limit_stops_a_runaway_program() {
    assert_fails(&[Route::Run], Limit::Default, ENDLESS_DOUBLING, &["out of memory"]);
}

#[test]
fn text_too_large_to_make_runs_out_of_memory() {
    let tower = "def tower(n): if n == 0: [] else: let t = tower(n - 1) in [t, t] in";
    let megabyte = "repeat('x', 1000000)";
    for value in [
        format!("{tower} to_string(tower(100))"),
        format!("join(array(100000, {megabyte}), \"\")"),
        format!("replace({megabyte}, 'x', {megabyte})"),
    ] {
        assert_fails(ALL, Limit::Heap("16M"), &format!("print(\"start\"); {value}"), &["out of memory"]);
    }
}

#[test]
fn garbage_does_not_count_against_the_limit() {
    let small = "def churn(n, kept): if n == 0: kept[1] else: churn(n - 1, [n, to_string(n), [kept[0]]]) in churn(2000000, [0])";
    let cyclic =
        "def churn(n): if n == 0: n else: let a = array(100, n) in a[n % 100] := a; churn(n - 1) in churn(100000)";
    let large =
        "def churn(s, n): if n == 0: length(s) else: churn(drop(s, 1), n - 1) in churn(repeat('x', 1000000), 500)";
    for (program, value) in [(small, "1"), (cyclic, "0"), (large, "999500")] {
        assert_gives(ALL, Limit::Heap("8M"), program, value);
    }
}

#[test]
fn a_dead_variable_keeps_nothing_alive() {
    let program = "def nest(n):
                     if n == 0: 0 else: let big = repeat('x', 4000000), at = find(big, 'y') in nest(n - 1) + at
                   in nest(100)";
    assert_gives(COMPILED, Limit::Heap("32M"), program, "-100");
}

#[test]
fn a_small_address_space_still_runs_programs() {
    for limit in [Limit::AddressSpace { kilobytes: 500_000 }, Limit::Data { kilobytes: 500_000 }] {
        assert_gives(ALL, limit, &format!("{DEPTH} [depth(100000), length(array(1000000, 0))]"), "[100000, 1000000]");
        assert_fails(ALL, limit, ENDLESS_DOUBLING, &["out of memory"]);
        assert_fails(COMPILED, limit, ENDLESS_LIST, &["out of memory"]);
        assert_fails(COMPILED, limit, ENDLESS_RECURSION, &["stack overflow"]);
    }
}

#[test]
fn a_blocked_fault_still_reports_an_overflow() {
    for &route in COMPILED {
        let folder = Folder::new();
        let mut command = route.command_for(ENDLESS_RECURSION, &folder);
        // SAFETY: these calls touch only the set, and may be made between `fork` and `exec`.
        unsafe {
            command.env("SUNBEAM_STACK", "1M").pre_exec(|| {
                let mut all: libc::sigset_t = std::mem::zeroed();
                libc::sigfillset(&mut all);
                libc::sigprocmask(libc::SIG_BLOCK, &all, std::ptr::null_mut());
                Ok(())
            })
        };
        let ran = command.output().unwrap();
        assert_eq!(ran.status.code(), Some(1), "by {route:?}");
        assert!(ran.stderr.starts_with(b"error: stack overflow"), "by {route:?}");
    }
}

/// The status of an executable under `SUNBEAM_HEAP=64M`, and the most megabytes that it had in memory.
fn status_and_peak(program: &str) -> (i32, i64) {
    let folder = Folder::new();
    let mut command = Route::Build.command_for(program, &folder);
    command
        .env("SUNBEAM_HEAP", "64M")
        .stdin(File::open("/dev/zero").unwrap())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let id = command.spawn().unwrap().id() as libc::pid_t;
    // SAFETY: all zeros is a valid `rusage`, and the call writes only that and the status.
    unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        assert_eq!(libc::wait4(id, &mut status, 0, &mut usage), id);
        assert!(libc::WIFEXITED(status), "{program}");
        (libc::WEXITSTATUS(status), usage.ru_maxrss >> 10)
    }
}

#[test]
fn the_heap_limit_holds_for_what_the_library_needs_on_the_way() {
    const SHARED: &str = "let a = repeat('x', 1000) in for _ in 1..40: a := [a, a] end";
    const LIST: &str = "def list(n): let rest = 0 in for i in 1..n: rest := [rest, i] end rest in";
    for (program, expected) in [
        ("read_all()", 1),
        ("read_line()", 1),
        ("read_file(\"/dev/zero\")", 1),
        (&format!("{SHARED} to_string(a)"), 1),
        (&format!("{SHARED} fail(a)"), 1),
        (&format!("{SHARED} {{a: 1}}"), 1),
        (&format!("{SHARED} align_left(a, 1)"), 1),
        ("let a = [] in while true: push(a, 1) end", 1),
        ("let t = {} in while true: t[length(t)] := 1 end", 1),
        ("let t = {}, s = repeat('k', 9999) in while true: t[[s, length(t)]] := 1 end", 1),
        ("split(repeat(',', 30000000), ',')", 1),
        ("length(to_string(array(50000, repeat('x', 1000))))", 0),
        (&format!("{LIST} equal(list(1100000), list(1100000))"), 0),
        (&format!("{LIST} list(2000000)"), 0),
        ("length(sort(array(1500000, \"x\")))", 0),
    ] {
        let (status, peak) = status_and_peak(program);
        assert_eq!(status, expected, "{program}");
        assert!(peak <= 80, "{program} takes {peak} MB");
    }
}

#[test]
fn a_bad_limit_is_refused_by_name() {
    for size in ["lots", "-1M", "1.5G", "0", "99999999999999999999G"] {
        for (limit, name) in [(Limit::Heap(size), "SUNBEAM_HEAP"), (Limit::Stack(size), "SUNBEAM_STACK")] {
            for route in Route::RUNTIMES {
                let (status, stdout, stderr) = run(route, limit, "1");
                assert_eq!((status, &stdout[..]), (Some(1), ""), "by {route:?}: {stderr}");
                assert!(stderr.contains(name) && stderr.contains(size), "by {route:?}: {stderr}");
            }
        }
    }
}
