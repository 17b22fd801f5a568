//! The ways to read a table at indices that are known to be in bounds.

use super::float::Float;
use super::varying::{Lanewise, Varying};
use super::words::{WordReader, WordWriter};
use crate::simd::instruction_set::Simd;
use crate::simd::register::Register;

/// The most words of an entry for which a table is held in registers, one for each word.
const MOST_PERMUTED_WORDS: usize = 4;

/// Up to this length, broadcasting every entry of a table is faster than a load per lane.
const fn short_table<T: Lanewise>() -> usize {
    match T::LAYOUT.narrow + T::LAYOUT.wide {
        0 | 1 => 6,
        2 => 4,
        _ if T::LAYOUT.wide > 2 => 2,
        _ => 3,
    }
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    /// # Safety
    /// Every lane of `indices` must be below `len`.
    #[inline(always)]
    pub(super) unsafe fn from_table(
        indices: Varying<u32, S>,
        len: usize,
        entry: impl Fn(usize) -> T,
    ) -> Self {
        debug_assert!((0..S::LANES).all(|lane| (indices.lane(lane) as usize) < len));
        let simd = indices.simd;
        if const { T::LAYOUT.quads() == 0 } {
            return Self::blank(simd);
        }
        if const { S::LANES > 1 && T::LAYOUT.wide == 0 && T::LAYOUT.narrow <= MOST_PERMUTED_WORDS }
            && (S::LANES / 2..=S::LANES).contains(&len)
        {
            return Self::by_permuting(indices, len, entry);
        }
        if S::LANES > 1 && len <= short_table::<T>() {
            let mut found = Self::splat(simd, entry(0));
            for k in 1..len {
                found.assign(indices.eq(Varying::splat(simd, k as u32)), Self::splat(simd, entry(k)));
            }
            return found;
        }
        Self::from_entries(
            simd,
            #[inline(always)]
            |lane| {
                let index = loaded_lane(&indices.lanes, lane) as usize;
                // SAFETY: the caller's contract.
                unsafe { std::hint::assert_unchecked(index < len) };
                entry(index)
            },
        )
    }

    /// For a table that fills at least half of the lanes, and at most all. The low half takes its first entries
    /// and the high half its last, so that both are plain loads whatever its length.
    #[inline(always)]
    fn by_permuting(indices: Varying<u32, S>, len: usize, entry: impl Fn(usize) -> T) -> Self {
        let simd = indices.simd;
        let half = S::LANES / 2;
        let table = Self::from_entries(
            simd,
            #[inline(always)]
            |lane| entry(if lane < half { lane } else { len - (S::LANES - lane) }),
        );
        let shifted = indices + Varying::splat(simd, (S::LANES - len) as u32);
        let lanes = indices.lt(Varying::splat(simd, half as u32)).select(indices, shifted);
        let mut words = Permuter { lanes, words: [lanes.lanes; MOST_PERMUTED_WORDS], written: 0, read: 0 };
        T::write_lanes(table, &mut words);
        T::read_lanes(&mut words)
    }
}

/// One store and a load per lane take fewer operations than extracting the lanes, which the compiler would do.
#[inline(always)]
pub(super) fn loaded_lane<R: Register>(register: &R, lane: usize) -> R::Lane {
    // SAFETY: a register is laid out like an array of its lanes.
    unsafe { std::ptr::from_ref(register).cast::<R::Lane>().add(lane % R::LANES).read_volatile() }
}

/// Takes narrow words, and gives them back with the values of other `lanes`.
struct Permuter<S: Simd> {
    lanes: Varying<u32, S>,
    words: [S::U32; MOST_PERMUTED_WORDS],
    written: usize,
    read: usize,
}

impl<S: Simd> WordWriter<S> for Permuter<S> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        self.words[self.written] = S::permute(word, self.lanes.lanes);
        self.written += 1;
    }

    #[inline(always)]
    fn wide(&mut self, _word: S::U64) {
        unreachable!("only narrow words are permuted");
    }
}

impl<S: Simd> WordReader<S> for Permuter<S> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.lanes.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        self.read += 1;
        self.words[self.read - 1]
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        unreachable!("only narrow words are permuted")
    }
}

/// The index in `table` that is nearest to each lane's `place`, and the entry there. NaN finds the first.
/// It cannot panic, and has no other side effect.
#[inline(always)]
pub fn look_up_clamped<F: Float, T: Lanewise, S: Simd>(
    table: &[T],
    place: Varying<F, S>,
) -> (Varying<F, S>, Varying<T, S>) {
    let simd = place.simd;
    let Some(last) = table.len().checked_sub(1) else { return (place, Varying::blank(simd)) };
    // Every float holds this many whole numbers exactly.
    let last = place.constant(f64::from(last.min(1 << 24) as i32));
    let zero = place.constant(0.0);
    let raised = place.gt(zero).select(place, zero);
    let nearest = raised.lt(last).select(raised, last).round_ties_even();
    let indices = F::truncate_lanes(nearest);
    // SAFETY: each index is from zero to the table's last.
    (
        nearest,
        Varying::from_entries(simd, |lane| unsafe { *table.get_unchecked(indices.lane(lane) as usize) }),
    )
}
