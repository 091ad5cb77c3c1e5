//! Functions that cut a text into pieces.

use super::Runtime;
use super::errors::expected;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{LONG_STRING, Value, WORD};
use crate::runtime::heap::{Operand, array_bytes, string_bytes};
use crate::runtime::text::Padded;

/// Up to this length, a bound on the memory for a text's pieces is worth more than their exact size.
const SHORT_TEXT: usize = 512;

#[inline(always)]
fn find_all(runtime: &mut Runtime, function: &str, s: Operand, needle: Operand) -> Outcome<()> {
    let Runtime { heap, matches, searcher, .. } = runtime;
    if heap.text(needle).is_empty() {
        return Err(expected(function, "a non-empty text", heap.live(needle)));
    }
    matches.find(heap.text(s), &heap.text(needle), searcher);
    Ok(())
}

pub fn replace(runtime: &mut Runtime, s: Operand, old: Operand, new: Operand) -> Outcome<Value> {
    find_all(runtime, "replace", s, old)?;
    let Runtime { heap, matches, .. } = runtime;
    let kept = heap.text(s).len() - matches.count() * heap.text(old).len();
    let length = kept.saturating_add(matches.count().saturating_mul(heap.text(new).len()));
    let replaced = heap.new_string(length, |cursor, heap| {
        let new = heap.text(new);
        let rest = matches.for_each_gap(heap.text(s), |gap| {
            cursor.add(gap);
            cursor.add(new);
        });
        cursor.add(rest);
    });
    matches.finish();
    replaced
}

pub fn split(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    find_all(runtime, "split", s, t)?;
    gaps(runtime, s, |gap, _| Some(gap))
}

pub fn words(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    runtime.matches.find_blanks(runtime.heap.text(s));
    gaps(runtime, s, |gap, _| (!gap.is_empty()).then_some(gap))
}

pub fn lines(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    runtime.matches.find(runtime.heap.text(s), b"\n", &mut runtime.searcher);
    gaps(runtime, s, |gap, is_last| match is_last {
        true => (!gap.is_empty()).then_some(gap),
        false => Some(gap.part(0..gap.len() - usize::from(gap.ends_with(b"\r")))),
    })
}

pub fn characters(runtime: &mut Runtime, s: Operand) -> Outcome<Value> {
    runtime.matches.find_starts_of_characters(&runtime.heap.text(s));
    gaps(runtime, s, |gap, _| (!gap.is_empty()).then_some(gap))
}

/// An array of what `piece` keeps of each gap between the matches. It is told whether a gap is the last.
#[inline(always)]
fn gaps(
    Runtime { heap, matches, .. }: &mut Runtime,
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
    let pieces = heap.build(array_bytes(count) + bytes, |block, heap| {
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
    });
    matches.finish();
    pieces
}
