//! Vector loops, and loops that check their indices beforehand, do just what the interpreter does.

use super::{Folder, stdout_of};

/// Lengths on both sides of a vector, of a block, of the run-up to a search, and of what gets aligned.
const LENGTHS: &str = "[5, 20, 36, 37, 53, 150, 1040]";

/// Each is the body of a loop over `i`. `a` and `b` are arrays, `s` and `t` strings, and each pair may be one.
const BODIES: &[&str] = &[
    "when s[i] == 'e' or is_digit(t[i]): x += 1 end",
    "when s[i] == ' ': f := false elif !f: f := true; x += 2 end",
    "x += ord(s[i]) - ord(t[i + 1])",
    "x += ord(s[i]) * ord(t[i])",
    "x += ord(s[i]) * ord(t[i]) * 5 % 7",
    "x := max(x, ord(s[i]))",
    "x := x ^ ord(s[i]) >> 2",
    "when i > k and s[i - 1] == ' ': t[i] := upper(s[i]) end",
    "t[i] := s[i + 1]",
    "t[i + 1] := s[i]",
    "t[i] := s[n - 1 - i]",
    "t[i] := chr((ord(s[i]) * 3 + k) % 26 + 97)",
    "t[i] := chr(abs(a[i]) % 256)",
    "when s[i] != t[i] and i > n / 2: x := i; break end",
    "x += a[i] * b[i]",
    "when a[i] % 2 == 0: x += a[i] / 4 else: x -= abs(a[i]) % 10 end",
    "x := min(x, a[i] - b[i])",
    "when a[i] > x: x := a[i]; f := i end",
    "when a[i] < x: f := !f end x := a[i]",
    "b[i] := a[i] + i",
    "b[i] := a[i + k] - (a[i] << 3)",
    "b[i] += a[n - 1 - i] >> 1",
    "b[i] := b[i - 1] + a[i] % 5",
    "b[i] := isnum(a[i]) and a[i] > 0",
    "when s[i] == t[i]: rows[0][i - 1] := 1 else: x := (x * 3 + rows[1][i + k]) % 99 end",
    "when a[i] == k + 900: x := i; break end",
];

const DATA: &str = "def mixed(n, seed):
      let a = array(n, 0) in for i in 0..n - 1: a[i] := (seed := seed * 2009 % 1000003) % 2001 - 1000 end a
    in
    def text(n, seed):
      let s = repeat(' ', n) in for i, r in mixed(n, seed): s[i] := \"the e 42 \\xff\\x80Z\"[abs(r) % 12] end s
    in";

/// What the program does, which must be the same with AVX2, without it, and in the interpreter.
fn agreed(source: &str) -> (String, String) {
    let folder = Folder::with(&[("x.snek", source)]);
    let [vectors, plain, interpreted] = [("run", "1"), ("run", "0"), ("interp", "1")].map(|(command, avx2)| {
        let output = folder.sunbeam(&[command, "x.snek"]).env("SUNBEAM_AVX2", avx2).output().unwrap();
        (String::from_utf8_lossy(&output.stdout).into_owned(), String::from_utf8_lossy(&output.stderr).into_owned())
    });
    assert!(vectors == interpreted && plain == interpreted, "{source}\n{}\n{}", vectors.1, interpreted.1);
    vectors
}

#[test]
fn each_kind_of_loop_agrees_at_each_length_in_both_directions_and_with_aliases() {
    for body in BODIES {
        let source = format!(
            "{DATA} let data = [mixed(1040, 1), mixed(1040, 3), text(1040, 2), text(1040, 4)] in
             for n in {LENGTHS}: for [k, is_one] in [[-2, true], [1, false], [2, true]]:
               let a = left(data[0], n), s = left(data[2], n), x = 0, f = false in
               let b = if is_one: a else: left(data[1], n), t = if is_one: s else: left(data[3], n) in
               let rows = left([b, a], n) in
               for i in 2..n - 3: {body} end
               print([x, f, b, t]);
               for i in n - 3..2 by -1: {body} end
               print([x, f, b, t])
             end end"
        );
        assert_eq!(agreed(&source).1, "", "{body}");
    }
}

#[test]
fn an_error_in_the_middle_of_a_block_is_that_of_its_very_turn() {
    for (spoil, body, phrase) in [
        ("a[70] := true", "x += a[i]", "arithmetic expected a number"),
        ("a[70] := 4611686018427387903; a[71] := 9000", "x += abs(a[i])", "overflow"),
        ("x := 4611686018427387900", "when s[i] == 'e': x += 1 end", "overflow"),
        ("a[70] := 4611686018427387903; a[71] := -4611686018427387904", "a[i] += 1; a[i] -= 2", "overflow"),
        ("a[70] := 3037000500", "x := max(x, a[i] * a[i])", "overflow"),
        ("a[70] := 9999", "s[i] := chr(abs(a[i]) / 4)", "chr expected"),
        ("a := a[0..70]", "x += a[i]", "out of bounds"),
        ("a := a[0..70]", "x := x * 3 % 1009 + a[i + 1]", "out of bounds"),
        ("s := s[0..70]", "when s[i] == 'x': break end", "out of bounds"),
    ] {
        let source = format!(
            "{DATA} let n = 200 + length(args()), a = mixed(n, 1), s = text(n, 2), x = 0 in
             {spoil}; for i in 0..n - 1: {body} end x"
        );
        assert!(agreed(&source).1.contains(phrase), "{body}");
    }
}

#[test]
fn the_turns_before_an_error_have_stored_and_no_others() {
    let session =
        "let a = array(200, 1)\na[70] := false\nfor i in 0..199: a[i] += 1 end\n[a[0], a[69], a[71], a[199]]\n";
    let output = Folder::with(&[]).sunbeam(&["repl"]).stdin(session).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("[2, 2, 1, 1]"), "{output:?}");
}

#[test]
fn the_nasm_text_of_a_vector_loop_asks_the_processor_first() {
    let folder = Folder::with(&[("x.snek", "let n = 0 in for c in read_all(): when c == 'e': n += 1 end end n")]);
    let text = stdout_of(folder.sunbeam(&["asm", "x.snek"]));
    assert!(text.find("cmp qword [r15 + HAS_AVX2], 0").unwrap() < text.find("vpcmpeqb ymm").unwrap(), "{text}");
}
