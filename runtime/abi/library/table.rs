//! The table of library functions. To add one, add a row here, and the function that the row names in `library/`.
//!
//! The compiler writes those of the module `inline` out in place, so the runtime has no code for them.

/// Hands all the rows to the macro `$reader`.
#[rustfmt::skip]
macro_rules! for_each_builtin { ($reader:ident) => { $reader! {
    /// An array of `n` elements, each the very same `v`.
    Array = containers::array(n: Count, v: Any) -> Filled, Reads;
    /// A shallow copy of `c`.
    Copy = containers::copy(c: Indexable) -> Elements, Reads;
    /// The elements of `a`, and then those of `b`.
    Concat = containers::concat(a: Array, b: Array) -> Elements, Reads;
    /// The first `n` elements of `c`, or all if it has fewer.
    Left = inline::left(c: Sequence, n: Count) -> Elements, Reads;
    /// The last `n` elements of `c`, or all if it has fewer.
    Right = inline::right(c: Sequence, n: Count) -> Elements, Reads;
    /// All but the first `n` elements of `c`; none if it has fewer.
    Drop = inline::drop(c: Sequence, n: Count) -> Elements, Reads;
    /// Up to `n` elements of `c` from position `i`; none if `i` is past the end.
    Substr = inline::substr(c: Sequence, i: Count, n: Count) -> Elements, Reads;
    /// `c` itself, with as much of `x` as fits copied in at position `i`. A string takes text, and an array an array.
    Overwrite = containers::overwrite(c: Sequence, i: Count, x: Any) -> First, StoresElements;
    /// `c` itself, with every element set to `v`. A string takes only a char.
    Fill = containers::fill(c: Sequence, v: Any) -> First, StoresValue;
    /// A copy of `c`, last first.
    Reverse = containers::reverse(c: Sequence) -> Elements, Reads;
    /// A copy of `a` in the order of `compare`; ties keep their order.
    Sort = sorting::sort(a: Array) -> Elements, MayFail;
    /// `a` itself, with `v` added at its end.
    Push = growth::push(a: Array, v: Any) -> First, Grows;
    /// `a` itself, with `v` added before position `i`, which may be its length.
    Insert = growth::insert(a: Array, i: Count, v: Any) -> First, Grows;
    /// The last element of `a`, taken out. An empty `a` is an error.
    Pop = growth::pop(a: Array) -> Element, Shrinks;
    /// `c[k]`, taken out of the array or the table.
    Remove = growth::remove(c: Collection, k: Any) -> Element, Shrinks;
    /// Whether `v` is a table.
    IsTable = inline::istable(v: Any) -> Plain(Tags::BOOLEAN), Reads;
    /// Whether `t` has the key `k`.
    Has = tables::has(t: Table, k: Any) -> Plain(Tags::BOOLEAN), MayFail;
    /// `t[k]`, or `v` if `t` lacks that key.
    Get = tables::get(t: Table, k: Any, v: Any) -> ElementOrLast, MayFail;
    /// The keys of `t` as an array, in its order.
    Keys = tables::keys(t: Table) -> Keys, Reads;
    /// The values of `t` as an array, in its order.
    Values = tables::values(t: Table) -> Values, Reads;
    /// An array of a `[key, value]` pair for each key of `t`, in its order.
    Items = tables::items(t: Table) -> Items, Reads;
    /// Whether `a` and `b` have the same type and content, at any depth, cycles included.
    Equal = equality::equal(a: Any, b: Any) -> Plain(Tags::BOOLEAN), Reads;
    /// -1, 0 or 1 as `v` sorts before, with or after `w`: booleans, numbers, texts byte by byte, arrays, then tables.
    Compare = order::compare(v: Any, w: Any) -> Between(-1, 1), MayFail;
    /// The first position of the text `t` in the text `s`, or of an element `equal` to `t` in the array `s`; or -1.
    Find = search::find(s: Haystack, t: Needle) -> Position, Reads;
    /// As `find`, from position `i` on. In a text, an empty `t` matches anywhere up to the length.
    FindFrom = search::find_from(s: Haystack, t: Needle, i: Count) -> Position, Reads;
    /// Whether `s` begins with `t`.
    StartsWith = search::starts_with(s: Text, t: Text) -> Plain(Tags::BOOLEAN), Reads;
    /// Whether `s` ends with `t`.
    EndsWith = search::ends_with(s: Text, t: Text) -> Plain(Tags::BOOLEAN), Reads;
    /// `s` with `new` for every `old`, from left to right. An empty `old` is an error.
    Replace = pieces::replace(s: Text, old: Text, new: Text) -> Plain(Tags::STRING), MayFail;
    /// The strings of `s` between the `t`s, empty ones too, so at least one. An empty `t` is an error.
    Split = pieces::split(s: Text, t: Text) -> ArrayOf(Tags::STRING), MayFail;
    /// The runs of `s` between blanks, tabs, CRs and LFs. None is empty.
    Words = pieces::words(s: Text) -> ArrayOf(Tags::STRING), Reads;
    /// The lines of `s`, as `read_line` would give them.
    Lines = pieces::lines(s: Text) -> ArrayOf(Tags::STRING), Reads;
    /// A string for each UTF-8 character of `s`. A byte that is part of none stands alone.
    Characters = pieces::characters(s: Text) -> ArrayOf(Tags::STRING), Reads;
    /// One string of the texts in `a`, with `t` between them.
    Join = text::join(a: Array, t: Text) -> Plain(Tags::STRING), MayFail;
    /// The chars of `s` as an array; `join(a, "")` is the way back.
    Chars = text::chars(s: Text) -> ArrayOf(Tags::CHAR), Reads;
    /// `s`, `n` times over.
    Repeat = text::repeat(s: Text, n: Count) -> Repeated, Reads;
    /// `s` with blanks after it up to length `n`. A longer `s` is the error `string does not fit`.
    Pad = text::pad(s: Text, n: Count) -> Plain(Tags::STRING), MayFail;
    /// `to_string(v)` with blanks after it, to fill `n` columns of a terminal. It is never cut.
    AlignLeft = convert::align_left(v: Any, n: Count) -> Plain(Tags::STRING), MayFail;
    /// `to_string(v)` with blanks before it, to fill `n` columns of a terminal. It is never cut.
    AlignRight = convert::align_right(v: Any, n: Count) -> Plain(Tags::STRING), MayFail;
    /// `s` without the blanks, tabs, CRs and LFs at both ends.
    Trim = text::trim(s: Text) -> Plain(Tags::STRING), Reads;
    /// `s` without the blanks, tabs, CRs and LFs at its start.
    TrimStart = text::trim_start(s: Text) -> Plain(Tags::STRING), Reads;
    /// `s` without the blanks, tabs, CRs and LFs at its end.
    TrimEnd = text::trim_end(s: Text) -> Plain(Tags::STRING), Reads;
    /// `s` with its ASCII letters in upper case; a char gives a char.
    Upper = text::upper(s: Text) -> LikeText, Reads;
    /// `s` with its ASCII letters in lower case; a char gives a char.
    Lower = text::lower(s: Text) -> LikeText, Reads;
    /// The code of a char, or of a string's first char. An empty string is an error.
    Ord = inline::ord(s: Text) -> Between(0, 255), MayFail;
    /// The char with code `n`.
    Chr = inline::chr(n: Byte) -> Plain(Tags::CHAR), Reads;
    /// Whether `x` is an ASCII digit.
    IsDigit = inline::is_digit(x: Char) -> Plain(Tags::BOOLEAN), Reads;
    /// Whether `x` is an ASCII letter.
    IsLetter = inline::is_letter(x: Char) -> Plain(Tags::BOOLEAN), Reads;
    /// Whether `x` is a blank, a tab, a CR or an LF.
    IsSpace = inline::is_space(x: Char) -> Plain(Tags::BOOLEAN), Reads;
    /// The lesser of `m` and `n`.
    Min = inline::min(m: Number, n: Number) -> Plain(Tags::NUMBER), Reads;
    /// The greater of `m` and `n`.
    Max = inline::max(m: Number, n: Number) -> Plain(Tags::NUMBER), Reads;
    /// `n` without its sign. The smallest number is `overflow`.
    Abs = inline::abs(n: Number) -> Plain(Tags::NUMBER), MayFail;
    /// What `print` writes for `v`, without the newline.
    ToString = convert::to_string(v: Any) -> Plain(Tags::STRING), Reads;
    /// The signed decimal number that `s` starts with after any white space, or 0. Too large a one is `overflow`.
    ToNumber = convert::to_number(s: Text) -> Plain(Tags::NUMBER), MayFail;
    /// The number, if all of `trim(s)` is one that fits; otherwise `false`.
    ParseNumber = convert::parse_number(s: Text) -> Plain(Tags::NUMBER.or(Tags::FALSE)), Reads;
    /// `v` itself, after writing it and a newline.
    Print = system::print(v: Any) -> First, Outside;
    /// `v` itself, after writing it with no newline.
    Write = system::write(v: Any) -> First, Outside;
    /// The next line of input without its LF or CRLF, or `false` at the end.
    ReadLine = files::read_line() -> Plain(Tags::STRING.or(Tags::FALSE)), Outside;
    /// The rest of the input, byte for byte.
    ReadAll = files::read_all() -> Plain(Tags::STRING), Outside;
    /// `true`, after opening a file for `read_line` and `read_all`. The path `"-"` goes back to standard input.
    ReadFrom = files::read_from(path: Text) -> Plain(Tags::TRUE), Outside;
    /// The bytes of a file.
    ReadFile = files::read_file(path: Text) -> Plain(Tags::STRING), Outside;
    /// `true`, after making `s` the content of a file. A regular file is replaced whole or not at all.
    WriteFile = files::write_file(path: Text, s: Text) -> Plain(Tags::TRUE), Outside;
    /// Whether there is a file or a folder at `path`.
    FileExists = files::file_exists(path: Text) -> Plain(Tags::BOOLEAN), Outside;
    /// `v` itself, after writing it and a newline to standard error, behind all earlier output.
    PrintError = system::print_error(v: Any) -> First, Outside;
    /// The value of an environment variable, or `false` if it is not set.
    Env = system::env(name: Text) -> Plain(Tags::STRING.or(Tags::FALSE)), Reads;
    /// The command-line arguments as strings, without the program's name.
    Args = system::args() -> ArrayOf(Tags::STRING), Reads;
    /// Ends the program with status `n`, and prints no final value.
    Exit = system::exit(n: Byte) -> Never, Outside;
    /// Ends the program with an error whose message is `v`.
    Fail = system::fail(v: Any) -> Never, Outside;
} } }

pub(crate) use for_each_builtin;
