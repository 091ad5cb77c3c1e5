//! Programs near the limits of the heap and the stack: they run within them, or end cleanly.

mod common;

use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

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
}

impl Limit {
    fn apply(self, command: &mut Command) {
        match self {
            Limit::Default => {}
            Limit::Heap(size) => _ = command.env("SUNBEAM_HEAP", size),
            Limit::Stack(size) => _ = command.env("SUNBEAM_STACK", size),
            Limit::AddressSpace { kilobytes } => {
                let limit = libc::rlimit { rlim_cur: kilobytes << 10, rlim_max: kilobytes << 10 };
                let outcome = |status| if status == 0 { Ok(()) } else { Err(std::io::Error::last_os_error()) };
                // SAFETY: `setrlimit` only reads `limit`, and may be called between `fork` and `exec`.
                unsafe { command.pre_exec(move || outcome(libc::setrlimit(libc::RLIMIT_AS, &limit))) };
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
    let limit = Limit::AddressSpace { kilobytes: 500_000 };
    assert_gives(ALL, limit, &format!("{DEPTH} [depth(100000), length(array(1000000, 0))]"), "[100000, 1000000]");
    assert_fails(ALL, limit, ENDLESS_DOUBLING, &["out of memory"]);
    assert_fails(COMPILED, limit, ENDLESS_LIST, &["out of memory"]);
    assert_fails(COMPILED, limit, ENDLESS_RECURSION, &["stack overflow"]);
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
