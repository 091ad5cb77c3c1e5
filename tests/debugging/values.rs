//! The values of variables at `-O0`, as the real gdb prints them with no set-up.

use crate::builds;
use crate::common::tools;
use crate::gdb::session;

/// Stops at each line that ends in `# here`, and gives what `commands` print at the stops.
#[track_caller]
fn assert_shows(program: &str, commands: &[&str], expected: &[&str]) {
    let marked = program.lines().zip(1..).filter(|(line, _)| line.ends_with("# here"));
    let breakpoints: Vec<String> = marked.map(|(_, number)| format!("break x.snek:{number}")).collect();
    let commands: Vec<&str> =
        breakpoints.iter().map(String::as_str).chain(["run"]).chain(commands.iter().copied()).collect();
    for folder in builds(program, "-O0").iter().filter(|_| tools::have("gdb")) {
        let shown = session(folder, &commands);
        let is_value = |line: &&str| line.split_once(" = ").is_some_and(|(name, _)| !name.contains([' ', '\t']));
        let without_history =
            |line: &str| line.trim_start_matches(|it: char| it == '$' || it.is_ascii_digit()).replacen(" = ", " ", 1);
        let values: Vec<String> =
            shown.lines().filter(is_value).map(|line| without_history(line).trim().into()).collect();
        assert_eq!(values, expected);
    }
}

#[test]
fn values_print_as_the_source_writes_them_even_if_they_are_not_used_again() {
    let program = "let x = 9, s = \"sün\", a = [1, true], c = 'c', low = -4611686018427387904, no = x < 0 in\n\
        let grid = [[1, 2], [3, -4]], names = [s, \"\"], none = [] in\n\
        print(0); # here";
    let printed = ["9", "\"sün\"", "[1, true]", "10", "-4"];
    let locals = ["none []", "names [\"sün\", \"\"]", "grid [[1, 2], [3, -4]]", "no false", "low -4611686018427387904"];
    let first = ["c 'c'", "a [1, true]", "s \"sün\"", "x 9"];
    let commands = ["print x", "print s", "print a", "print x + 1", "print grid[1][1]", "info locals"];
    assert_shows(program, &commands, &[&printed[..], &locals, &first].concat());
}

#[test]
fn what_may_have_several_kinds_says_which_it_has_from_the_first_instruction_on() {
    let program = "def show(v): print(v) in # here\nshow(9); show(1000); show('\\n'); show(\"sun\"); show([1, [true]]); show({});";
    let expected = ["9", "number(1000)", "'\\n'", "string(\"sun\")", "array([1, array([true])])", "{}"];
    assert_shows(program, &["print v", "continue"].repeat(6), &expected);
}

#[test]
fn grown_arrays_and_tables_show_what_they_hold_now() {
    let program = "let numbers = [1], texts = words(\"a b\"), t = {\"gone\": 0, \"sun\": 1, 7: 2, \"sixteen letters!\": 3, [1]: 4} in\n\
        for i in 2..30: push(numbers, i * 1000) end remove(numbers, 0); push(texts, \"c\"); remove(t, \"gone\");\n\
        let many = split(repeat(\"x,\", 39) + \"x\", ',') in\n\
        print(0); # here";
    let table = "table([(string(b\"sun\"), 1), (7, 2), (string(\"sixteen letters!\"), 3), ([...], 4)])";
    let expected = [
        "2000",
        "30000",
        "array([\"a\", \"b\", \"c\"])",
        table,
        &format!("array{{length: 40, first: [{}]}}", ["\"x\""; 24].join(", ")),
    ];
    let commands = ["print numbers[0]", "print numbers[28]", "print texts", "print t", "print many"];
    assert_shows(program, &commands, &expected);
}

#[test]
fn assignments_captures_and_shadowing_are_followed() {
    let program = "\
let total = 0, unit = \"cm\" in
def outer(n):
  let seen = 0 in
  def inner(k):
    seen += k; total += n; k := 0;
    print(unit) # here
  in
  for i in 1..2:
    let n = i * 10 in
    inner(n);
  end
  seen # here
in
[outer(5)]";
    let commands =
        ["continue", "info args", "print seen", "print total", "print unit", "print n", "up", "print n", "print i"];
    let commands = [&commands[..], &["continue", "info locals", "print n", "up", "print total"]].concat();
    let expected = ["k 0", "30", "10", "\"cm\"", "5", "20", "2", "seen 30", "5", "10"];
    assert_shows(program, &commands, &expected);
}

#[test]
fn a_collection_moves_what_is_in_use_and_takes_the_rest() {
    let program = "let kept = [\"a\" + \"b\"], dropped = [2], text = \"t\" + \"u\", emptied = [1], global = \"g\" + \"h\", n = 7 in def use(): global in\n\
        for i in 1..100000: array(50, i) end pop(emptied);\n\
        print([kept, emptied, use()]); # here";
    let expected =
        ["n 7", "global \"gh\"", "emptied []", "text <optimized out>", "dropped <optimized out>", "kept [\"ab\"]"];
    assert_shows(program, &["info locals"], &expected);
}

#[test]
fn a_function_with_more_variables_than_homes_shows_the_first() {
    let program =
        (0..300).map(|index| format!("let v{index} = {index} in\n")).collect::<String>() + "print(v299); # here";
    assert_shows(&program, &["print v255", "print v299"], &["255", "<optimized out>"]);
}

#[test]
fn variables_of_one_type_share_the_code_that_shows_them() {
    let size = |count: usize| {
        let copies: String = (0..count).map(|index| format!("let copy{index} = tree in ")).collect();
        let program = format!("let tree = 0 in for _ in args(): tree := [tree, {{1: tree}}] end {copies} tree");
        std::fs::metadata(builds(&program, "-O0")[0].path("x")).unwrap().len()
    };
    assert!(size(51) - size(1) < 50 * 300);
}
