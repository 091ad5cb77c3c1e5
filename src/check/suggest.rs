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
        _ => return None,
    })
}

/// The candidate that is the fewest slips of the finger from `name`, if any is near. The alphabet breaks ties.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes quadratic time, and nobody types a longer name.
    const LONGEST: usize = 64;
    if name.len() > LONGEST {
        return None;
    }
    // Any two names of one letter are one slip apart, so those match only in another case.
    let slips = ((name.len() + 1) / 3).min(3);
    let name = name.to_ascii_lowercase();
    candidates
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= slips)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, candidate)| distance <= slips && (distance == 0 || name.len().max(candidate.len()) > 2))
        .min()
        .map(|(_, candidate)| candidate)
}
