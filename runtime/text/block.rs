//! Sixteen chars in one register.

use std::arch::x86_64::{
    __m128i, _mm_add_epi8, _mm_and_si128, _mm_andnot_si128, _mm_cmpeq_epi8, _mm_cmplt_epi8, _mm_movemask_epi8,
    _mm_or_si128, _mm_set_epi64x, _mm_set1_epi8, _mm_srli_si128, _mm_xor_si128,
};

use crate::runtime::abi::value::COPY_BLOCK;

/// A mask for the first `count` of `N` chars, in one load.
#[inline(always)]
pub fn first_ones<const N: usize>(count: usize) -> [u8; N] {
    static ONES_THEN_ZEROS: [[u8; COPY_BLOCK]; 2] = [[u8::MAX; _], [0; _]];
    ONES_THEN_ZEROS.as_flattened()[COPY_BLOCK - count.min(COPY_BLOCK)..].first_chunk().copied().unwrap_or([0; N])
}

/// A test gives all ones in each char for which it holds.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Block(__m128i);

/// Every method is a few instructions of SSE2.
macro_rules! sse2 {
    ($instructions:expr) => {
        // SAFETY: every x86-64 has SSE2, and these instructions touch no memory.
        unsafe { $instructions }
    };
}

impl Block {
    #[inline]
    pub fn of_words(first: u64, second: u64) -> Block {
        Block(sse2!(_mm_set_epi64x(second.cast_signed(), first.cast_signed())))
    }

    #[inline]
    pub fn of_each(code: u8) -> Block {
        Block(sse2!(_mm_set1_epi8(code.cast_signed())))
    }

    #[inline]
    pub fn is(self, code: u8) -> Block {
        Block(sse2!(_mm_cmpeq_epi8(self.0, _mm_set1_epi8(code.cast_signed()))))
    }

    /// Tests for the `count` codes from `first` on, by moving them to the bottom of the signed range.
    #[inline]
    pub fn is_among(self, first: u8, count: i8) -> Block {
        let shift = 128_u8.wrapping_sub(first).cast_signed();
        Block(sse2!(_mm_cmplt_epi8(_mm_add_epi8(self.0, _mm_set1_epi8(shift)), _mm_set1_epi8(i8::MIN + count))))
    }

    #[inline]
    pub fn or(self, other: Block) -> Block {
        Block(sse2!(_mm_or_si128(self.0, other.0)))
    }

    /// Flips `bits` in each char for which `test` holds.
    #[inline]
    pub fn flip(self, bits: u8, test: Block) -> Block {
        Block(sse2!(_mm_xor_si128(self.0, _mm_and_si128(test.0, _mm_set1_epi8(bits.cast_signed())))))
    }

    /// Drops the char at `position`, and moves the later ones up.
    #[inline]
    pub fn without(self, position: usize) -> Block {
        // SAFETY: any sixteen bytes are a block.
        let before = unsafe { std::mem::transmute::<[u8; COPY_BLOCK], __m128i>(first_ones(position % COPY_BLOCK)) };
        Block(sse2!(_mm_or_si128(_mm_and_si128(before, self.0), _mm_andnot_si128(before, _mm_srli_si128::<1>(self.0)))))
    }

    /// A bit for each char for which this test holds, with the first lowest.
    #[inline]
    pub fn bits(self) -> u64 {
        u64::from(sse2!(_mm_movemask_epi8(self.0)) as u16)
    }
}
