//! Noise that belongs to a pair.

use pvl_macros::lanewise;

use super::pair::Pair;
use crate::algebra::real::Real;

/// Alternates shifts and odd multipliers, so that each input bit flips about half of the output bits.
#[lanewise]
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ bits >> 16).wrapping_mul(0x7feb_352d);
    bits = (bits ^ bits >> 15).wrapping_mul(0x846c_a68b);
    bits ^ bits >> 16
}

#[lanewise]
impl<T: Real> Pair<T> {
    /// Noise of zero mean and unit variance, uniform between ±√3, for the particles with the ids `a` and `b`.
    ///
    /// It is a hash of its arguments, and the same for `(a, b)` and `(b, a)`. So both particles see one
    /// value, in any order and on any thread or rank. Each `step` gives an independent value; for `n` draws
    /// per step, pass `n * step + k`. It serves kernels of either dimension.
    ///
    /// ```
    /// use pvl_runtime::Pair;
    ///
    /// assert_eq!(Pair::<f32>::noise(3, 8, 0), Pair::<f32>::noise(8, 3, 0));
    /// assert_ne!(Pair::<f32>::noise(3, 8, 0), Pair::<f32>::noise(3, 8, 1));
    /// ```
    #[inline]
    #[must_use]
    pub fn noise(a: u32, b: u32, step: u32) -> T {
        let bits = scramble(scramble(scramble(step ^ 0x9e37_79b9).wrapping_add(a.min(b))) ^ a.max(b));
        let uniform = ((bits >> 9) as T + 0.5) / 8_388_608.0;
        (uniform - 0.5) * T::of(12.0_f64.sqrt())
    }
}
