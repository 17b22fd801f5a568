//! `cbrt` and `hypot`.

use crate::lanes::float::Float;
use crate::lanes::varying::Varying;
use crate::simd::instruction_set::Simd;

impl<T: Float, S: Simd> Varying<T, S> {
    #[inline(always)]
    pub fn cbrt(self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.cbrt_with_slopes();
        }
        let third = self.constant(1.0 / 3.0);
        let (n, mantissa) = self.abs().exponent_and_mantissa();
        let thirds = (n * third).round_ties_even();
        // This is within a factor 2√2 of one.
        let x = mantissa * thirds.mul_add(self.constant(-3.0), n).power_of_two();
        // Halley's step from one is within 3 %, and the next within 1e-5. Newton's steps round better.
        let mut root = (x + x + self.constant(1.0)) / (x + self.constant(2.0));
        let cube = root * root * root;
        root = root * (cube + x + x) / (cube + cube + x);
        for _ in 0..if T::IS_F32 { 1 } else { 2 } {
            root = (x / (root * root) - root).mul_add(third, root);
        }
        let is_ordinary = self.is_finite() & self.ne(self.constant(0.0));
        is_ordinary.select((root * thirds.power_of_two()).copysign(self), self)
    }

    #[inline(always)]
    pub fn hypot(self, other: Self) -> Self {
        if const { S::HAS_SLOPES } {
            return self.hypot_with_slopes(other);
        }
        // Scaling by a power of two is exact, and keeps the squares within range.
        let limit = self.constant(if T::IS_F32 { 1e15 } else { 1e150 });
        let step = self.constant(if T::IS_F32 { 90.0 } else { 700.0 });
        let longer = self.abs().max(other.abs());
        let exponent =
            longer.gt(limit).select(-step, longer.lt(limit.recip()).select(step, self.constant(0.0)));
        let x = self * exponent.power_of_two();
        let y = other * exponent.power_of_two();
        let length = x.mul_add(x, y * y).sqrt() * (-exponent).power_of_two();
        longer.is_infinite().select(longer, length)
    }
}
