//! What programs cost in memory, by the collector's own report and by the kernel's.

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use common::Folder;
use common::routes::Route;

const MEGABYTE: usize = 1 << 20;

/// What `SUNBEAM_GC_STATS` prints.
struct Report(String);

impl Report {
    fn of(route: Route, program: &str, settings: &[(&str, &str)]) -> Report {
        let folder = Folder::new();
        let mut command = route.command_for(program, &folder);
        let ran = command.env("SUNBEAM_GC_STATS", "1").envs(settings.iter().copied()).output().unwrap();
        let report = String::from_utf8(ran.stderr).unwrap();
        assert!(ran.status.success(), "{program}: {report}");
        Report(report)
    }

    fn figure(&self, label: &str) -> usize {
        first_number_after(label, &self.0)
    }
}

fn first_number_after(label: &str, text: &str) -> usize {
    let (_, rest) = text.split_once(label).unwrap_or_else(|| panic!("there is no {label:?} in {text}"));
    rest.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok()).unwrap()
}

/// Bytes in memory.
struct Resident {
    at_the_end: usize,
    at_most: usize,
}

impl Resident {
    fn of(program: &str) -> Resident {
        let folder = Folder::new();
        let mut command = Route::Build.command_for(&format!("print({program}); read_line()"), &folder);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        // The value arrives when the program starts to wait for its input.
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        assert!(child.wait().unwrap().success());
        let [at_the_end, at_most] = ["VmRSS", "VmHWM"].map(|label| first_number_after(label, &status) << 10);
        Resident { at_the_end, at_most }
    }
}

/// Makes `list(n, false)` a list of `n` pairs, which take 24 bytes each.
const LIST: &str = "def list(n, rest): if n == 0: rest else: list(n - 1, [n, rest]) in";
/// Makes `litter(n, [])` allocate `n` kilobytes, and keep none.
const LITTER: &str = "def litter(n, last): if n == 0: length(last) else: litter(n - 1, array(127, n)) in";

#[test]
fn the_report_has_collections_bytes_and_pauses() {
    for route in Route::OPTIMISED {
        let report = Report::of(route, &format!("{LIST} length(to_string(list(1000000, false)))"), &[]);
        assert!(report.figure("minor collections") > 0 && report.figure("major collections") > 0, "{}", report.0);
        assert!(report.figure("allocated") >= 24_000_000 && report.figure("promoted") >= 20_000_000, "{}", report.0);
        assert!((1..=report.figure("total pause")).contains(&report.figure("longest pause")), "{}", report.0);
    }
}

#[test]
fn stress_collects_at_every_allocation() {
    let program = format!("{LIST} list(500, false)");
    for route in [Route::Run, Route::RunUnoptimised, Route::Build] {
        assert_eq!(Report::of(route, &program, &[]).figure("minor collections"), 0);
        let stressed = Report::of(route, &program, &[("SUNBEAM_GC_STRESS", "1")]);
        assert!(stressed.figure("minor collections") >= 500, "by {route:?}: {}", stressed.0);
        assert!(stressed.figure("major collections") > 0, "by {route:?}: {}", stressed.0);
    }
}

#[test]
fn a_long_run_under_stress_still_collects_but_verifies_less() {
    let program = "def churn(n, kept): if n == 0: kept else: churn(n - 1, [n]) in churn(500000, 0)";
    let report = Report::of(Route::RunUnoptimised, program, &[("SUNBEAM_GC_STRESS", "1")]);
    assert!(report.figure("minor collections") >= 500_000, "{}", report.0);
    // A major collection comes only with a verified one, and with a quarter of them while all are.
    assert!((25_000..100_000).contains(&report.figure("major collections")), "{}", report.0);
}

#[test]
fn a_bad_switch_is_refused_by_name() {
    for name in ["SUNBEAM_GC_STRESS", "SUNBEAM_GC_STATS"] {
        let folder = Folder::with(&[("one.snek", "1")]);
        let message = format!("error: {name} must be 0 or 1, but it is \"yes\"\n");
        folder.sunbeam(&["run", "one.snek"]).env(name, "yes").assert().code(1).stdout_eq("").stderr_eq(message);
    }
}

#[test]
fn hello_world_is_small() {
    assert!(Resident::of("\"hello\"").at_most < 3 * MEGABYTE);
}

