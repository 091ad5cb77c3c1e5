//! `sort`, which seldom compares two values.
//!
//! Any value can be spelled as bytes that sort as it does. So each element becomes one number: the first bytes of its
//! spelling, and then its position, which keeps ties in order. Those numbers sort without a look at the heap. Elements
//! that still tie do the same with their next bytes, and only what ties for long is left to `compare`.

use super::Runtime;
use super::order::order;
use crate::runtime::abi::fault::Outcome;
use crate::runtime::abi::value::{COPY_BLOCK, Value};
use crate::runtime::heap::{Live, Operand, View, prefetch};
use crate::runtime::os::mapping::prefer_huge_pages_for;
use crate::runtime::text::{Cursor, Padded};

/// No more of a spelling is ever used.
const LONGEST_SPELLING: usize = 64;
/// So many elements are sorted by comparing them.
const FEW: usize = 4;

pub fn sort(Runtime { heap, .. }: &mut Runtime, a: Operand) -> Outcome<Value> {
    let length = heap.length(a);
    let all = |test: fn(Value) -> bool| heap.elements(a).iter().all(|element| test(element.value()));
    // Numbers sort as their words do, and so do chars.
    if all(|value| value.as_number().is_some()) || all(|value| value.as_char().is_some()) {
        return heap.new_array(length, |list, heap| {
            list.extend_from_slice(heap.elements(a));
            list.as_slice().sort_unstable_by_key(|element| element.value().0.cast_signed());
        });
    }
    heap.make_scratch(length * size_of::<u128>())?;
    let mut ranks: Vec<u128> = Vec::with_capacity(length);
    prefer_huge_pages_for(&mut ranks);
    ranks.extend(0..length as u128);
    let position_bytes = length.ilog2() as usize / 8 + 1;
    Sorter { elements: heap.elements(a), position_bytes }.sort(&mut ranks, 0)?;
    heap.new_array(length, |list, heap| {
        let sorter = Sorter { elements: heap.elements(a), position_bytes };
        list.extend_with(length, |place| sorter.element(ranks[place]));
    })
}

struct Sorter<'heap> {
    elements: &'heap [Live<'heap>],
    /// How many of the low bytes of a rank are its element's position.
    position_bytes: usize,
}

impl<'heap> Sorter<'heap> {
    #[inline]
    fn position_mask(&self) -> u64 {
        (1 << (8 * self.position_bytes)) - 1
    }

    #[inline]
    fn element(&self, rank: u128) -> Live<'heap> {
        self.elements[(rank as u64 & self.position_mask()) as usize]
    }

    /// Sorts ranks that are in order of position, and whose spellings agree before `start`.
    fn sort(&self, ranks: &mut [u128], start: usize) -> Outcome<()> {
        let (end, mask) = (start + size_of::<u128>() - self.position_bytes, u128::from(self.position_mask()));
        if ranks.len() <= FEW || end > LONGEST_SPELLING {
            return self.merge_sort(ranks, &mut Vec::new());
        }
        let mut spelling = Spelling { bytes: [0; _], length: 0, wanted: end };
        let mut is_any_cut = false;
        for place in 0..ranks.len() {
            if let Some(&later) = ranks.get(place + 8) {
                prefetch(self.element(later).value().length_word());
            }
            is_any_cut |= !spelling.spell(self.element(ranks[place]));
            ranks[place] = spelling.bytes_from(start) & !mask | ranks[place] & mask;
        }
        ranks.sort_unstable();
        for ties in ranks.chunk_by_mut(|a, b| a ^ b <= mask).filter(|ties| is_any_cut && ties.len() > 1) {
            // No spelling is the start of another, so if one of them is whole they all are.
            if ties.len() <= FEW || !spelling.spell(self.element(ties[0])) {
                self.sort(ties, end)?;
            }
        }
        Ok(())
    }

    /// The standard library's sorts have no way out for a comparison that fails.
    fn merge_sort(&self, ranks: &mut [u128], spare: &mut Vec<u64>) -> Outcome<()> {
        let is_after = |a: u128, b: u128| order(self.element(a), self.element(b), 0).map(|order| order.is_gt());
        if ranks.len() <= FEW {
            for sorted in 1..ranks.len() {
                let mut place = sorted;
                while place > 0 && is_after(ranks[place - 1], ranks[place])? {
                    ranks.swap(place - 1, place);
                    place -= 1;
                }
            }
            return Ok(());
        }
        let mut right = ranks.len() / 2;
        self.merge_sort(&mut ranks[..right], spare)?;
        self.merge_sort(&mut ranks[right..], spare)?;
        if !is_after(ranks[right - 1], ranks[right])? {
            return Ok(());
        }
        spare.clear();
        spare.extend(ranks[..right].iter().map(|&rank| rank as u64));
        let mut place = 0;
        for left in spare.iter().map(|&rank| u128::from(rank)) {
            while right < ranks.len() && is_after(left, ranks[right])? {
                ranks[place] = ranks[right];
                (place, right) = (place + 1, right + 1);
            }
            ranks[place] = left;
            place += 1;
        }
        Ok(())
    }
}

