//! Operations that move lanes. A block is 128 bits.

use std::array;

use super::registers::{Plain, cast};
use super::{__m256, __m256i, __m512, __m512i, __mmask16};

/// Stands for the bits that Intel leaves undefined. It is NaN as a float, and wild as an index.
const UNDEFINED: [u32; 8] = [0xfff8_dead; 8];

/// Field `place` of an immediate value that has four fields of two bits.
fn selector(immediate: i32, place: usize) -> usize {
    (immediate >> (2 * place) & 3) as usize
}

fn half<Half: Plain>(whole: impl Plain, index: i32) -> Half {
    cast::<_, [Half; 2]>(whole)[index as usize]
}

fn with_half<Whole: Plain, Half: Plain>(whole: Whole, index: i32, half: Half) -> Whole {
    let mut halves: [Half; 2] = cast(whole);
    halves[index as usize] = half;
    cast(halves)
}

/// In each block of `N` lanes, takes from `a` and `b` by turns, starting at lane `first`.
fn interleave<T: Plain, const N: usize>(a: __m512i, b: __m512i, first: usize) -> __m512i {
    let inputs: [[[T; N]; 4]; 2] = cast([a, b]);
    let block = |block: usize| array::from_fn(|lane| inputs[lane % 2][block][first + lane / 2]);
    cast::<[[T; N]; 4], _>(array::from_fn(block))
}

models! {
    fn _mm512_castps512_ps256(a: __m512) -> __m256 { half(a, 0) }
    fn _mm512_castsi512_si256(a: __m512i) -> __m256i { half(a, 0) }
    fn _mm512_castps256_ps512(a: __m256) -> __m512 { cast([cast(a), UNDEFINED]) }
    fn _mm512_castsi256_si512(a: __m256i) -> __m512i { cast([cast(a), UNDEFINED]) }
    fn _mm512_extractf32x8_ps<INDEX>(a: __m512) -> __m256 { half(a, INDEX) }
    fn _mm512_extracti64x4_epi64<INDEX>(a: __m512i) -> __m256i { half(a, INDEX) }
    fn _mm512_insertf32x8<INDEX>(a: __m512, b: __m256) -> __m512 { with_half(a, INDEX, b) }
    fn _mm512_inserti64x4<INDEX>(a: __m512i, b: __m256i) -> __m512i { with_half(a, INDEX, b) }

    fn _mm512_unpacklo_epi32(a: __m512i, b: __m512i) -> __m512i { interleave::<u32, 4>(a, b, 0) }
    fn _mm512_unpackhi_epi32(a: __m512i, b: __m512i) -> __m512i { interleave::<u32, 4>(a, b, 2) }
    fn _mm512_unpacklo_epi64(a: __m512i, b: __m512i) -> __m512i { interleave::<u64, 2>(a, b, 0) }
    fn _mm512_unpackhi_epi64(a: __m512i, b: __m512i) -> __m512i { interleave::<u64, 2>(a, b, 1) }

    /// The low byte of `a` above the low byte of `b`.
    fn _mm512_kunpackb(a: __mmask16, b: __mmask16) -> __mmask16 { a << 8 | b & 0xff }

    #[allow(clippy::too_many_arguments, reason = "the signature is Intel's")]
    fn _mm512_setr_epi64(e0: i64, e1: i64, e2: i64, e3: i64, e4: i64, e5: i64, e6: i64, e7: i64) -> __m512i {
        cast([e0, e1, e2, e3, e4, e5, e6, e7])
    }

    /// Permutes the lanes of each block alike.
    fn _mm512_shuffle_epi32<SELECTORS>(a: __m512i) -> __m512i {
        let blocks: [[u32; 4]; 4] = cast(a);
        cast(blocks.map(|block| [0, 1, 2, 3].map(|lane| block[selector(SELECTORS, lane)])))
    }

    /// Two blocks of `a`, and then two of `b`.
    fn _mm512_shuffle_i32x4<SELECTORS>(a: __m512i, b: __m512i) -> __m512i {
        let inputs: [[u128; 4]; 2] = cast([a, b]);
        cast([0, 1, 2, 3].map(|block| inputs[block / 2][selector(SELECTORS, block)]))
    }

    /// The low four bits of each index choose among the lanes of `a`.
    fn _mm512_permutexvar_epi32(indices: __m512i, a: __m512i) -> __m512i {
        let table: [u32; 16] = cast(a);
        cast(cast::<_, [u32; 16]>(indices).map(|index| table[index as usize % 16]))
    }

    /// The low four bits of each index choose among the lanes of `a` followed by those of `b`.
    fn _mm512_permutex2var_epi64(a: __m512i, indices: __m512i, b: __m512i) -> __m512i {
        let table: [u64; 16] = cast([a, b]);
        cast(cast::<_, [u64; 8]>(indices).map(|index| table[index as usize % 16]))
    }

    /// The lanes of `a` whose bit is set, side by side. The lanes after them keep the values of `rest`.
    fn _mm512_mask_compress_epi32(rest: __m512i, k: __mmask16, a: __m512i) -> __m512i {
        let [mut packed, lanes]: [[u32; 16]; 2] = cast([rest, a]);
        for (place, lane) in (0..16).filter(|lane| k >> lane & 1 == 1).enumerate() {
            packed[place] = lanes[lane];
        }
        cast(packed)
    }
}
