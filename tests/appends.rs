//! The optimiser moves tests and joins about. That must neither make an append copy, nor change what an error shows.

mod common;

use std::fs::File;
use std::process::Output;

use common::Folder;
use common::routes::Route;

const COMPILED: [Route; 2] = [Route::Run, Route::RunUnoptimised];

/// With `abc` as its input.
fn run(route: Route, program: &str, settings: &[(&str, &str)]) -> Output {
    let folder = Folder::with(&[("input", "abc\n")]);
    let mut command = route.command_for(program, &folder);
    command.envs(settings.iter().copied()).stdin(File::open(folder.path("input")).unwrap()).output().unwrap()
}

#[test]
fn an_append_is_in_place_unless_the_old_string_is_kept() {
    const ROUNDS: usize = 10_000;
    let steps = [
        "let first = s == start, t = s + 'x' in (if first: print(n) else: 0); build(t, n - 1)",
        "let first = s == start, t = s + 'x' in build(if first: t + 'y' else: t, n - 1)",
        "let first = s == start && n > 3, t = longer(s) in (if !first: 0 else: print(n)); build(t, n - 1)",
        "let first = s == start, t = s + 'x' in build(t, n - (if first: n * n % 2 + 1 else: 1))",
        "let first = is_start(s), t = s + 'x' in when first: print(n) end build(t, n - 1)",
        "let first = s == start or n == 5 in for _ in 0..1: s += 'x' end when first: print(n) end build(s, n - 1)",
        "let kind = if s == start: 1 else: 2, t = s + 'x' in when kind == 1: print(n) end build(t, n - 1)",
        "let is_text = isstring(s), t = s + 'x' in if is_text: build(t, n - 1) else: 0",
        "let last = s[length(s) - 1], t = s + 'x' in build(t + last, n - 1)",
        "let t = s + 'x', u = t + 'y' in build(u + (if n > 0: 'z' else: 5), n - 1)",
        "let first = log[0] == start in log[0] += 'x'; when first: print(n) end build(s, n - 1)",
        "let first = text == start in add('x'); when first: print(n) end build(s, n - 1)",
        "add_twice('x', 1); build(s, n - 1)",
    ];
    for step in steps {
        let program = format!(
            "let start = read_all(), log = [\"\"], text = \"\" in
             def longer(t): t + 'x' and def is_start(t): t == start and def add(c): text += c
             and def add_twice(c, depth): if depth == 0: add(c) else: (add_twice(c, depth - 1); add_twice(c, depth - 1)) in
             def build(s, n): if n <= 0: s else: ({step}) in
             [length(build(start, {ROUNDS})), length(log[0]), length(add_twice('!', 2))]"
        );
        for route in COMPILED {
            let report = String::from_utf8(run(route, &program, &[("SUNBEAM_GC_STATS", "1")]).stderr).unwrap();
            let bytes = report.split_once("allocated: ").and_then(|(_, rest)| rest.split(' ').next()?.parse().ok());
            assert!(bytes.is_some_and(|bytes: usize| bytes < 100 * ROUNDS), "by {route:?}: {step}\n{report}");
        }
    }
}

#[test]
fn the_value_of_an_append_that_a_function_returns_never_grows_again() {
    let program = "let text = repeat(read_line(), 50) in
        def add(c, depth): if depth == 0: text += c else: (add(c, depth - 1); add(c, depth - 1)) in
        def pass_on(c): add(c, 1) in
        add('a', 2);
        let first = add('b', 0), second = pass_on('c'), third = second + 'd' in
        add('e', 1);
        [length(first), length(second), length(third), length(text), text[157], third[157]]";
    for route in COMPILED {
        assert_eq!(String::from_utf8_lossy(&run(route, program, &[]).stdout), "[155, 157, 158, 159, e, d]\n");
    }
}

#[test]
fn an_error_shows_a_join_as_it_was_made() {
    let fails = "t + (if length(s) > 2: 5 else: 'k'); 0";
    let changes = [
        format!("s[0] := 'Z'; {fails}"),
        format!("fill(s, 'Z'); {fails}"),
        format!("s += 'Z'; print(s); {fails}"),
        format!("spoil(3); {fails}"),
        format!("for i in 0..2: when i == 2: {fails} end s[i] := 'Z' end"),
        "t + (s[0] := 'Z'; if length(s) > 2: 5 else: 'k')".to_owned(),
    ];
    for (join, change) in ["s + \"x\"", "f\"{s}x\""].iter().flat_map(|join| changes.iter().map(move |it| (join, it))) {
        let program = format!(
            "let s = read_line() in def spoil(n): if n == 0: s[0] := 'Z' else: [spoil(n - 1), spoil(n / 2)] in
             let t = {join}, u = t + \"y\" in print(u); {change}"
        );
        for route in COMPILED {
            let message = String::from_utf8(run(route, &program, &[]).stderr).unwrap();
            assert!(message.lines().next().unwrap().ends_with("\"abcx\" + 5"), "by {route:?}: {program}\n{message}");
        }
    }
}

#[test]
fn an_error_shows_a_format_string_as_the_text_that_it_is() {
    let long = format!("\"[{}7...", "7, ".repeat(19));
    for (left, change, shown) in [
        (r#"f"{n}""#, "0", r#""3""#),
        (r#"f"{s[0]}""#, "0", r#""a""#),
        (r#"f"{a}""#, "0", r#""[3, abc]""#),
        (r#"f"<{n}>""#, "0", r#""<3>""#),
        (r#"f"{n > 0}{a}" + s"#, "0", r#""true[3, abc]abc""#),
        (r#"s + f"{a}""#, "a[0] := 0", r#""abc[3, abc]""#),
        (r#"s + f"{a}""#, "push(a, 0)", r#""abc[3, abc]""#),
        (r#"s + f"{a}""#, "s[0] := 'Z'", r#""abc[3, abc]""#),
        (r#"f"{array(n * 1000, 7)}!""#, "0", &long),
    ] {
        let program =
            format!("let s = read_line(), n = length(s), a = [n, s] in {left} + ({change}; if n > 2: 5 else: 'k')");
        for route in COMPILED {
            let message = String::from_utf8(run(route, &program, &[]).stderr).unwrap();
            assert!(message.contains(&format!("got {shown} + 5\n")), "by {route:?}: {program}\n{message}");
        }
    }
}
