//! What the author may have meant by a name that is not in scope.

/// What other languages call our functions, in lower case.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["len", "size", "count", "strlen"], "length"),
    (&["println", "printf", "puts", "echo", "display", "log", "writeln"], "print"),
    (&["str", "string", "itoa", "show"], "to_string"),
    (&["int", "val", "atoi", "number", "parseint", "to_int"], "to_number"),
    (&["input", "gets", "getline", "readln"], "read_line"),
    (&["mid", "substring", "slice"], "substr"),
    (&["index", "indexof", "index_of", "instr", "pos", "strstr", "contains"], "find"),
    (&["strip"], "trim"),
    (&["lstrip", "ltrim"], "trim_start"),
    (&["rstrip", "rtrim"], "trim_end"),
    (&["toupper", "ucase", "uppercase", "upcase"], "upper"),
    (&["tolower", "lcase", "lowercase", "downcase"], "lower"),
    (&["strcmp", "cmp"], "compare"),
    (&["eq", "equals"], "equal"),
    (&["asc"], "ord"),
    (&["append", "push"], "concat"),
    (&["clone"], "copy"),
    (&["error", "panic", "raise", "throw"], "fail"),
    (&["quit", "halt"], "exit"),
    (&["argv"], "args"),
];

/// The predefined function that goes by `name` in other languages.
pub fn our_name_for(name: &str) -> Option<&'static str> {
    ELSEWHERE.iter().find(|(names, _)| names.iter().any(|it| it.eq_ignore_ascii_case(name))).map(|&(_, ours)| ours)
}

/// Advice on a word that has a meaning of its own in other languages.
pub fn advice_on(name: &str) -> Option<&'static str> {
    Some(match name {
        "True" | "TRUE" => "did you mean `true`?",
        "False" | "FALSE" => "did you mean `false`?",
        "null" | "nil" | "None" | "NULL" | "undefined" => "there is no null; `false` usually stands for nothing",
        "not" => "logical not is `!`",
        "return" => "a function's value is that of its body, so leave `return` out",
        "while" | "for" | "break" | "continue" => "loop with a function that calls itself last, which uses no stack",
        "input" => "`read_line()` reads a line of input, and `args()` gives the command-line arguments",
        "abs" => "it is not predefined; write `def abs(n): if n < 0: -n else: n in …`",
        "min" => "it is not predefined; write `def min(a, b): if a < b: a else: b in …`",
        "max" => "it is not predefined; write `def max(a, b): if a > b: a else: b in …`",
        _ => return None,
    })
}
