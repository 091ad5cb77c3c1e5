//! Which loops get a kernel, and of what kind. `tests/assembly/vectors.rs` runs them.

use crate::opt::testing::across;

const DATA: &str = "let s = read_all(), t = read_all(), n = length(s), k = to_number(t), x = 0, f = false in
                    let a = array(n, k), b = array(n, k % 9) in";

fn after(code: &str) -> String {
    across("vectorise", &format!("{DATA} {code} [x, f, a, b, s, t]")).after
}

/// The turns in a vector, or 1 if the body gets no kernel.
fn lanes(body: &str) -> u32 {
    let code = after(&format!("for i in 2..n - 3: {body} end"));
    code.split_once("vector of ").map_or(1, |(_, rest)| rest.split(' ').next().unwrap().parse().unwrap())
}

#[test]
fn every_way_to_write_a_loop_gets_one() {
    for code in [
        "for c in s: x += ord(c) end",
        "for i in n - 1..0 by -1: x += a[i] end",
        "let i = 0 in while i != length(a) - 1: x += a[i]; i += 1 end",
        "while s[x] != ' ': x += 1 end",
        "def sum(i, total): if i == n: total else: sum(i + 1, total + a[i]) in x := sum(0, 0);",
        "push(a, 1); for element in a: x += element end",
        "let rows = [a, b] in for i in 0..n - 1: when s[i] == 'x': rows[k][i] := 1 end end",
    ] {
        assert_eq!(after(code).matches("vector of").count(), 1, "{code}");
    }
}

#[test]
fn the_lanes_are_as_narrow_as_the_numbers_allow() {
    for (body, wanted) in [
        ("when s[i] == t[i + 1] or is_digit(s[i]): x += 1 end", 32),
        ("when s[i] == ' ': f := false elif !f: f := true; x += 1 end", 32),
        ("when i > k and s[i - 1] == ' ': t[i] := upper(s[i]) end", 32),
        ("when ord(s[i]) > k: x := max(x, ord(s[i])) end", 32),
        ("s[i] := chr(ord(s[i]) + 1)", 32),
        ("t[i] := chr(ord(s[i]) * 7 % 10)", 16),
        ("x += ord(s[i]) * ord(t[i]) * 3", 8),
        ("x += ord(s[i]) * i", 4),
        ("a[i] := a[i + 1] * b[n - i] / 10", 4),
        ("when a[i] > x: x := a[i]; f := i end", 4),
    ] {
        assert_eq!(lanes(body), wanted, "{body}");
    }
}

#[test]
fn a_turn_that_needs_the_one_before_stays_plain() {
    for body in ["a[i] := a[i - 1] + 1", "x := x * 3 + a[i]", "x += a[i]; b[i] := x", "a[b[i]] := 1", "a[i] := s"] {
        assert_eq!(lanes(body), 1, "{body}");
    }
}

#[test]
fn only_what_the_facts_allow_is_watched_for() {
    let hazards = |body: &str| after(&format!("for i in 0..n - 1: {body} end")).matches("stop if").count();
    assert_eq!(["x += b[i] * 3", "x += a[i]", "a[i] += 1", "a[i] := b[i] + 1"].map(hazards), [0, 1, 1, 0]);
}

#[test]
fn a_loop_that_is_known_to_be_short_stays_plain() {
    assert!(!after("for i in 0..8: x += a[i] end").contains("vector of"));
}
