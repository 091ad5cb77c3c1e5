//! What `sunbeam interp` must get right that small programs never show: its collector, and its cost in memory.

mod common;

use common::Folder;
use common::routes::Route;

/// Runs in a heap of 8 MB. Each `churn()` makes enough garbage for several collections.
#[track_caller]
fn assert_gives(program: &str, value: &str) {
    let folder = Folder::new();
    let program = format!("def churn(): for _ in 1..20: array(50000, 0) end in {program}");
    let ran = Route::Interp.command_for(&program, &folder).env("SUNBEAM_HEAP", "8M").output().unwrap();
    let [stdout, stderr] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!((stdout.trim_end(), &stderr[..]), (value, ""));
}

#[test]
fn a_variable_that_is_not_read_again_keeps_nothing_alive() {
    let big = "let big = array(200000, n), size = length(big) in";
    assert_gives(&format!("def f(n): if n == 0: 0 else: {big} f(n - 1) + size in f(20)"), "4000000");
    assert_gives(&format!("def f(n): for _ in 1..min(n, 1): {big} f(n - 1) end n in f(20)"), "20");
    assert_gives(&format!("let n = 0 in {} size", format!("{big} ").repeat(20)), "200000");
}

#[test]
fn a_variable_lasts_until_its_last_read() {
    assert_gives("let a = [1] in churn(); a", "[1]");
    assert_gives("let a = [1] in if churn(): 0 else: a", "[1]");
    assert_gives("let a = [1] in for i in 1..2: write(a); churn() end", "[1][1]");
    assert_gives("let a = [1], n = 0 in while a[0] > n: n += 1; churn() end n", "1");
    assert_gives("for a in [[1], [2]]: for i in 1..2: write(a); churn() end end", "[1][1][2][2]");
    assert_gives("let a = 0 in for i in 1..2: write(a); a := [i]; churn() end", "0[1]");
    assert_gives("def f(a): def g(): (churn(); a) in g() in f([1])", "[1]");
    assert_gives("def f(n): if n == 0: churn() else: let a = [n] in f(n - 1); write(a) in f(2);", "[1][2]");
}

/// Were each append a copy, the strings that are kept would take 200 MB.
#[test]
fn an_append_shares_the_string_that_it_starts_from() {
    let program = "let s = \"\", kept = [] in for i in 1..20000: s += 'x'; push(kept, s) end length(kept[9999])";
    assert_gives(program, "10000");
}

#[test]
fn a_queue_and_a_table_that_keep_their_length_stay_small() {
    let turn = "push(queue, repeat('q', 500)); remove(queue, 0); t[f\"{queue[0]}{i}\"] := i; remove(t, keys(t)[0])";
    assert_gives(&format!("let queue = [0], t = {{0: 0}} in for i in 1..20000: {turn} end values(t)"), "[20000]");
}
