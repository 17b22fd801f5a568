//! Indexing that differs from lane to lane.

use super::control::seldom;
use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::register::MAX_LANES;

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
        Varying::from_entries(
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
        let simd = self.simd;
        let zero = Varying::<u32, S>::splat(simd, 0);
        // Narrow lanes take half the work. An index that was widened from them has no high word to test.
        let low = self.select(index.cast::<u32>(self), zero);
        let high = self.select((index >> 32_u32).cast::<u32>(self), zero);
        let narrow_len = Varying::splat(simd, u32::try_from(len).unwrap_or(u32::MAX));
        if (low.ge(narrow_len) | high.ne(zero)).any() {
            // Unless the table is huge or no lane is active, this panics.
            seldom();
            self.check_bounds(index, len);
            return self.one_lane_at_a_time(
                #[inline(always)]
                |lane| entry(index.lane(lane)),
            );
        }
        // SAFETY: every lane is below `len`, the inactive ones too.
        unsafe { Varying::from_table(low, len, entry) }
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
