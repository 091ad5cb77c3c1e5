//! Upper and lower case of ASCII letters.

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
    let mut rest = text;
    while !rest.is_empty() {
        let block = rest.block(0);
        cursor.add_block(block.flip(CASE_BIT, block.is_among(first, 26)), COPY_BLOCK.min(rest.len()));
        rest = rest.part(COPY_BLOCK..usize::MAX);
    }
}
