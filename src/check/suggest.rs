//! What the author may have meant by a name that is not in scope.

/// What other languages call our functions, in lower case.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["len", "size", "count", "strlen"], "length"),
    (&["println", "printf", "puts", "echo", "display", "log", "writeln"], "print"),
    (&["str", "string", "itoa", "show"], "to_string"),
    (&["int", "val", "atoi", "number", "parseint", "to_int"], "to_number"),
    (&["input", "gets", "getline", "readln"], "read_line"),
    (&["mid", "substring", "slice"], "substr"),
    (&["index", "indexof", "index_of", "instr", "pos", "strstr"], "find"),
    (&["strip"], "trim"),
    (&["lstrip", "ltrim"], "trim_start"),
    (&["rstrip", "rtrim"], "trim_end"),
    (&["toupper", "ucase", "uppercase", "upcase"], "upper"),
    (&["tolower", "lcase", "lowercase", "downcase"], "lower"),
    (&["strcmp", "cmp"], "compare"),
    (&["eq", "equals"], "equal"),
    (&["asc"], "ord"),
    (&["append", "push_back", "add"], "push"),
    (&["extend"], "concat"),
    (&["del", "delete", "erase"], "remove"),
    (&["haskey", "has_key", "contains_key", "containskey"], "has"),
    (&["entries"], "items"),
    (&["sorted"], "sort"),
    (&["reversed"], "reverse"),
    (&["splitlines"], "lines"),
    (&["ljust", "padend"], "align_left"),
    (&["rjust", "padstart"], "align_right"),
    (&["isalpha"], "is_letter"),
    (&["getenv"], "env"),
    (&["exists"], "file_exists"),
    (&["eprint", "eprintln", "warn"], "print_error"),
    (&["clone"], "copy"),
    (&["error", "panic", "raise", "throw"], "fail"),
    (&["quit", "halt"], "exit"),
    (&["argv"], "args"),
];

/// The predefined function that goes by `name` in other languages.
pub fn our_name_for(name: &str) -> Option<&'static str> {
    ELSEWHERE.iter().find(|(names, _)| names.iter().any(|it| it.eq_ignore_ascii_case(name))).map(|&(_, ours)| ours)
}

/// The constant that is spelt `name` in other languages.
pub fn our_spelling_of(name: &str) -> Option<&'static str> {
    ["true", "false"].into_iter().find(|ours| ours.eq_ignore_ascii_case(name))
}

/// Advice on a word that has a meaning of its own in other languages.
pub fn advice_on(name: &str) -> Option<&'static str> {
    Some(match name {
        "null" | "nil" | "None" | "NULL" | "undefined" => "there is no null; `false` usually stands for nothing",
        "pass" => "`false` will do for a body that does nothing",
        "not" => "logical not is `!`",
        "input" => "`read_line()` reads a line of input, and `args()` gives the command-line arguments",
        "range" | "xrange" => "a loop counts with `..`, which includes both ends: `for i in 0..n - 1:`",
        "enumerate" | "pairs" | "ipairs" => "`for k, x in c:` gives each position or key with its element",
        "zip" => "loop over one, and index the other: `for i, x in a: print([x, b[i]]) end`",
        "contains" | "includes" => "write `has(t, key)` for a table, or `find(c, x) >= 0` for a string or an array",
        "dict" | "Counter" | "defaultdict" => "an empty table is `{}`, and `get(t, key, 0)` reads one with a default",
        "set" => "a table serves as a set: `seen[x] := true`, and `has(seen, x)`",
        "list" => "an empty array is `[]`; `chars(s)` and `keys(t)` make one of a string and of a table",
        "map" | "filter" | "reduce" | "sum" => "write a loop, as in `let total = 0 in for x in a: total += x end`",
        "format" | "sprintf" => "a format string puts values into text: `f\"n is {n}\"`",
        "open" | "fopen" => "`read_file(path)` and `write_file(path, s)` take whole files; see also `read_from(path)`",
        "type" | "typeof" | "isinstance" => "test with `isnum`, `isbool`, `ischar`, `isstring`, `isarray` or `istable`",
        "assert" => "write `when !condition: fail(message) end`",
        "require" | "include" => "`import \"file.snek\" in` brings in the names of another file",
        _ => return None,
    })
}

/// Advice on a predefined function that takes so many arguments in other languages.
pub fn advice_on_arity(name: &str, arguments: usize) -> Option<&'static str> {
    Some(match (name, arguments) {
        ("print", 0) => "an empty line is `print(\"\")`",
        ("print" | "write" | "print_error" | "fail", 2..) => "a format string joins several values: `f\"{a} {b}\"`",
        ("split", 1) => "`words(s)` splits at white space",
        ("pop", 2) => "`remove(c, k)` takes out the element at any position or key",
        ("get", 2) => "where the key must be there, write `t[k]`",
        ("sort", 2..) => "to sort by a key, sort pairs of `[key, item]`",
        ("find", 3) => "`find_from(s, t, i)` starts at a position",
        ("min" | "max", 1) => "for the least or the greatest of an array, write a loop",
        _ => return None,
    })
}
