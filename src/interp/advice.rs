//! The line of help under an error. The generated programs hold it to the words of compiled code.

use super::heap::{Entries, Heap};
use super::key::Part;
use super::show::brief_key;
use super::value::Value;

pub const ON_CHANGING_TABLES: &str = "to add or remove keys on the way, loop over a copy of them: `for k in keys(t)`";

pub const ON_COUNTING_FROM_THE_END: &str = "the last element of `c` is `c[length(c) - 1]`";

/// For a value that is not what the phrase expects.
pub fn on_value(phrase: &str, got: Value) -> Option<&'static str> {
    use Value::{Array, Char, Number, String, Table};
    Some(match (phrase, got) {
        ("comparison expected a number", Char(_)) => "order chars by their codes, as in `ord(a) < ord(b)`",
        ("comparison expected a number", String(_) | Array(_)) => "order any two values with `compare(a, b) < 0`",
        ("for expected a string, an array or a table", Number(_)) => "to count, write `for i in 0..n - 1:`",
        ("index not a number", String(_)) => "a table takes any key; an empty one is `{}`",
        ("arithmetic expected a number", Char(_)) => "`ord` gives the code of a char, and `chr` the char of a code",
        ("arithmetic expected a number", String(_)) => {
            "`to_number` reads the number in a string, and `repeat(s, n)` repeats one"
        }
        ("arithmetic expected a number", Array(_)) => "`array(n, v)` makes an array of `n` elements",
        ("for expected a number", Char(_)) => "count their codes: `for code in ord('a')..ord('z'):`",
        ("push expected an array", String(_)) => "to add to a string, write `s += text`",
        ("attempted to set string index as nonchar", String(_)) => {
            "a char is written in single quotes, and `s[0]` is the first of a string"
        }
        ("sort expected an array" | "join expected an array", Table(_)) => {
            "`keys`, `values` and `items` make an array of a table"
        }
        ("value cannot be a key", _) => "a key holds no table, no cycle, and at most 1,000 arrays inside each other",
        ("has expected a table", Array(_) | String(_)) => "`find(c, v) >= 0` looks for an element",
        _ => return None,
    })
}

pub fn on_sum(a: Value, b: Value) -> &'static str {
    use Value::{Array, Char, Number};
    match (a, b) {
        (Array(_), _) => "`concat(a, b)` joins two arrays, and `push(a, v)` adds one element",
        (Char(_), Number(_)) => "for a later char, write `chr(ord(c) + n)`; `to_string` makes text of any value",
        _ => "`+` adds two numbers or joins two texts; `to_string` makes text of any value",
    }
}

pub fn on_missing_key(heap: &Heap, table: &Entries, wanted: Value) -> String {
    similar_key(heap, table, wanted)
        .unwrap_or_else(|| "`get(t, k, default)` gives a default for a missing key, and `has(t, k)` asks first".into())
}

/// A key of another type that prints the same, or else a string that is spelled nearly the same.
fn similar_key(heap: &Heap, table: &Entries, wanted: Value) -> Option<String> {
    const LONGEST: usize = 200;
    let part = if let Value::String(string) = wanted { Part::String(heap.chars(string)) } else { Part::Plain(wanted) };
    let (own, text) = kind_and_text(part).filter(|(_, text)| text.len() <= LONGEST)?;
    let others = || table.keys().filter_map(|key| Some((key, kind_and_text(key.parts().next()?)?)));

    if let Some((key, (kind, _))) = others().find(|(_, (_, other))| *other == text) {
        let mend = if kind == "string" { "; `to_string` makes that of it" } else { "" };
        return Some(format!("this key is a {own}, but the table has the {kind} {}{mend}", brief_key(heap, key)));
    }
    let most_slips = (text.len() / 3).min(2);
    let letters = |text: &[u8]| text.iter().map(|code| char::from(code.to_ascii_lowercase())).collect::<String>();
    let nearest = others()
        .filter(|(_, (kind, other))| [own, kind] == ["string"; 2] && other.len().abs_diff(text.len()) <= most_slips)
        .map(|(key, (_, other))| (key, strsim::osa_distance(&letters(&other), &letters(&text))))
        .filter(|&(_, slips)| slips <= most_slips)
        .min_by_key(|&(_, slips)| slips);
    if let Some((key, _)) = nearest {
        return Some(format!("the table has {}; did you mean that?", brief_key(heap, key)));
    }
    let core = |text: &[u8]| text[if text.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 }..].trim_ascii().to_vec();
    let (key, _) = others().find(|(_, (kind, other))| [own, kind] == ["string"; 2] && core(other) == core(&text))?;
    Some(format!("the table has {}, which differs only in blanks or a byte-order mark", brief_key(heap, key)))
}

fn kind_and_text(part: Part<'_>) -> Option<(&'static str, Vec<u8>)> {
    match part {
        Part::Plain(Value::Number(number)) => Some(("number", number.to_string().into())),
        Part::Plain(Value::Char(code)) => Some(("char", vec![code])),
        Part::String(chars) => Some(("string", chars.into())),
        _ => None,
    }
}
