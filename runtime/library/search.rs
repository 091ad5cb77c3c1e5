//! Functions that look for one text in another. memchr's searches are vectorised, and linear in the worst case.

use memchr::memmem;

use super::{Cursor, expected};
use crate::runtime::fault::Outcome;
use crate::runtime::heap::{array_bytes, string_bytes};
use crate::runtime::machine::Runtime;
use crate::runtime::operands::Operand;
use crate::runtime::value::{Value, WORD};

/// Up to this length, trying every position of a haystack is quicker than preparing a search.
const SHORT_HAYSTACK: usize = 32;

#[inline]
pub fn compare(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    let operands = runtime.operands();
    let (a, b) = (operands.text(s), operands.text(t));
    let order = operands.leading_chars(s).cmp(&operands.leading_chars(t));
    let order = if order.is_eq() && a.len().min(b.len()) > WORD { a.cmp(b) } else { order.then(a.len().cmp(&b.len())) };
    Ok(Value::number(order as i64))
}

pub fn starts_with(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    Ok(Value::boolean(runtime.operands().text(s).starts_with(runtime.operands().text(t))))
}

pub fn ends_with(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    Ok(Value::boolean(runtime.operands().text(s).ends_with(runtime.operands().text(t))))
}

pub fn find(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    Ok(position(runtime, s, t, 0))
}

pub fn find_from(runtime: &mut Runtime, s: Operand, t: Operand, i: Operand) -> Outcome<Value> {
    let start = runtime.operands().count(i);
    Ok(position(runtime, s, t, start))
}

fn position(runtime: &mut Runtime, s: Operand, t: Operand, start: usize) -> Value {
    let operands = &runtime.context.operands;
    let found = operands.text(s).get(start..).and_then(|haystack| match operands.text(t) {
        &[byte] => memchr::memchr(byte, haystack),
        needle => runtime.searcher.find(haystack, needle),
    });
    Value::number(found.map_or(-1, |offset| (start + offset) as i64))
}

/// What one search leaves for the next, since preparing costs more than a short search.
#[derive(Default)]
pub struct Searcher {
    /// Loops look for one needle again and again.
    last: Option<Box<memmem::Finder<'static>>>,
    /// Room for the [`Matches`] in a line.
    spare_bits: Vec<u64>,
}

impl Searcher {
    #[inline]
    fn find(&mut self, haystack: &[u8], needle: &[u8]) -> Option<usize> {
        match needle {
            [] => Some(0),
            _ if needle.len() > haystack.len() => None,
            [first, .., last] if haystack.len() <= SHORT_HAYSTACK => haystack
                .windows(needle.len())
                .position(|part| (part[0], part[part.len() - 1]) == (*first, *last) && part.iter().eq(needle)),
            _ => self.finder(needle).find(haystack),
        }
    }

    fn finder(&mut self, needle: &[u8]) -> &memmem::Finder<'static> {
        self.last.take_if(|finder| finder.needle() != needle);
        self.last.get_or_insert_with(|| Box::new(memmem::Finder::new(needle).into_owned()))
    }

    fn recycle(&mut self, Matches { mut starts, .. }: Matches) {
        starts.clear();
        starts.shrink_to(64);
        self.spare_bits = starts;
    }
}

/// Where a needle occurs, from left to right and without overlap.
///
/// The result's size is needed before it can be allocated, so the positions are found once and kept: as bits, which
/// take an eighth of the haystack however many there are.
struct Matches {
    starts: Vec<u64>,
    count: usize,
    needle_length: usize,
}

