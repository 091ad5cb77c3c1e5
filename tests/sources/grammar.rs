//! The corners of the grammar and of scope, by what programs print.

use crate::common::sunbeam;

#[track_caller]
fn prints(program: &str, expected: &str) {
    sunbeam()
        .args(["interp", "-"])
        .stdin(program)
        .assert()
        .success()
        .stdout_eq(snapbox::Data::text(format!("{expected}\n")).raw());
}

#[test]
fn operators_group_as_the_manual_says() {
    prints("[10 - 3 - 2, 2 + 3 * 4, 100 / 10 / 5, 7 % 4 * 2, 1 < 2 == true]", "[5, 14, 2, 6, true]");
    prints("[false && false || true, true || true && false, !true == false, -[1][0] * 2]", "[false, true, true, -2]");
    prints("let a = [0, 0], b = [0] in a[0] := b[0] := 1 < 2 && true; a", "[[true], 0]");
}

#[test]
fn each_level_of_operators_binds_more_tightly_than_the_one_before() {
    prints(
        "[1 | 6 ^ 3 & 5 << 1 + 1 * 2, 1 * 2 + 1 << 1 & 7 ^ 3 | 8, 6 & 1 == 0, 64 >> 2 >> 1, ~1 & 3]",
        "[7, 13, true, 8, 2]",
    );
    prints(
        "[true or true and false, false and true || true, false && true or true, 1 < 2 and 2 < 3]",
        "[true, false, true, true]",
    );
    prints("[2 * (3 + 4 * [1 + 1][0 * 5]) - 1, 1 - -2 * -(1 + 2) - 4]", "[21, -9]");
}

#[test]
fn the_last_part_of_a_construct_reaches_as_far_as_it_can() {
    prints("if true: 1 else: 2; 3", "1");
    prints("(if true: 1 else: 2); 3", "3");
    prints("let a = let b = 1, c = 2 in b + c, d = a in d", "3");
    prints("def f(): def g(): 1 in g() and def h(): f() + 1 in h()", "2");
}

#[test]
fn a_sign_is_part_of_a_number_only_where_no_operand_precedes_it() {
    prints("let n = 5 in [n-1, n -1, n - -1, (n)-1, [n][0]-1, - 1, --1, -#\n1]", "[4, 4, 6, 4, 4, -1, 1, -1]");
    prints("[-4611686018427387904, 4611686018427387903, 007]", "[-4611686018427387904, 4611686018427387903, 7]");
}

#[test]
fn quotes_and_backslashes_can_be_chars() {
    prints(r##"[''', '\'', '\', '\\', '"', '#', '\x41', "#\"\\"]"##, r##"[', ', \, \, ", #, A, #"\]"##);
    prints(r#"[ord('\n'), ord('\t'), ord('\r'), ord('\0'), ord("\xfF")]"#, "[10, 9, 13, 0, 255]");
}

#[test]
fn the_inner_name_wins() {
    prints("let x = 1 in def f(): x in let x = 2 in [f(), x, let x = x + 1 in x, x]", "[1, 2, 3, 2]");
    prints("def length(a, b): a + b in let print = 1, iffy = 2 in length(print, iffy)", "3");
    prints("def f(f): f in let g = 1 in def g(): f(2) in g()", "2");
}

#[test]
fn a_keyword_that_is_not_reserved_is_a_name_however_it_is_bound() {
    let words = ["while", "for", "when", "break", "continue", "return", "import", "end", "elif", "or", "by"];
    let programs = [
        "let W = 4 in W",
        "let _a = 3, W = 4 in W",
        "let for = 4 in let a = for, W = a in W",
        "let for = 4 in let a = [for, 1], [W, _] = a in W",
        "let _a = 1, [[W], _b] = [[4], 5] in W",
        "def W(): 4 in W()",
        "def f(): W(1, 5) and def W(a, b): b - a in f()",
        "def f(a, W): W -a in f(1, 5)",
    ];
    for word in words {
        programs.iter().for_each(|program| prints(&program.replace('W', word), "4"));
    }
    prints("for [_, end] in [[1, 2]]: for by in end..4 by end: print(by) end end 5", "2\n4\n5");
}
