//! The table of library functions. To add one, add a row here and the function that the row names.

use super::signature::{Accepts, Effect, Returns, Signature};
use crate::runtime::gate::{entry, gate};
use crate::runtime::operands::Operand;
use crate::runtime::service::Service;
use crate::runtime::tags::Tags;

macro_rules! library {
    // The compiler writes these out in place, so nothing calls them.
    (@entry inline $($rest:ident)*) => { 0 };
    (@entry $module:ident $variant:ident $name:ident $($parameter:ident)*) => {
        entry!(gate, <[&str]>::len(&[$(stringify!($parameter)),*]), Service::Library(Builtin::$variant).keeps_registers(), |runtime| {
            let [$($parameter),*] = std::array::from_fn::<Operand, _, _>(Operand);
            super::$module::$name(runtime, $($parameter),*)
        })
    };
    ($(
        #[doc = $doc:literal]
        $variant:ident = $module:ident::$name:ident($($parameter:ident: $accepts:ident),*) -> $returns:expr, $effect:ident;
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = $doc] $variant,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn signature(self) -> &'static Signature {
                use Returns::*;
                static SIGNATURES: &[Signature] = &[$(Signature {
                    name: stringify!($name),
                    parameters: &[$((stringify!($parameter), Accepts::$accepts)),*],
                    returns: $returns,
                    effect: Effect::$effect,
                    doc: $doc.trim_ascii(),
                }),*];
                &SIGNATURES[self as usize]
            }

            /// The address of the function's gate.
            pub(in crate::runtime) fn entry(self) -> usize {
                match self {
                    $(Builtin::$variant => library!(@entry $module $variant $name $($parameter)*),)*
                }
            }
        }
    };
}

library! {
    /// An array of `n` elements, each the very same `v`.
    Array = containers::array(n: Count, v: Any) -> Filled, Reads;
    /// A shallow copy of `c`.
    Copy = containers::copy(c: Container) -> Elements, Reads;
    /// The elements of `a`, and then those of `b`.
    Concat = containers::concat(a: Array, b: Array) -> Elements, Reads;
    /// The first `n` elements of `c`, or all if it has fewer.
    Left = containers::left(c: Container, n: Count) -> Elements, Reads;
    /// The last `n` elements of `c`, or all if it has fewer.
    Right = containers::right(c: Container, n: Count) -> Elements, Reads;
    /// All but the first `n` elements of `c`; none if it has fewer.
    Drop = containers::drop(c: Container, n: Count) -> Elements, Reads;
    /// Up to `n` elements of `c` from position `i`; none if `i` is past the end.
    Substr = containers::substr(c: Container, i: Count, n: Count) -> Elements, Reads;
    /// `c` itself, with as much of `x` as fits copied in at position `i`. A string takes text, and an array an array.
    Overwrite = containers::overwrite(c: Container, i: Count, x: Any) -> First, StoresElements;
    /// `c` itself, with every element set to `v`. A string takes only a char.
    Fill = containers::fill(c: Container, v: Any) -> First, StoresValue;
    /// Whether `a` and `b` have the same type and content, at any depth, cycles included.
    Equal = equality::equal(a: Any, b: Any) -> Plain(Tags::BOOLEAN), Reads;
    /// -1, 0 or 1 as `s` sorts before, with or after `t`, byte by byte; a prefix comes first.
    Compare = search::compare(s: Text, t: Text) -> Between(-1, 1), Reads;
    /// The first position of `t` in `s`, or -1.
    Find = search::find(s: Text, t: Text) -> Position, Reads;
    /// The first position of `t` in `s` from `i` on, or -1. An empty `t` matches anywhere up to the length.
    FindFrom = search::find_from(s: Text, t: Text, i: Count) -> Position, Reads;
    /// Whether `s` begins with `t`.
    StartsWith = search::starts_with(s: Text, t: Text) -> Plain(Tags::BOOLEAN), Reads;
    /// Whether `s` ends with `t`.
    EndsWith = search::ends_with(s: Text, t: Text) -> Plain(Tags::BOOLEAN), Reads;
    /// `s` with `new` for every `old`, from left to right. An empty `old` is an error.
    Replace = search::replace(s: Text, old: Text, new: Text) -> Plain(Tags::STRING), MayFail;
    /// The strings of `s` between the `t`s, empty ones too, so at least one. An empty `t` is an error.
    Split = search::split(s: Text, t: Text) -> ArrayOf(Tags::STRING), MayFail;
    /// One string of the texts in `a`, with `t` between them.
    Join = text::join(a: Array, t: Text) -> Plain(Tags::STRING), MayFail;
    /// The chars of `s` as an array; `join(a, "")` is the way back.
    Chars = text::chars(s: Text) -> ArrayOf(Tags::CHAR), Reads;
    /// `s`, `n` times over.
    Repeat = text::repeat(s: Text, n: Count) -> Repeated, Reads;
    /// `s` with blanks after it up to length `n`. A longer `s` is the error `string does not fit`.
    Pad = text::pad(s: Text, n: Count) -> Plain(Tags::STRING), MayFail;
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
    ReadLine = system::read_line() -> Plain(Tags::STRING.or(Tags::FALSE)), Outside;
    /// The rest of the input, byte for byte.
    ReadAll = system::read_all() -> Plain(Tags::STRING), Outside;
    /// The command-line arguments as strings, without the program's name.
    Args = system::args() -> ArrayOf(Tags::STRING), Reads;
    /// Ends the program with status `n`, and prints no final value.
    Exit = system::exit(n: Byte) -> Never, Outside;
    /// Ends the program with an error whose message is `v`.
    Fail = system::fail(v: Any) -> Never, Outside;
}
