//! Indexing that differs from lane to lane.

use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::register::MAX_LANES;

/// Up to this length, broadcasting every entry of a table is faster than a load per lane.
const SHORT_TABLE: usize = 6;

impl<S: Simd> Mask<S> {
    /// Evaluates an indexing expression in each lane. Inactive lanes repeat an active lane's indices, so
    /// they are out of bounds only if the scalar function would panic too.
    #[inline(always)]
    pub fn look_up<I: Lanewise, T: Lanewise>(
        self,
        indices: Varying<I, S>,
        entry: impl Fn(I) -> T,
    ) -> Varying<T, S> {
        if !self.any() {
            return Varying::blank(self.simd);
        }
        let indices = self.select(indices, Varying::splat(self.simd, self.first(indices)));
        let mut lanes = [indices.lane(0); MAX_LANES];
        for (lane, slot) in lanes.iter_mut().enumerate().take(S::LANES) {
            *slot = indices.lane(lane);
        }
        Varying::from_fn(
            self.simd,
            #[inline(always)]
            |lane| entry(lanes[lane]),
        )
    }

    /// [`Self::look_up`] for one index into a table of known length.
    #[inline(always)]
    #[track_caller]
    pub fn table<T: Lanewise>(
        self,
        index: Varying<usize, S>,
        len: usize,
        entry: impl Fn(usize) -> T,
    ) -> Varying<T, S> {
        self.check_bounds(index, len);
        if len == 0 {
            return Varying::blank(self.simd);
        }
        let short_index = index.cast::<u32>(self);
        if S::LANES > 1 && len <= SHORT_TABLE {
            let mut found = Varying::splat(self.simd, entry(0));
            for k in 1..len {
                found.assign(
                    short_index.eq(Varying::splat(self.simd, k as u32)),
                    Varying::splat(self.simd, entry(k)),
                );
            }
            return found;
        }
        let index = self.select(index, Varying::splat(self.simd, 0));
        Varying::from_fn(
            self.simd,
            #[inline(always)]
            |lane| {
                let index = index.lane(lane);
                // SAFETY: active lanes were checked above, the others are zero, and the table is not empty.
                unsafe { std::hint::assert_unchecked(index < len) };
                entry(index)
            },
        )
    }

    #[inline(always)]
    #[track_caller]
    fn check_bounds(self, index: Varying<usize, S>, len: usize) {
        let outside = self & index.ge(Varying::splat(self.simd, len));
        if outside.any() {
            out_of_bounds(outside.first(index), len);
        }
    }

    /// Reads `array[index]` where both differ from lane to lane.
    #[inline(always)]
    #[track_caller]
    pub fn element<T: Lanewise>(
        self,
        array: &impl AsRef<[Varying<T, S>]>,
        index: Varying<usize, S>,
    ) -> Varying<T, S> {
        let array = array.as_ref();
        self.check_bounds(index, array.len());
        let mut found = Varying::<T, S>::blank(self.simd);
        for (k, element) in array.iter().enumerate() {
            found.assign(index.eq(Varying::splat(self.simd, k)), *element);
        }
        found
    }

    /// Writes `array[index]` in the active lanes.
    #[inline(always)]
    #[track_caller]
    pub fn set_element<T: Lanewise>(
        self,
        array: &mut impl AsMut<[Varying<T, S>]>,
        index: Varying<usize, S>,
        value: Varying<T, S>,
    ) {
        let array = array.as_mut();
        self.check_bounds(index, array.len());
        for (k, element) in array.iter_mut().enumerate() {
            element.assign(self & index.eq(Varying::splat(self.simd, k)), value);
        }
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn out_of_bounds(index: usize, len: usize) -> ! {
    panic!("index out of bounds: the len is {len} but the index is {index}")
}