// The first byte of each kind of value. A large number's says how many bytes follow.
const END: u8 = 0;
const FALSE: u8 = 1;
const SMALLEST: u8 = 11;
const ZERO: u8 = 111;
const LARGEST: u8 = 211;
const TEXT: u8 = 220;
const ARRAY: u8 = 221;
const TABLE: u8 = 222;
/// Comes before a char that could be taken for [`END`] or for this.
const ESCAPE: u8 = 1;

/// The start of a value's spelling.
struct Spelling {
    /// There is room to go past what is wanted by a text that is all escapes.
    bytes: [u8; 2 * LONGEST_SPELLING + 4 * COPY_BLOCK],
    length: usize,
    wanted: usize,
}

impl Spelling {
    /// Whether all of the spelling lies within what is wanted.
    #[inline]
    fn spell(&mut self, value: Live<'_>) -> bool {
        self.length = 0;
        self.add(value);
        self.bytes[self.length..][..COPY_BLOCK].fill(END);
        self.length < self.wanted
    }

    #[inline]
    fn bytes_from(&self, start: usize) -> u128 {
        self.bytes[start.min(self.length)..].first_chunk().map_or(0, |&bytes| u128::from_be_bytes(bytes))
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        self.bytes[self.length] = byte;
        self.length += 1;
    }

    #[inline(always)]
    fn add(&mut self, value: Live<'_>) {
        if let Some(number) = value.value().as_number() {
            self.add_number(number);
        } else if let Some(text) = value.text() {
            self.add_text(text);
        } else {
            self.add_other(value);
        }
    }

    fn add_other(&mut self, value: Live<'_>) {
        match value.view() {
            View::Array(elements) => {
                self.push(ARRAY);
                for &element in elements {
                    if self.length >= self.wanted {
                        return;
                    }
                    self.add(element);
                }
                if self.length < self.wanted {
                    self.push(END);
                }
            }
            View::Boolean(truth) => self.push(FALSE + u8::from(truth)),
            _ => self.push(TABLE),
        }
    }

    #[inline(always)]
    fn add_number(&mut self, number: i64) {
        if number.unsigned_abs() <= u64::from(LARGEST - ZERO) {
            return self.push(ZERO.wrapping_add(number as u8));
        }
        let count = (number ^ number >> 63).ilog2() as u8 / 8 + 1;
        self.push(if number < 0 { SMALLEST - count } else { LARGEST + count });
        self.bytes[self.length..][..8].copy_from_slice(&(number << (64 - 8 * count)).to_be_bytes());
        self.length += usize::from(count);
    }

    #[inline(always)]
    fn add_text(&mut self, text: Padded<'_>) {
        let text = text.part(0..self.wanted - self.length);
        self.push(TEXT);
        if text.starts_with_any_below(ESCAPE.cast_signed() + 1) {
            for &code in text.chars() {
                if code <= ESCAPE {
                    self.push(ESCAPE);
                }
                self.push(code);
            }
        } else {
            Cursor::within(&mut self.bytes[self.length..]).add(text);
            self.length += text.len();
        }
        self.push(END);
    }
}