#[test]
fn gigabytes_of_garbage_take_no_room() {
    assert!(Resident::of(&format!("{LITTER} litter(4000000, [])")).at_most < 32 * MEGABYTE);
}

#[test]
fn memory_follows_the_live_data_up_and_down() {
    let live = 4_000_000 * 24;
    let keep =
        "def count(pairs, n): if pairs == false: n else: count(pairs[1], n + 1) in count(list(4000000, false), 0)";
    let resident = Resident::of(&format!("{LIST} {LITTER} ({keep}) + litter(4000000, [])"));
    assert!((live..3 * live + 32 * MEGABYTE).contains(&resident.at_most), "{}", resident.at_most);
    assert!(resident.at_the_end < 32 * MEGABYTE, "{}", resident.at_the_end);
}

/// Whether a loop with this step allocates in proportion to its result, and not to the square of that.
fn is_linear(route: Route, step: &str) -> bool {
    const ROUNDS: usize = 20_000;
    let program = format!(
        "let kept = args(), log = [kept, \"\"] in def longer(t): t + 'x' in
         def build(s, n): if n == 0: s else: {step} in
         [length(build(read_all(), {ROUNDS})), log]"
    );
    Report::of(route, &program, &[]).figure("allocated") < 100 * ROUNDS
}

/// These are the cases of "Building a string" in the manual.
#[test]
fn an_append_copies_only_when_the_manual_says() {
    let growing = [
        "build(s + 'x', n - 1)",
        "build(s + ',' + to_string(n), n - 1)",
        "build(if n % 3 == 0: s else: s + 'x', n - 1)",
        "build(longer(s), n - 1)",
        "build(s, n - 1) + 'x'",
        "build(s + (if length(s) > 0: s[length(s) / 2] else: 'x'), n - 1)",
        "log[1] := log[1] + 'x'; build(s, n - 1)",
        "let first = s == kept, t = s + 'x' in (if first: print(n) else: 0); build(t, n - 1)",
        "let t = s + 'x' in (if n % 5000 == 0: log[1] := t else: 0); build(t, n - 1)",
    ];
    let copying = [
        "build('x' + s, n - 1)",
        "let t = s + 'x' in log[0] := find(s, 'y'); build(t, n - 1)",
        "log[1] := s; build(s + 'x', n - 1)",
        "push(kept, log[1]); log[1] += 'x'; build(s, n - 1)",
    ];
    for route in Route::OPTIMISED {
        growing.iter().for_each(|step| assert!(is_linear(route, step), "by {route:?}: {step}"));
    }
    copying.iter().for_each(|step| assert!(!is_linear(Route::Run, step), "{step}"));
}

#[test]
fn an_append_is_in_place_wherever_the_string_lives() {
    const ROUNDS: usize = 20_000;
    let definitions = "let local = \"\", shared = \"\", a = [\"\", \"\"], t = {'k': \"\"} in
        def emit(x): shared += x in
        def relay(x): emit(x) in
        def either(i): when i % 2 == 0: shared += 'a' else: shared += \"bc\" end in
        def deep(n): when n > 0: shared += 'd'; deep(n - 1); shared += 'e' end in";
    for step in [
        "local += 'x'",
        "local += f\"{i},\"",
        "emit(\"xy\")",
        "relay('x')",
        "either(i)",
        "deep(2)",
        "a[i % 2] += 'x'",
        "a[1] := a[1] + (if i % 2 == 0: \"x\" else: \"yz\")",
        "t['k'] += to_string(i)",
        "push(a, pop(a) + 'x')",
        "let s = remove(a, 0) in s += \"xy\"; insert(a, 1, s)",
        "t['k'] := remove(t, 'k') + 'x'",
        "t[[i % 2]] := get(t, [i % 2], \"\") + 'x'",
    ] {
        let program =
            format!("{definitions} for i in 1..{ROUNDS}: {step} end [local, shared, a, t, length(emit('.'))]");
        for route in [Route::Run, Route::RunUnoptimised] {
            let allocated = Report::of(route, &program, &[]).figure("allocated");
            assert!(allocated < 200 * ROUNDS, "by {route:?}: {step} allocates {allocated} bytes");
        }
    }
}

