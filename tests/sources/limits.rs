//! Long programs are no trouble, and each limit has a case on both sides.

use snapbox::cmd::Command;
use sunbeam::Program;

use crate::common::{Folder, SUNBEAM};

const NESTING: usize = 50_000;

/// On the small stack of a test's thread, which any recursion along a chain would overflow.
#[track_caller]
fn accepts(program: String) {
    assert_eq!(Program::check("x.snek", program).unwrap().warnings().to_string(), "");
}

#[test]
fn a_chain_of_any_kind_is_not_nesting() {
    let links = [
        "let x = x in ",
        "def _f(): x in ",
        "x; ",
        "if x: x else: ",
        "let x = x in x; if x: x else: ",
        "x + ",
        "x == ",
        "x && ",
        "x || ",
        "x[0] := ",
        "- ",
        "!",
        "~",
        "# A comment.\n",
        "x & ",
        "x and ",
        "x or ",
        "x := ",
        "x += ",
        "x[0] *= ",
        "let [x] = x in ",
        "when x: x end ",
        "for x in x: x end ",
    ];
    for link in links {
        accepts(format!("let x = [0][0] in {}x", link.repeat(NESTING + 1)));
    }
    accepts(format!("[0]{}", "[0]".repeat(100_000)));
    accepts(format!("def _f(): {}0 in 0", "return ".repeat(NESTING + 1)));
    accepts(format!("when true: 0 {}end", "elif true: 0 ".repeat(NESTING + 1)));
    accepts(format!("if true: 0 {}else: 0", "elif true: 0 ".repeat(NESTING + 1)));
}

#[test]
fn wide_constructs_are_accepted() {
    let numbered = |item: fn(usize) -> String, separator| (0..100_000).map(item).collect::<Vec<_>>().join(separator);
    accepts(format!("let {} in 0", numbered(|n| format!("_{n} = {n}"), ", ")));
    accepts(format!("{} in 0", numbered(|n| format!("def _{n}(): {n}"), " and ")));
    accepts(format!("def f({}): 0 in f({})", numbered(|n| format!("_{n}"), ", "), numbered(|n| n.to_string(), ", ")));
    accepts(format!("let [{}] = args() in 0", numbered(|n| format!("_{n}"), ", ")));
    accepts(format!("{{{}}}", numbered(|n| format!("{n}: {n}"), ", ")));
    accepts(format!("f\"{}\"", numbered(|n| format!("{{{n}}}"), " ")));
    accepts(format!("\"{}\"", r"01234567\n".repeat(1_000_000)));
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    let shapes = [
        ("(", ")"),
        ("[", "]"),
        ("add1(", ")"),
        ("let _x = ", " in 0"),
        ("if true: ", " else: 0"),
        ("def _f(): ", " in 0"),
        ("when true: ", " end"),
        ("when true: 0 else: ", " end"),
        ("while false: ", " end"),
        ("while let _x = 0: ", " end"),
        ("for _ in 1..2: ", " end"),
        ("{0: ", "}"),
        ("f\"{", "}\""),
    ];
    for (open, close) in shapes {
        let nested = |depth: usize| format!("{}0{}", open.repeat(depth), close.repeat(depth));
        let deepest = match open {
            // The innermost parameters or binding are a level too, and so is each hole.
            "def _f(): " | "while let _x = 0: " => NESTING - 1,
            "f\"{" => NESTING / 2,
            _ => NESTING,
        };
        accepts(nested(deepest));
        let refusal = Program::check("x.snek", nested(deepest + 1)).unwrap_err().to_string();
        assert!(refusal.contains("nested too deeply: the limit is 50000 levels") && refusal.len() < 600, "{refusal}");
    }
}

#[test]
fn a_pattern_may_be_nested_up_to_the_limit() {
    let nested = |depth| format!("let {}x{} = args() in x", "[".repeat(depth), "]".repeat(depth));
    accepts(nested(NESTING - 1));
    assert!(Program::check("x.snek", nested(NESTING)).unwrap_err().to_string().contains("nested too deeply"));
}

#[track_caller]
fn refuses_within(kilobytes: u32, file: &std::path::Path, phrase: &str) {
    let script = format!("ulimit -v {kilobytes}; exec \"$0\" check \"$1\"");
    let ran = Command::new("sh").args(["-c", &script, SUNBEAM]).arg(file).assert().code(1);
    let stderr = String::from_utf8_lossy(&ran.get_output().stderr);
    assert!(stderr.contains(phrase), "{stderr}");
}

#[test]
fn what_is_too_large_is_refused_in_little_memory() {
    let folder = Folder::with(&[("deep", &"[".repeat(3_000_000)), ("long", &"1+".repeat(10_000_001))]);
    refuses_within(200_000, &folder.path("deep"), "nested too deeply");
    refuses_within(200_000, &folder.path("long"), "the limit is 20 million tokens");
    refuses_within(2_000_000, "/dev/zero".as_ref(), "the limit is 128 MiB");
}

#[test]
fn a_compiler_that_runs_out_of_memory_says_so() {
    let folder = Folder::with(&[("long", &("1+".repeat(5_000_000) + "1"))]);
    refuses_within(150_000, &folder.path("long"), "out of memory");
}
