//! The comments in the assembly are true, and leave no large constant unexplained.

use std::collections::BTreeSet;
use std::fs;
use std::sync::LazyLock;

use crate::common::{Folder, project};
use crate::stdout_of;

/// Has constants of each kind, in each form of instruction that takes one.
const CONSTANTS: &str = r#"
let w = read_all(), n = to_number(w), a = array(length(w), n), found = 0, sum = 0 in
print([length(w) - 1, length(w) + 1, length(w) - -3, n - 1, n + -7, 5 - n, n + 4611686018427387000, n - 3000000000]);
print([n * 10, n * 16, n * -3, 3000000000 * n, n / 10, n % 7, n / 8, n / -1000003, 100 / n, length(w) / 3, ord(w) % 10]);
print([n & 255, n | -16, n ^ 0xFFFFFFFFFF, n << 20, n << 40, n >> 3, min(n, 9), n < -5, 70000 > n, n == true, n != false]);
print([w[0] == 'a', w[1] := '\n', upper(w[2]), "abcdefghijk" + w, chr(n) == '}', -4611686018427387904 == n]);
for c in w: when c == ' ': found += 1 end end
for i in 0..length(a) - 1: a[i] := a[i] & 1023 end
[found, sum, a]"#;

/// Each instruction of the examples and of [`CONSTANTS`] at both levels, with its comment.
static INSTRUCTIONS: LazyLock<Vec<(String, String)>> = LazyLock::new(instructions);

fn instructions() -> Vec<(String, String)> {
    let folder = Folder::with(&[("x.snek", CONSTANTS)]);
    let examples = fs::read_dir(project("examples")).unwrap().map(|entry| entry.unwrap().path());
    let programs = examples.filter(|file| file.extension().is_some_and(|end| end == "snek"));
    let mut all = Vec::new();
    for (program, level) in programs.chain([folder.path("x.snek")]).flat_map(|it| [(it.clone(), "-O0"), (it, "-O1")]) {
        let text = stdout_of(folder.sunbeam(&["asm", level]).arg(program));
        let code = text[text.find("\ntop_level:").unwrap()..text.find("\n; Data:").unwrap()].lines();
        for line in code.filter_map(|line| line.strip_prefix("    ")).filter(|line| !line.starts_with(';')) {
            let (code, comment) = line.split_once("; ").unwrap_or((line, ""));
            all.push((code.trim_end().to_owned(), comment.to_owned()));
        }
    }
    all
}

fn integer(text: &str) -> Option<i64> {
    text.strip_prefix("0x").map_or(text.parse().ok(), |digits| Some(u64::from_str_radix(digits, 16).ok()? as i64))
}

/// The last operand if that is a constant, or what a `lea` adds to one register.
fn constant_of(code: &str) -> Option<i64> {
    let last = code.rsplit(", ").next()?;
    match last.trim_matches(['[', ']']).split(' ').collect::<Vec<&str>>()[..] {
        [_, sign, offset] if code.starts_with("lea") => integer(&format!("{sign}{offset}")),
        _ => integer(last),
    }
}

/// The word of a value as the source writes it, by the language's own rules.
fn word_of(value: &str) -> Option<i64> {
    let code_of = |char: &str| match char.strip_prefix('\'')?.strip_suffix('\'')?.as_bytes() {
        [code] | [b'\\', code @ (b'\\' | b'\'')] => Some(i64::from(*code)),
        [b'\\', letter] => Some([0, 9, 10, 13][b"0tnr".iter().position(|other| other == letter)?]),
        [b'\\', b'x', digits @ ..] => i64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok(),
        _ => None,
    };
    match value {
        "true" => Some(-1),
        "false" => Some(i64::MAX),
        _ if let Some(char) = value.strip_prefix("the code of ") => code_of(char),
        _ => code_of(value).map(|code| code << 3 | 0b101).or_else(|| Some(value.parse::<i64>().ok()? << 1)),
    }
}

