//! `--emit notes`: each kind of note, beside a case that must not get it.

use crate::common::Folder;
use crate::stdout_of;

/// The notes of the line that has `code`, each as its topic and its text.
#[track_caller]
fn notes_of(files: &[(&str, &str)], level: &str, code: &str) -> Vec<String> {
    let text = stdout_of(Folder::with(files).sunbeam(&["asm", level, "--emit", "notes", "x.snek"]));
    let part = text.split("\n\n").find(|part| part.lines().next().unwrap().contains(code));
    let notes = part.unwrap_or_else(|| panic!("no notes for {code} in\n{text}")).lines().skip(1);
    notes.map(|note| note.split_whitespace().collect::<Vec<&str>>().join(" ")).collect()
}

#[track_caller]
fn assert_note(program: &str, code: &str, start: &str) {
    let notes = notes_of(&[("x.snek", program)], "-O1", code);
    assert!(notes.iter().any(|note| note.starts_with(start)), "{start:?} starts none of {notes:#?}");
}

#[track_caller]
fn assert_none(program: &str, code: &str, topic: &str) {
    let notes = notes_of(&[("x.snek", program)], "-O1", code);
    assert!(!notes.iter().any(|note| note.starts_with(topic)), "{topic:?} is among {notes:#?}");
}

#[test]
fn each_variable_has_what_was_inferred() {
    let program =
        "let n = 0, t = {}, line = read_line() in\nfor i, word in args(): t[word] := [i]; n := 'x' end\n[n, t]";
    assert_note(program, "let n", "inferred `n` is a number or a char.");
    assert_note(program, "let n", "inferred `line` is a string or `false`.");
    assert_note(program, "let n", "inferred `t` is a table with strings as keys, that holds arrays of length 1 that");
    assert_note(program, "for i", "inferred `i` is a number from 0 up.");
}

#[test]
fn a_check_of_an_index_names_the_end_that_is_not_known() {
    let summing = |head: &str| format!("let s = read_all(), k = to_number(s) in\n{head}:\n  write(s[i])\nend");
    assert_note(
        &summing("for i in 0..k"),
        "s[i]",
        "check `s[i]` checks its index: nothing shows that `i < length(s)`.",
    );
    assert_note(
        &summing("for i in k..length(s) - 1"),
        "s[i]",
        "check `s[i]` checks its index: nothing shows that `i >= 0`.",
    );
    assert_none(&summing("for i in 0..length(s) - 1"), "s[i]", "check");
    assert_note(&summing("for i in 0..length(s) - 1"), "s[i]", "no check");
}

#[test]
fn a_check_of_a_type_names_where_the_other_kind_comes_from() {
    let program = "def size(s, n):\n  if n == 0: length(s) else: 1 + size(s, n - 1) in\nlet line = read_line() in\nsize(line, 99)";
    let note = "check `length(s)` checks that `s` is a string or an array: it may be `false`, because of \
        `read_line()` on line 3. A test for `false`";
    assert_note(program, "length(s)", note);
    assert_none(&program.replace("read_line", "read_all"), "length(s)", "check `length");
}

#[test]
fn a_check_for_overflow_names_what_has_no_bound() {
    let program = "let n = to_number(read_all()) in\nprint(n * 3);\nprint(n % 100 * 3)";
    assert_note(program, "n * 3", "check `n * 3` checks for overflow: `n` may be any number.");
    assert_none(program, "n % 100", "check");
}

#[test]
fn a_check_of_an_argument_names_it_as_it_is_written() {
    let program = |call: &str| format!("let a = to_number(read_all()), b = a in a := 0; print(a);\n{call}");
    for call in ["abs(b)", "array(b, 0)", "1 >> b"] {
        let notes = notes_of(&[("x.snek", &program(call))], "-O1", call).concat();
        assert!(notes.contains("nothing shows that `b` is") && !notes.contains("`a`"), "{notes}");
    }
}

#[test]
fn a_check_in_only_some_copies_says_which() {
    let program = "def first(a): a[0] in\nprint(first([read_line()]));\nprint(first(args()))";
    let notes = notes_of(&[("x.snek", program)], "-O1", "a[0]");
    assert!(notes.iter().any(|note| note.starts_with("check") && note.ends_with("inlined on line 3.)")), "{notes:#?}");
}

#[test]
fn an_array_is_allocated_only_if_something_needs_it_whole() {
    let program = "let pair = [read_all(), 2] in\nprint(pair[0])";
    assert_note(program, "let pair", "no heap `[read_all(), 2]` is never allocated");
    let note = "allocates `[read_all(), 2]` allocates an array, since it is needed whole in `print(pair)` on line 2.";
    assert_note(&program.replace("pair[0]", "pair"), "let pair", note);
}

#[test]
fn an_append_grows_in_place_unless_the_old_string_is_kept() {
    let building = |more: &str| {
        format!("let s = read_all(), kept = [] in for i in 1..99:\nlet t = s + 'x' in\n{more};\ns := t end s")
    };
    assert_note(&building("print(i)"), "let t", "in place `s + 'x'` appends in place");
    assert_note(
        &building("print(s)"),
        "let t",
        "copies `s + 'x'` copies all of `s`, since the old string is used again",
    );
    assert_note(&building("push(kept, t)"), "push", "copies `push(kept, t)` makes a second reference to `t`");
}

#[test]
fn each_call_is_inlined_or_has_a_reason() {
    let large = "print(n); ".repeat(100);
    let program = format!(
        "def small(n): n + 1 in def large(n): {large}n in\ndef down(n): if n == 0: 0 else: down(n - 1) in\n\
         for i in 1..9: small(i) + down(i);\nlarge(i) + large(0) end"
    );
    assert_note(&program, "small(i)", "inlined `small(i)` is inlined.");
    assert_note(&program, "def down", "inlined `down(n - 1)` is a tail call, and has become a loop.");
    assert_note(&program, "large(i)", "call `large(i)` is a call: `large` has about 101 operations");
}

#[test]
fn a_loop_is_vector_code_or_says_what_stopped_it() {
    let counting = |more: &str| format!("let n = 0 in\nfor c in read_all():\nwhen c == ' ': n += 1{more} end end n");
    assert_note(&counting(""), "for c", "vector The loop is vector code, and takes 32 turns at once.");
    assert_note(&counting("; print(n)"), "for c", "no vector The loop takes one turn at a time: `print(n)` on line 3");
}

#[test]
fn notes_name_their_files_and_work_without_the_optimiser() {
    let files =
        [("x.snek", "import \"lib.snek\" in\nhalf(read_line())"), ("lib.snek", "def half(s):\n  length(s) / 2 in 0")];
    let notes = notes_of(&files, "-O1", "lib.snek:2: length(s) / 2");
    assert!(notes[0].contains("because of `read_line()` on line 2 of x.snek."), "{notes:#?}");
    assert_eq!(notes_of(&files, "-O0", "x.snek:2:").last().unwrap(), "call `half(read_line())` is a call.");
}
