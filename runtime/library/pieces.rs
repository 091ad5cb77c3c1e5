//! Functions that cut a text into pieces.

use super::Runtime;
use super::errors::expected;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{LONG_STRING, Value, WORD};
use crate::runtime::heap::{Heap, Operand, array_bytes, string_bytes};
use crate::runtime::text::matches::{FewMatches, Matches, Separator};
use crate::runtime::text::{Padded, change};

/// Up to this length, a bound on the memory for a text's pieces is worth more than their exact size.
const SHORT_TEXT: usize = 512;

/// The code of a text of one char.
#[inline(always)]
fn only_char(heap: &Heap, text: Operand) -> Option<u8> {
    heap.value(text)
        .as_char()
        .or_else(|| heap.live(text).string().filter(|chars| chars.len() == 1).map(|chars| chars[0]))
}

/// Gives `cut` the matches of any needle in any text.
#[inline(never)]
fn with_matches(
    Runtime { heap, matches, searcher, .. }: &mut Runtime,
    function: &str,
    [s, needle]: [Operand; 2],
    cut: impl FnOnce(&mut Heap, &Matches) -> Outcome<Value>,
) -> Outcome<Value> {
    if heap.text(needle).is_empty() {
        return Err(expected(function, "a non-empty text", heap.live(needle)));
    }
    matches.find(heap.text(s), &heap.text(needle), searcher);
    cut(heap, matches).inspect(|_| matches.finish())
}

#[inline]
pub fn replace(runtime: &mut Runtime, s: Operand, old: Operand, new: Operand) -> Outcome<Value> {
    let heap = &mut runtime.heap;
    let deleted = match (only_char(heap, old), only_char(heap, new)) {
        (Some(old), Some(new)) => return swap(heap, s, old, new),
        (Some(old), None) if heap.text(new).is_empty() => {
            heap.try_short_string(|cursor, heap| change::delete(heap.live(s).string()?, old, cursor))
        }
        _ => None,
    };
    deleted.map_or_else(|| replace_any(runtime, s, old, new), Ok)
}

#[inline(never)]
fn swap(heap: &mut Heap, s: Operand, old: u8, new: u8) -> Outcome<Value> {
    heap.new_string(heap.text(s).len(), |cursor, heap| change::swap(heap.text(s), old, new, cursor))
}

fn replace_any(runtime: &mut Runtime, s: Operand, old: Operand, new: Operand) -> Outcome<Value> {
    with_matches(runtime, "replace", [s, old], |heap, matches| {
        let added = matches.count().saturating_mul(heap.text(new).len());
        let length = added.saturating_add(heap.text(s).len() - matches.length());
        heap.new_string(length, |cursor, heap| {
            let new = heap.text(new);
            let rest = matches.for_each_gap(heap.text(s), |gap| {
                cursor.add(gap);
                cursor.add(new);
            });
            cursor.add(rest);
        })
    })
}

#[inline]
pub fn split(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    let fields = runtime.heap.try_build(array_bytes(64) + 64 * string_bytes(1, 0), |block, heap| {
        let matches = FewMatches::of(heap.live(s).string()?, only_char(heap, t)?)?;
        let mut list = block.list(matches.count() + 1);
        matches.for_each_gap(|gap| list.push(block.string(gap)));
        Some(list.finish())
    });
    let cut = |heap: &mut Heap, matches: &Matches| gaps(heap, matches, s, |gap, _| Some(gap));
    fields.map_or_else(|| with_matches(runtime, "split", [s, t], cut), Ok)
}

pub fn words(Runtime { heap, matches, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    matches.find_separators(heap.text(s), Separator::Blank);
    gaps(heap, matches, s, unless_empty).inspect(|_| matches.finish())
}

pub fn lines(Runtime { heap, matches, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    fn line(gap: Padded<'_>, is_last: bool) -> Option<Padded<'_>> {
        if is_last { unless_empty(gap, true) } else { Some(gap.part(0..gap.len() - usize::from(gap.ends_with(b"\r")))) }
    }
    matches.find_separators(heap.text(s), Separator::Char(b'\n'));
    gaps(heap, matches, s, line).inspect(|_| matches.finish())
}

pub fn characters(Runtime { heap, matches, .. }: &mut Runtime, s: Operand) -> Outcome<Value> {
    matches.find_starts_of_characters(&heap.text(s));
    gaps(heap, matches, s, unless_empty).inspect(|_| matches.finish())
}

#[inline(always)]
fn unless_empty(gap: Padded<'_>, _is_last: bool) -> Option<Padded<'_>> {
    (!gap.is_empty()).then_some(gap)
}

/// An array of what `piece` keeps of each gap between the matches. It is told whether a gap is the last.
#[inline(always)]
fn gaps(
    heap: &mut Heap,
    matches: &Matches,
    s: Operand,
    piece: impl Fn(Padded<'_>, bool) -> Option<Padded<'_>>,
) -> Outcome<Value> {
    let text = heap.text(s);
    let (mut count, mut bytes) = (0, 0);
    if text.len() <= SHORT_TEXT {
        count = matches.count() + 1;
        bytes = 2 * WORD * count + text.len() + text.len() / LONG_STRING * WORD;
    } else {
        let mut measure = |piece: Padded<'_>| (count, bytes) = (count + 1, bytes + string_bytes(piece.len(), 0));
        let rest = matches.for_each_gap(text, |gap| piece(gap, false).into_iter().for_each(&mut measure));
        piece(rest, true).into_iter().for_each(measure);
    }
    heap.build(array_bytes(count) + bytes, |block, heap| {
        let mut list = block.list(count);
        let rest = matches.for_each_gap(heap.text(s), |gap| {
            if let Some(piece) = piece(gap, false) {
                list.push(block.string(piece));
            }
        });
        if let Some(piece) = piece(rest, true) {
            list.push(block.string(piece));
        }
        list.finish()
    })
}