/// The operation that a comment names, and the constant that this would have.
fn claim(comment: &str) -> Option<(&'static str, i64)> {
    let comment =
        comment.split_once(": ").filter(|(place, _)| place.contains(" in r")).map_or(comment, |(_, rest)| rest);
    let after = |start: &str| word_of(comment.strip_prefix(start)?);
    let signed = |sign: &str| word_of(comment.split_once(sign).filter(|(name, _)| !name.contains(' '))?.1);
    let reciprocal = || {
        let (shift, divisor) = comment.strip_prefix("2^")?.split_once(',')?.0.split_once(" / ")?;
        Some((1_u128 << shift.parse::<u8>().ok()?).div_ceil(divisor.parse().ok()?) as i64)
    };
    let lanes = || {
        let (lane, bits) = comment.strip_suffix(" bits")?.split_once(" in each ")?;
        let (lane, bits): (u64, usize) = (lane.split(',').next()?.parse().ok()?, bits.parse().ok()?);
        Some((0..64).step_by(bits).fold(0, |word, shift| word | lane << shift) as i64)
    };
    let stored = || word_of(comment.strip_suffix(", for a debugger")?.split_once(" is ")?.1);
    [
        ("mov", after("the number ").or_else(|| word_of(comment)).or_else(stored).or_else(lanes)),
        ("add", after("add ").or_else(|| signed(" + "))),
        ("sub", after("subtract ").or_else(|| signed(" - "))),
        ("and", after("and with ").or_else(|| signed(" & "))),
        ("or", after("or with ").or_else(|| signed(" | "))),
        ("xor", after("xor with ").or_else(|| signed(" ^ "))),
        ("cmp", comment.strip_prefix("compare ").and_then(|rest| word_of(rest.split_once(" with ")?.1))),
        ("imul", comment.strip_prefix("times ").and_then(integer)),
        ("reciprocal", reciprocal()),
    ]
    .into_iter()
    .find_map(|(operation, constant)| Some((operation, constant?)))
}

#[test]
fn what_a_comment_says_of_a_constant_is_what_the_instruction_has() {
    let (mut checked, mut in_scratch) = (BTreeSet::new(), None);
    for (code, comment) in INSTRUCTIONS.iter() {
        let mnemonic = code.split(' ').next().unwrap();
        // A wide constant goes by way of a register.
        let constant = constant_of(code).or(in_scratch.filter(|_| code.ends_with("r11")));
        in_scratch = constant.filter(|_| code.starts_with("mov r11")).or(in_scratch);
        let (Some((operation, claimed)), Some(constant)) = (claim(comment), constant) else { continue };
        let meant = match (mnemonic, operation) {
            ("lea", "add") | ("mov" | "imul", "reciprocal") => claimed,
            ("lea", "sub") => -claimed,
            ("shl", "imul") => claimed.ilog2().into(),
            _ if mnemonic == operation => claimed,
            _ => panic!("{code} is not what `{comment}` says"),
        };
        assert_eq!(constant, meant, "{code} ; {comment}");
        checked.insert(format!("{mnemonic} {operation}"));
    }
    for form in
        ["lea sub", "lea add", "add add", "sub sub", "and and", "cmp cmp", "mov mov", "mov reciprocal", "imul imul"]
    {
        assert!(checked.contains(form), "{form} is not among {checked:?}");
    }
}

#[test]
fn no_large_constant_is_left_bare() {
    let is_bare = |(code, comment): &(String, String)| {
        comment.is_empty() && constant_of(code).is_some_and(|constant| constant.unsigned_abs() >= 100)
    };
    assert_eq!(INSTRUCTIONS.iter().find(|&instruction| is_bare(instruction)), None);
}

fn asm(files: &[(&str, &str)], level: &str) -> String {
    stdout_of(Folder::with(files).sunbeam(&["asm", level, "x.snek"]))
}

#[test]
fn the_first_instruction_is_on_the_first_screen() {
    for level in ["-O0", "-O1"] {
        let text = asm(&[("x.snek", CONSTANTS)], level);
        assert!(
            text.lines().take(23).any(|line| line.starts_with("    sub rsp") || line.starts_with("    call")),
            "{text}"
        );
    }
}

#[test]
fn inlined_copies_and_vector_loops_are_marked() {
    let text = asm(&[("x.snek", CONSTANTS)], "-O1");
    assert!(text.contains("; -- a vector loop") && text.contains("32, the code of ' ', in each 8 bits"), "{text}");

    let main = "import \"lib.snek\" in\nprint(size());\nprint(size() + 1)";
    let text = asm(&[("x.snek", main), ("lib.snek", "# Sizes.\ndef size(): length(read_all()) in 0")], "-O1");
    let marks: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("    ; ")).collect();
    let callee = "lib.snek:2: def size(): length(read_all()) in 0";
    let first = ["-- size, inlined at line 2", callee, "-- back in the top level", "2: print(size());"];
    assert_eq!(marks[..6], [&first[..], &["-- size, inlined at line 3", callee]].concat());
}

#[test]
fn a_cell_is_not_called_by_the_name_of_its_value() {
    let text = asm(&[("x.snek", "let n = 0 in def up(): n += 1 in up(); up()")], "-O0");
    assert!(text.contains("; the cell of n, for a debugger") && !text.contains("n in rcx: the new array"), "{text}");
}