impl Matches {
    fn find(runtime: &mut Runtime, function: &str, haystack: Operand, needle: Operand) -> Outcome<Matches> {
        let operands = &runtime.context.operands;
        let (haystack, bytes) = (operands.text(haystack), operands.text(needle));
        let mut starts: Vec<u64> = std::mem::take(&mut runtime.searcher.spare_bits);
        if let &[byte] = bytes {
            add_byte_positions(&mut starts, haystack, byte);
        } else if bytes.is_empty() {
            return Err(expected(function, "a non-empty text", operands.view(needle)));
        } else {
            starts.resize(haystack.len().div_ceil(64), 0);
            let mut mark = |start: usize| starts[start / 64] |= 1 << (start % 64);
            if haystack.len() <= SHORT_HAYSTACK {
                let mut end = 0;
                while let Some(offset) = runtime.searcher.find(&haystack[end..], bytes) {
                    mark(end + offset);
                    end += offset + bytes.len();
                }
            } else {
                runtime.searcher.finder(bytes).find_iter(haystack).for_each(mark);
            }
        }
        Ok(Matches {
            count: starts.iter().map(|bits| bits.count_ones() as usize).sum(),
            starts,
            needle_length: bytes.len(),
        })
    }

    /// Calls `visit` on the text before each match, and gives the text after the last.
    #[inline]
    fn for_each_gap<'text>(&self, haystack: &'text [u8], mut visit: impl FnMut(&'text [u8])) -> &'text [u8] {
        let mut gap_start = 0;
        for (group, mut bits) in self.starts.iter().copied().enumerate() {
            while bits != 0 {
                let start = group * 64 + bits.trailing_zeros() as usize;
                visit(&haystack[gap_start..start]);
                (gap_start, bits) = (start + self.needle_length, bits & (bits - 1));
            }
        }
        &haystack[gap_start..]
    }
}

/// A bit for each `byte` in `haystack`. Separators are too close together for a search that stops at each one.
fn add_byte_positions(bits: &mut Vec<u64>, haystack: &[u8], byte: u8) {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_loadu_si128, _mm_movemask_epi8, _mm_set1_epi8};
    let bits_of = |group: &[u8; 64]| {
        group.as_chunks::<16>().0.iter().rev().fold(0, |bits: u64, block| {
            // SAFETY: every x86-64 has SSE2, and the block has the 16 bytes that are loaded.
            let equal = unsafe {
                _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(block.as_ptr().cast()), _mm_set1_epi8(byte as i8)))
            };
            bits << 16 | equal as u64
        })
    };
    let (groups, rest) = haystack.as_chunks::<64>();
    let mut last = [!byte; 64];
    last[..rest.len()].copy_from_slice(rest);
    bits.extend(groups.iter().chain([&last]).map(bits_of));
}

pub fn replace(runtime: &mut Runtime, s: Operand, old: Operand, new: Operand) -> Outcome<Value> {
    let matches = Matches::find(runtime, "replace", s, old)?;
    let kept = runtime.operands().text(s).len() - matches.count * matches.needle_length;
    let length = kept.saturating_add(matches.count.saturating_mul(runtime.operands().text(new).len()));
    let replaced = runtime.new_string(length, |chars, runtime| {
        let (mut cursor, new) = (Cursor(chars), runtime.operands().text(new));
        let rest = matches.for_each_gap(runtime.operands().text(s), |gap| {
            cursor.put(gap);
            cursor.put(new);
        });
        cursor.put(rest);
    });
    runtime.searcher.recycle(matches);
    replaced
}

pub fn split(runtime: &mut Runtime, s: Operand, t: Operand) -> Outcome<Value> {
    let matches = Matches::find(runtime, "split", s, t)?;
    let mut bytes = array_bytes(matches.count + 1);
    let rest = matches.for_each_gap(runtime.operands().text(s), |gap| bytes += string_bytes(gap.len(), 0));
    let mut block = runtime.allocate_block(bytes + string_bytes(rest.len(), 0))?;
    let (array, pieces) = block.array(matches.count + 1);
    let mut count = 0;
    let rest = matches.for_each_gap(runtime.operands().text(s), |gap| {
        pieces[count] = block.string(gap);
        count += 1;
    });
    pieces[count] = block.string(rest);
    runtime.searcher.recycle(matches);
    Ok(array)
}
