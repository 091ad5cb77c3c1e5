//! Long, wide and deep programs run, compiled and interpreted, in 2 GB of address space.
//!
//! Each depends on `length(args())`, which is 0, so that the optimiser cannot fold it away.

use std::process::Command;

use crate::common::{Folder, SUNBEAM};

const LONG: usize = 100_000;
const DEEP: usize = 10_000;
const LOOPS: usize = 2_500;

#[track_caller]
fn gives(program: &str, value: usize) {
    let folder = Folder::with(&[("x.snek", &format!("let zero = length(args()) in\n{program}"))]);
    for route in ["run -O0", "run", "interp"] {
        let script = "ulimit -v 2000000; exec \"$0\" $1 \"$2\"";
        let ran = Command::new("sh").args(["-c", script, SUNBEAM, route]).arg(folder.path("x.snek")).output().unwrap();
        let stderr = String::from_utf8_lossy(&ran.stderr);
        assert_eq!(String::from_utf8_lossy(&ran.stdout), format!("{value}\n"), "{route}: {}: {stderr}", ran.status);
    }
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nested(open: &str, innermost: &str, close: &str) -> String {
    format!("{}{innermost}{}", open.repeat(DEEP), close.repeat(DEEP))
}

#[test]
fn chained_lets() {
    gives(&format!("let n = zero in {}n", "let n = n + 2 in\n".repeat(LONG)), 2 * LONG);
}

#[test]
fn statements() {
    gives(&format!("let box = [zero] in {}box[0]", "box[zero] := box[0] + 1;\n".repeat(LONG)), LONG);
}

#[test]
fn else_if_arms() {
    let arms = numbered(LONG, |arm| format!("if n == {arm}: {} else:\n", arm + 7));
    gives(&format!("let n = zero + {} in {arms}0", LONG - 1), LONG + 6);
}

#[test]
fn terms() {
    gives(&format!("let one = zero + 1 in zero{}", " + one".repeat(LONG)), LONG);
    gives(&format!("length(to_string(zero){})", " + 'x'".repeat(LONG)), LONG + 1);
}

#[test]
fn functions() {
    let functions = numbered(20_000, |n| format!("def f{}(n): 1 + f{n}(n) in\n", n + 1));
    gives(&format!("def f0(n): n in {functions}f20000(zero)"), 20_000);
}

#[test]
fn functions_that_all_see_each_other() {
    let functions = numbered(20_000, |n| format!("def f{n}(n): if n < 0: f0(0) else: 1 + f{}(n) and\n", n + 1));
    gives(&format!("{functions}def f20000(n): n in f0(zero)"), 20_000);
}

/// The others run under a limit, and so on one thread.
#[test]
fn the_output_is_the_same_on_one_thread_and_on_several() {
    let function =
        |n| format!("def f{n}(s, i): if i > length(s): [s, \"{n}\"] else: f{n}(s + s[i / 2], 2 * i + 1) in\n");
    let calls = numbered(2_000, |n| format!("total += length(f{n}(\"ab\", total % 2)[1]);\n"));
    let program = format!("{}let total = length(args()) in {calls}total", numbered(2_000, function));
    let folder = Folder::with(&[("x.snek", &program)]);
    let output = |limit: &str, command: &str| {
        let script = format!("{limit} exec \"$0\" {command} x.snek");
        let ran = Command::new("sh").args(["-c", &script, SUNBEAM]).current_dir(folder.path("")).output().unwrap();
        assert!(ran.status.success(), "{script}: {}", String::from_utf8_lossy(&ran.stderr));
        ran.stdout
    };
    for level in ["-O0", "-O1"] {
        assert_eq!(output("", &format!("run {level}")), b"6890\n");
        for command in [format!("build {level} -o -"), format!("asm {level} --emit notes")] {
            assert!(output("", &command) == output("ulimit -v 4000000;", &command), "{command}");
        }
    }
}

#[test]
fn an_array_literal() {
    gives(&format!("[{}][zero + 54321]", numbered(LONG, |n| format!("zero + {n}, "))), 54_321);
}

#[test]
fn a_string_literal() {
    gives(&format!("find(\"{}!\", chr(zero + 33))", "sunbeams, ".repeat(1_000_000)), 10_000_000);
}

#[test]
fn nested_operands() {
    gives(&nested("(zero + 1) + (", "zero", ")"), DEEP);
    gives(&format!("def next(n): n + 1 in {}", nested("next(", "zero", ")")), DEEP);
    gives(&format!("{}{}", nested("[", "zero + 5", "]"), "[0]".repeat(DEEP)), 5);
}

#[test]
fn nested_conditions() {
    gives(&nested("if length(args()) == zero: ", "5", " else: 0"), 5);
}

#[test]
fn nested_definitions() {
    gives(&nested("let n = ", "zero", " in n + 1"), DEEP);
    gives(&nested("def f(n): ", "n", " in f(zero) + 1"), DEEP);
}

#[test]
fn assignments() {
    gives(&format!("let n = zero in {}n", "n += 2;\n".repeat(DEEP)), 2 * DEEP);
    gives(&format!("let n = zero in {}zero + 5", "n := ".repeat(DEEP)), 5);
}

#[test]
fn elif_arms() {
    let arms = numbered(DEEP, |arm| format!("elif n == {arm}: found := {}\n", arm + 7));
    gives(&format!("let n = zero + {}, found = 0 in when n < 0: 0 {arms} end found", DEEP - 1), DEEP + 6);
}

#[test]
fn lazy_operators() {
    gives(&format!("if {}true: 5 else: 0", "zero > 0 and false or ".repeat(DEEP)), 5);
}

#[test]
fn loops_in_a_row() {
    gives(&format!("let n = zero in {}n", "for i in zero..2: n += i end\n".repeat(LOOPS)), 3 * LOOPS);
}

#[test]
fn nested_blocks() {
    gives(&format!("let n = zero in {}n += 5{} n", "for _ in zero..0: ".repeat(LOOPS), " end".repeat(LOOPS)), 5);
    gives(&format!("let n = zero in {} n", nested("when n >= zero: n += 1; ", "0", " end")), DEEP);
}

#[test]
fn format_strings() {
    gives(&format!("length(f\"{}\")", "{zero},".repeat(DEEP)), 2 * DEEP);
    gives(&nested("f\"{", "zero + 5", "}\""), 5);
}

#[test]
fn tables_and_patterns() {
    gives(&format!("{{{}}}[4321]", numbered(DEEP, |n| format!("{n}: zero + {n}, "))), 4_321);
    gives(&format!("let {} = {} in n", nested("[", "n", "]"), nested("[", "zero + 5", "]")), 5);
}

#[test]
fn many_strings_that_live_across_many_branches() {
    const COUNT: usize = 600;
    let strings = numbered(COUNT, |n| format!("let s{n} = if zero > {n}: \"\" else: to_string(zero) + \"x\" in\n"));
    let exits = numbered(COUNT, |n| format!("when zero > {n}: print(s{n}); return 0 end\n"));
    gives(&format!("def f(): {strings}{exits}0{} in f()", numbered(COUNT, |n| format!(" + length(s{n})"))), 2 * COUNT);
}

#[test]
fn many_variables_that_a_loop_assigns() {
    for count in [60, 500] {
        let variables = numbered(count, |n| format!("let v{n} = zero in\n"));
        let steps = numbered(500, |n| format!("v{} += i; when v{} < 0: break end\n", n % count, n % count));
        let sum = numbered(count, |n| format!(" + v{n}"));
        gives(&format!("{variables}for i in zero..2: {steps} end 0{sum}"), 1500);
    }
}

#[test]
fn a_value_that_takes_a_turn_to_pass_each_parameter() {
    const COUNT: usize = 120;
    let (parameters, shifted) =
        (numbered(COUNT, |n| format!("p{n}, ")), numbered(COUNT - 1, |n| format!("p{}, ", n + 1)));
    let function = format!("def f({parameters}n): if isarray(p0): n else: f({shifted}[n], n + 1)");
    gives(&format!("{function} in f({}zero)", "0, ".repeat(COUNT)), COUNT);
}