#[test]
fn the_newest_string_grows_without_a_copy() {
    const LENGTH: usize = 200_000;
    let program = format!("let s = read_all() in for _ in 1..{LENGTH}: s += 'x' end length(s)");
    for route in Route::OPTIMISED {
        assert!(Report::of(route, &program, &[]).figure("allocated") < 2 * LENGTH, "by {route:?}");
    }
}

#[test]
fn a_long_function_remembers_its_stores_too() {
    let stores: String = (0..1500).map(|index| format!("a[{}] := [n + {index}]; ", index % 50)).collect();
    let program = format!(
        "let n = length(args()), a = array(50, [0]), sum = 0 in {stores}
         for [x] in a: sum += x end when sum != 73725: fail(sum) end"
    );
    assert!(Report::of(Route::Run, &program, &[("SUNBEAM_GC_STRESS", "1")]).figure("minor collections") >= 1500);
}

#[test]
fn growing_and_shrinking_allocate_in_proportion_to_the_steps() {
    const STEPS: usize = 200_000;
    for step in [
        "push(a, i)",
        "insert(a, 0, i)",
        "push(a, i); remove(a, 0)",
        "insert(a, 0, i); pop(a)",
        "push(a, i); pop(a); pop(a); push(a, i)",
        "insert(a, 0, i); push(a, i); remove(a, 0)",
        "t[i] := i",
        "t[i] := i; remove(t, i)",
        "t[i] := i; for k in t: remove(t, k); break end",
    ] {
        let filled = "let a = [], t = {} in for i in 1..4096: push(a, i); t[-i] := i end";
        let program = format!("{filled} for i in 1..{STEPS}: {step} end [length(a), length(t)]");
        let allocated = Report::of(Route::Run, &program, &[]).figure("allocated");
        assert!(allocated < 200 * STEPS, "{step} allocates {allocated} bytes");
    }
}

#[test]
fn what_is_taken_out_gives_its_memory_back() {
    for program in [
        "let t = {} in for i in 1..3000000: t[i] := [i]; when i > 100: remove(t, i - 100) end end t",
        "let a = [] in for i in 1..5000000: push(a, [i]); when i > 100: remove(a, 0) end end a",
        "let a = [] in for _ in 1..200: push(a, repeat('x', 1000000)); pop(a) end a",
        "let t = {} in for i in 1..200: t[i] := repeat('x', 1000000); remove(t, i) end t",
    ] {
        assert!(Resident::of(&format!("length({program})")).at_most < 32 * MEGABYTE, "{program}");
    }
    for (fill, empty) in [("push(a, i)", "pop(a)"), ("push(a, i)", "remove(a, 0)"), ("t[i] := i", "remove(t, i)")] {
        let program = format!(
            "{LITTER} let a = [], t = {{}} in for i in 1..3000000: {fill} end for i in 2..3000000: {empty} end
             litter(2000000, []) + length(a) + length(t)"
        );
        assert!(Resident::of(&program).at_the_end < 32 * MEGABYTE, "{empty}");
    }
}

#[test]
fn major_collections_do_not_walk_a_deep_stack_again_and_again() {
    const DEPTH: usize = 1_000_000;
    let work = "def work(k): for _ in 1..k: repeat('a', 600000 + k) end in";
    let visits = |recursion: &str, rounds: usize| {
        let program =
            format!("{work} def f(n, s): if n == 0: (work({rounds}); 0) else: {recursion} in f({DEPTH}, args())");
        Report::of(Route::Run, &program, &[]).figure("frames visited")
    };
    assert!(visits("1 + f(n - 1, s) % 7", 1000) < DEPTH / 2);
    // Frames with roots must be visited, but at most once for every 32 bytes that are allocated.
    assert!(visits("f(n - 1, s) % 7 + length(copy(s))", 1000) < 1000 * 600_000 / 32);
}

#[test]
fn input_streams_through_in_constant_memory() {
    let folder = Folder::new();
    folder.write("lines", "some words on a line\n".repeat(3_000_000));
    let path = folder.path("lines");
    let count = format!("read_from({path:?}); let n = 0 in while let line = read_line(): n += length(words(line)) end");
    assert!(Resident::of(&format!("{count} read_from('-'); n")).at_most < 12 * MEGABYTE);
}
