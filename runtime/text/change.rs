//! Changing single chars, a block at a time: their case, or one for another.

use super::cursor::Cursor;
use super::padded::Padded;
use crate::runtime::abi::value::{COPY_BLOCK, LONG_STRING};

const CASE_BIT: u8 = b'a' ^ b'A';

/// Gives the 26 letters from `first` on the other case.
#[inline(always)]
pub fn switched(code: u8, first: u8) -> u8 {
    code ^ if code.wrapping_sub(first) < 26 { CASE_BIT } else { 0 }
}

/// Writes `text` with each char [`switched`].
#[inline(always)]
pub fn switch(text: Padded<'_>, first: u8, cursor: &mut Cursor<'_>) {
    /// A loop that the compiler vectorises.
    #[target_feature(enable = "avx2")]
    fn switch_with_avx2(to: &mut [u8], from: &[u8], first: u8) {
        to.iter_mut().zip(from).for_each(|(to, &code)| *to = switched(code, first));
    }

    if text.len() >= 2 * LONG_STRING && is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just been seen to have AVX2.
        return unsafe { switch_with_avx2(cursor.take(text.len()), &text, first) };
    }
    cursor.add_changed(text, |block| block.flip(CASE_BIT, block.is_among(first, 26)));
}

/// Writes `text` with `new` for each `old`.
#[inline(always)]
pub fn swap(text: Padded<'_>, old: u8, new: u8, cursor: &mut Cursor<'_>) {
    cursor.add_changed(text, |block| block.flip(old ^ new, block.is(old)));
}

/// Writes `text` without any `old`, if it is shorter than a block.
#[inline(always)]
pub fn delete(text: Padded<'_>, old: u8, cursor: &mut Cursor<'_>) -> Option<()> {
    let mut marks = (text.len() < COPY_BLOCK).then(|| text.marks(0, |block| block.is(old)))?;
    let (mut chars, mut length) = (text.block(0), text.len());
    while marks != 0 {
        chars = chars.without(marks.trailing_zeros() as usize);
        (marks, length) = ((marks & (marks - 1)) >> 1, length - 1);
    }
    cursor.add_block(chars, length);
    Some(())
}
